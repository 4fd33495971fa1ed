import csv
import io
import shutil
from pathlib import Path

import matplotlib
import pytest
from dsi_unit import DsiUnit
from lxml import etree, html
from pypdf import PdfReader
from pytest import approx

from knudsen.engine.language.mistakes import InputError
from knudsen.engine.language.units import read_unit
from knudsen.engine.report.dcc import d_si
from knudsen.engine.report.formats import report
from knudsen.engine.report.markup import typst_string
from knudsen.engine.report.pdf import typeset

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
HOSTILE = '=#panic("x") $a$ *b* <script>c</script> ]]> &amp; \\u{41} // Жλ'


@pytest.fixture(scope="module")
def schema(reference):
    return etree.XMLSchema(etree.parse(reference("reference/dcc/dcc/v3.3.0.xsd")))


def pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def test_a_pdf_is_marked_on_every_page_holds_its_dcc_and_is_always_the_same(run, tmp_path, knudsen):
    folder = run("leak-rate-of-rise", simulate=True).folder
    assert knudsen("report", folder).exit_code == 0
    content = Path(f"{folder}.pdf").read_bytes()
    texts = pages(content)
    for number, text in enumerate(texts, 1):
        assert f"Page {number} of {len(texts)}" in text
        assert "SIMULATED·UNAPPROVED·DRAFT" in text.replace(" ", "")
        assert ("End of the certificate" in text) == (number == len(texts))
    pdf = PdfReader(io.BytesIO(content))
    assert (pdf.xmp_metadata.pdfaid_part, pdf.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert pdf.attachments["dcc.xml"] == [report(folder, "dcc")]
    moved = shutil.copytree(folder, tmp_path / "elsewhere")
    with matplotlib.rc_context({"lines.linewidth": 9, "font.size": 30}):
        assert report(moved, "pdf") == content


def test_markup_in_a_name_stays_text_in_every_format(run, line):
    folder, details = run(line()).folder, {"customer": HOSTILE, "item": "a\0b\u202ec"}
    assert HOSTILE in pages(report(folder, "pdf", details=details))[0]
    page = html.fromstring(report(folder, "html", details=details))
    assert HOSTILE in page.xpath("//dd/text()")
    assert not page.xpath("//script | //link | //*[@src][not(starts-with(@src, 'data:'))]")
    dcc = etree.fromstring(report(folder, "dcc", details=details))
    assert dcc.findtext(".//dcc:customer/dcc:name/dcc:content", namespaces=NAMES) == HOSTILE
    assert dcc.findtext(".//dcc:item/dcc:name/dcc:content", namespaces=NAMES) == "a\ufffdb\ufffdc"
    rows = csv.DictReader(report(folder, "csv", details=details).decode("utf-8-sig").splitlines())
    assert [row["text"] for row in rows if row["name"] == "customer"] == [f"'{HOSTILE}"]


def test_a_typst_string_stays_text():
    source = f"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#{typst_string(HOSTILE)}"
    assert pages(typeset(source)) == [HOSTILE]


def test_a_script_that_no_font_has_is_refused_until_the_laboratory_gives_one(run, line, laboratory):
    folder, details = run(line()).folder, {"customer": "ᐃᓄ"}
    with pytest.raises(InputError, match=r"no font of the PDF has ᐃ ᓄ; .* 'fonts'"):
        report(folder, "pdf", laboratory, details)
    (laboratory.parent / "fonts").mkdir()
    shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), laboratory.parent / "fonts")
    (laboratory.parent / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 1"/>')
    laboratory.write_text(f"{laboratory.read_text()}fonts: fonts\nlogo: logo.svg\npaper: letter\n")
    assert "ᐃᓄ" in pages(report(folder, "pdf", laboratory, details))[0]


def test_so_is_one_that_stands_only_in_a_plot(run, line):
    axes = "x: {formula: points.time, label: ᐃ}, y: {formula: points.time, label: y}"
    with pytest.raises(InputError, match="no font of the PDF has ᐃ"):
        report(run(line(f"annex: [{{plot: P, {axes}}}]")).folder, "pdf")


def test_the_csv_has_every_figure_unrounded(run, journal):
    record = run("leak-rate-of-rise", simulate=True)
    rows = list(csv.DictReader(report(record.folder, "csv").decode("utf-8-sig").splitlines()))
    assert rows[0]["name"] == "SIMULATED"
    results = {row["name"]: (float(row["value"]), float(row["U"])) for row in rows if row["kind"] == "result"}
    assert results == {name: (each.value, each.U) for name, each in record.results.items()}
    readings = [(row["name"], float(row["value"])) for row in rows if row["kind"] == "reading"]
    assert readings == [(each["role"], each["value"]) for each in journal(record.folder, "reading")]


def test_the_dcc_gives_results_in_si(run, line, knudsen, complete, schema):
    more = ["--detail=replaces=A", "--detail=order=9", "--detail=model=M", "--detail=manufacturer=N"]
    more += ["--detail=received=2001-01-01", "--tolerance=rate=..2.01 Pa/s", "--guard-band"]
    assert knudsen("report", run(line()).folder, "--dcc=a.xml", *complete, *more).exit_code == 0
    schema.assertValid(dcc := etree.parse("a.xml"))

    def texts(path):
        return [word for each in dcc.xpath(f"//{path}", namespaces=NAMES) for word in each.text.split()]

    assert texts("si:real//*[not(*)]")[:4] == ["2", r"\pascal\second\tothe{-1}", "0.04", "2"]
    assert float(texts("si:coverageProbability")[0]) == approx(0.9545, abs=1e-5)
    assert texts("si:unitXMLList") == [r"\second", r"\pascal"]
    assert list(map(float, texts("si:valueXMLList"))) == approx([0, 1, 2, 3, 1, 3, 5, 7])
    assert list(map(float, texts("si:valueExpandedMUXMLList"))) == approx([0.02, 0.06, 0.1, 0.14])
    assert texts("dcc:conformity") + texts("dcc:replacedUniqueIdentifier") == ["conditionalPass", "A"]


def test_the_dcc_tells_a_temperature_from_a_difference(run):
    procedure = """
        inputs: {T: {value: 23 °C, standard: 0.5 K}}
        results: {T: {unit: °F, k: 2}, rise: {formula: T - 20 °C, unit: °C, k: 2}}
    """
    dcc = etree.fromstring(report(run(procedure).folder, "dcc"))
    figures = dcc.xpath("//si:value/text() | //si:valueExpandedMU/text()", namespaces=NAMES)
    assert list(map(float, figures)) == approx([296.15, 1, 3, 1])


@pytest.mark.parametrize("procedure", ["leak-rate-of-rise", "steps: [{wait: 1 s}]"])
def test_the_dcc_of_a_draft_is_valid_and_marked(run, schema, procedure):
    dcc = etree.fromstring(report(run(procedure, simulate=True).folder, "dcc"))
    schema.assertValid(dcc)
    marked = dcc.xpath("//dcc:statement[dcc:valid = 'false']/dcc:name/*/text()", namespaces=NAMES)
    assert marked == ["SIMULATED", "UNAPPROVED", "DRAFT"]


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("%", r"\one"),
        ("Torr L/s", r"\watt"),
        ("atm cm3/s @ 0 °C", r"\mole\per\second"),
        ("mol/(s K)", r"\mole\per\second\kelvin"),
        ("1/Torr", r"\metre\tothe{2}\per\newton"),
        ("L", r"\metre\tothe{3}"),
        ("mbar L", r"\joule"),
        ("mV", r"\watt\per\ampere"),
        ("kohm", r"\volt\per\ampere"),
        ("A/Pa", r"\ampere\per\pascal"),
        ("K^0.5", r"\kelvin\tothe{0.5}"),
    ],
)
@pytest.mark.filterwarnings("ignore:The dsi string contains the token")
def test_units_are_d_si(unit, expected):
    found = DsiUnit(d_si(read_unit(unit)))
    assert found.valid
    assert found.get_scale_factor(DsiUnit(expected)) == approx(1)
