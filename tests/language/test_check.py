import codecs
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knudsen.engine import InputError, load
from knudsen.engine.language.files import LIBRARY

NEEDS = "needs: {v: valve, gauge: {reads: Pa}, bath: {sets: °C}}\n"


def mistakes(path):
    with pytest.raises(InputError) as refusal:
        load(path)
    return [(each.place.line, each.place.column, each.text) for each in refusal.value.mistakes]


def test_every_mistake_is_reported_at_once_with_its_place(write):
    path = write("""
        needs:
          pump_valve: valve
          gauge: {reads: Tor}
          room: {reads: °C}
        inputs:
          volume: {value: 1.5 L, standrad: 2 mL}
          volume: 2 L
        steps:
          - opne: pump_valve
          - close: pump_vlave
          - settle: room
            within: 0.1 K
            readings: 2
            every: 1 min
          - check: mean(rise.T) > 20 °C
          - record: rise
            read: {T: room, p: gauge}
            every: 3
            count: 6
        formulas:
          a: b + 1
          b: a * 2
          c: volume + 3 s
          d: >
            volume *
              volum
        results:
          c: {unit: L}
    """)
    expected = [
        (7, 18, "did you mean Torr"),
        (10, 26, "did you mean standard"),
        (11, 3, "already given on line 10"),
        (13, 5, "did you mean open"),
        (14, 12, "did you mean pump_valve"),
        (15, 5, "wait for ever"),
        (19, 17, "no value until line 20"),
        (22, 12, "3 s or 3 min"),
        (25, 6, "a → b → a"),
        (27, 15, "a time .* a volume"),
        (30, 7, "did you mean volume"),
    ]
    found = mistakes(path)
    assert [mistake[:2] for mistake in found] == [mistake[:2] for mistake in expected]
    for (*_, text), (*_, pattern) in zip(found, expected, strict=True):
        assert re.search(pattern, text)


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("2 x", r"to multiply, write 2 \* x"),
        ("2 (x)", "operator is missing"),
        ("x (2)", r"to multiply"),
        ("2 m^2", "ambiguous"),
        ("2 m/s", "goes in brackets"),
        ("1,5 * x", "decimal point"),
        ("max(1,5)", "decimal point"),
        ("(x + 1", "never closed"),
        ("x = 1", "=="),
        ("log(x)", "ln or log10"),
        ("sqr(x)", "did you mean sqrt"),
        ("exp(1 Pa)", "a pure number is needed"),
        ("(1 Pa)^x", "plain number"),
        ("mean(x)", "a column"),
        ("mean(a.p + b.p)", "same rows"),
        ("mean(p)", "did you mean a.p"),
        ("mean(a.q)", "has no 'q'"),
        ("slope(a.p)", "x and then y"),
        ("23 °C + 1 °C", "cannot be added"),
        ("if(25 °C - 23 °C < 1 °C, 1, 2)", "difference in K"),
        ("intercept(a.T, a.p) / 1 Pa", "0 °C or at 0 K"),
        ('molar_mass("Xe")', "no gas"),
        ("__import__('os')", "not a function"),
        ("x.__class__", "has no"),
        ("x < 1", "a condition where a quantity"),
        ("1e999", "too large"),
        ("(" * 200 + "1" + ")" * 200, "deep"),
        ("+".join("1" * 300), "deep"),
        ("1" * 5000, "longer than"),
    ],
)
def test_a_bad_formula_is_explained(write, formula, said):
    path = write(f"""
        inputs: {{x: 2}}
        tables:
          a: {{columns: {{p: Pa, T: °C}}}}
          b: {{columns: {{p: Pa}}}}
        formulas:
          y: |
            {formula}
        results: {{y: 1}}
    """)
    [(line, _, text)] = mistakes(path)
    assert line in (10, 11, 12)
    assert re.search(said, text)


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ("inputs:\n  x: nan", 6, "not a quantity"),
        ("inputs:\n  x: true", 6, "not a quantity"),
        ("inputs:\n  x: {value: 1, standard: 1, dof: true}", 6, "must be a number"),
        ("inputs:\n  x: {value: 1,5 Pa}", 6, "a comma ends a value"),
        ("inputs:\n  x: {value: 1 Pa, standard: 0.1}", 6, "write 0.1 Pa"),
        ("inputs:\n  x: {value: 1 Pa, standard: -1 Pa}", 6, "negative"),
        ("inputs:\n  x: {value: 23 °C, standard: 1 %}", 6, "ambiguous"),
        ("inputs:\n  x: {value: 5 %, standard: 1 %}", 6, "ambiguous"),
        ("inputs:\n  x: {value: 1, expanded: 0.1}", 6, "go together"),
        ("inputs:\n  x: {value: 1, standard: 1, rectangular: 1}", 6, "keep one"),
        ("inputs:\n  pi: 3", 6, "meaning of its own"),
        ("inputs: {x: 1}\nformulas: {x: 2}", 6, "already a name"),
        ("inputs: {x: 1 mbar L/s}\nresults: {x: mol/s}", 6, "@ 23 °C"),
        ("inputs: {T: 300 K}\nformulas: {d: T - 1 K}\nresults: {d: °C}", 7, "temperature or a difference"),
        ("tables:\n  a:\n    columns: {t: s, p: Pa}\n    rows: [[0, 1,5]]", 8, "3 values for 2 columns"),
        ("steps:\n  - confirm: #01RD", 6, "starts with #"),
        ("steps:\n  - confirm: Open valve #2", 6, "cuts this text short"),
        ("steps:\n  - confirm: “Open it”", 6, "curly quotes"),
        ("steps:\n\t- wait: 1 s", 6, "tab"),
        ("steps:\n  - wait: 1 s\n   - wait: 2 s", 7, "out of line"),
        ("steps:\n  - wait: !!python/object 1", 6, "tag"),
        ("steps:\n  - wait: -1 s", 6, "from 0 s"),
        ("steps:\n  - repeat: 2.5\n    steps: [{note: x}]", 6, "whole number"),
        ("steps:\n  - repeat: forever\n    steps: [{note: x}]", 6, "for ever"),
        ("steps:\n  - repeat: 2\n    steps: []", 7, "no steps"),
        ("steps:\n  - call: procedure.yaml", 6, "call itself"),
        ("steps:\n  - call: ../other.yaml", 6, "outside"),
        ("include: /etc/other.yaml", 5, "outside"),
        (NEEDS + "steps:\n  - open: v\n    close: v", 8, "step of its own"),
        (NEEDS + "steps:\n  - open: gauge", 7, "cannot be made 'open'"),
        (NEEDS + "steps:\n  - {set: bath, to: 3 Pa}", 7, "a temperature"),
        (NEEDS + "steps:\n  - check: v > 0", 7, "cannot be read"),
        (NEEDS + "steps:\n  - {wait_until: gauge < 1 Pa, every: 1 s}", 7, "for ever"),
        (NEEDS + "formulas: {p: gauge}\nresults: {p: Pa}", 7, "only in steps"),
        (NEEDS + "safe_state:\n  - check: gauge > 0", 7, "safe state cannot check"),
        (NEEDS + "interlocks:\n  - {keep: gauge < 1 Pa, otherwise: x, action: hold}", 7, "resume_when"),
        (
            NEEDS + "steps:\n  - {if: gauge > 0, then: [{read: {p: gauge}}]}\nresults: {p: Pa}",
            8,
            "only one way",
        ),
        (
            NEEDS + "steps:\n  - {repeat: 2, steps: [{record: r, read: {p: gauge}, count: 3}]}\n"
            "results: {p: {formula: mean(r.p), unit: Pa}}",
            8,
            "collect",
        ),
        (NEEDS + "steps:" + "\n  - {record: r, read: {p: gauge}, count: 3}" * 2, 8, "would replace"),
    ],
)
def test_a_mistake_is_located_and_explained(write, text, line, said):
    assert any(at == line and re.search(said, found) for at, _, found in mistakes(write(text)))


def test_the_schema_types_scalars_and_yaml_does_not(write):
    procedure = load(
        write("""
            format: 1
            id: 010
            version: 1.10
            title: 12E3
            needs: {filament: switch}
            inputs: {x: 1e-5}
            steps: [{switch: filament, to: on}]
        """)
    ).file
    assert (procedure.id, procedure.version, procedure.title) == ("010", "1.10", "12E3")
    assert procedure.steps[0].to == "on"
    assert procedure.inputs["x"].value.si == 1e-5


def test_a_faulty_heading_does_not_hide_other_mistakes(write):
    found = mistakes(write("format: 1\nid: a b\nversion: one\nresults: {y: 1}"))
    assert [line for line, *_ in found] == [1, 2, 3, 4]


def test_a_later_format_is_refused(write):
    assert "upgrade" in mistakes(write("format: 2\nnew_key: 1"))[0][2]


def test_included_definitions_are_checked_in_their_own_file(write):
    write("format: 1\ninputs: {x: 2 Pa}\nformulas: {y: x + 1 s}", "parts/common.yaml")
    with pytest.raises(InputError, match=r"common\.yaml:3:19: 1 s is a time"):
        load(write("include: parts/common.yaml\nresults: {y: Pa}"))


def test_a_link_out_of_the_folder_is_not_followed(write, tmp_path):
    outside = write("format: 1\ninputs: {x: 1}", "outside.yaml")
    path = write("include: link.yaml\nresults: {x: 1}", "folder/procedure.yaml")
    (tmp_path / "folder/link.yaml").symlink_to(outside)
    assert "outside" in mistakes(path)[0][2]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a: " + "[" * 100 + "]" * 100, "nested"),
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)), "values"),
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "nested"),
        ("# " + "x" * 1_000_000, "limit"),
        ("inputs:\n" + "".join(f"  x{n}: 1\n" for n in range(5001)), "names"),
    ],
    ids=["nesting", "aliases", "nested aliases", "size", "names"],
)
def test_limits(write, text, said):
    assert said in mistakes(write(text))[0][2]


def test_includes_nest_only_so_deep(write):
    for depth in range(12):
        write(f"format: 1\ninclude: {depth + 1}.yaml", f"{depth}.yaml")
    assert "nest more than" in mistakes(write("include: 0.yaml"))[0][2]


SAVED = (
    "format: 1\nid: a\nversion: 1\ntitle: b\ninputs:\n  T:\t23 °C\n  p: 3 µbar\t# c\nresults: {T: K, p: Pa}\n"
)


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + SAVED.encode(),
        SAVED.encode("utf-16"),
        SAVED.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + SAVED.encode("utf-16-be"),
        SAVED.replace("\n", "\r\n").encode("cp1252"),
        SAVED.replace("\n", "\r").encode(),
        SAVED.replace("23 ", "23\u00a0").encode(),
        SAVED.replace(": ", ":\u00a0").encode(),
    ],
)
def test_files_from_windows_editors_load_the_same(tmp_path, run, content):
    (path := tmp_path / "saved.yaml").write_bytes(content)
    results = run(path).results
    assert (results["T"].value, results["p"].value) == pytest.approx((296.15, 0.3), rel=1e-14)


@pytest.mark.parametrize(
    "content", [SAVED.encode() + b"# \xe9", SAVED.replace("title: b", "title: Течь").encode("cp1251")]
)
def test_another_code_page_is_named_as_the_cause(tmp_path, content):
    (path := tmp_path / "saved.yaml").write_bytes(content)
    assert "save the file as UTF-8" in mistakes(path)[0][2]


LINES = (LIBRARY / "leak-rate-of-rise.yaml").read_text("utf-8").split("\n")
SCRAPS = st.one_of(
    st.sampled_from([*"{}[]:,-#'\"&*!|>%@\t ", "", ": ", "- ", "[]", "{}", "0"]), st.text(max_size=4)
)
EDITS = st.tuples(st.integers(0, len(LINES) - 1), st.integers(0, 30), st.integers(0, 40), SCRAPS)


def loads_or_is_located(path):
    try:
        assert load(path).file.id
    except InputError as error:
        assert error.mistakes
        assert all(mistake.place.file and "pydantic" not in mistake.text for mistake in error.mistakes)


@settings(max_examples=60)
@given(st.lists(EDITS, min_size=1, max_size=3))
def test_any_edit_of_a_procedure_loads_or_is_located(tmp_path, edits):
    lines = list(LINES)
    for line, start, length, scrap in edits:
        lines[line] = lines[line][:start] + scrap + lines[line][start + length :]
    (path := tmp_path / "edited.yaml").write_text("\n".join(lines), "utf-8", "replace")
    loads_or_is_located(path)


@given(
    st.one_of(
        st.binary(max_size=60),
        st.lists(SCRAPS, max_size=20).map(lambda s: "".join(s).encode(errors="replace")),
    )
)
def test_any_bytes_load_or_are_located(tmp_path, content):
    (path := tmp_path / "any.yaml").write_bytes(b"format: 1\nsteps: " + content)
    loads_or_is_located(path)
