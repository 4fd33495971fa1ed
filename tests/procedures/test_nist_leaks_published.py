"""The figures that NIST SP 250-38 prints, from the library's own formulas, and the manual's table of them."""

import math
import re
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from pytest import approx

from knudsen.engine import load
from knudsen.engine.language.files import LIBRARY

MANUAL = (Path(__file__).parents[2] / "docs" / "library-leaks.md").read_text("utf-8")

MATCHED = {
    "meter.flow": "1e-10 mol/s",
    "baseline.upper": "0 A",
    "leak.leak_T": "23 °C",
    "temperature_coefficient": "3000 K",
    "element_offset": "0 K",
    "analyser_drift": "0 1/h",
    **{
        f"{step}.{name}": value
        for step in ("leak", "meter")
        for name, value in {"signal": "1 A", "T": "298.15 K", "f": "577 Hz", "time": "0 s"}.items()
    },
}

loaded = cache(load)


def last_digit(figure):
    return 10.0 ** Decimal(figure).as_tuple().exponent


def listed(case, printed, computed, *, right=None):
    """The computed values are the printed ones, or else the right ones, and the manual shows both."""
    for figure, value in zip((right or printed).split(", "), computed, strict=True):
        assert value == approx(float(figure), abs=last_digit(figure), rel=0)
    shown = re.search(rf"^\| {re.escape(case)} \| {re.escape(printed)} \| (.*?) \|", MANUAL, re.MULTILINE)
    assert shown, f"the manual has no row for {case}: {computed}"
    for figure, value in zip(shown[1].split(", "), computed, strict=True):
        assert value == approx(float(figure), abs=last_digit(figure) / 2, rel=0)


def percent(estimate, part="total"):
    return 100 * getattr(estimate.classic, part) / estimate.value


@pytest.fixture
def reduce(run, write):
    """Reduce given values. Those in ``limits`` come from an earlier run, which gives them classic errors."""

    def reduce(procedure, values, limits=None, tables=None, **options):
        values, earlier = dict(values), {}
        for name, errors in (limits or {}).items():
            value = values.pop(name)
            unit = value.partition(" ")[2] or 1
            text = f"inputs:\n  x: {{value: {value}, {errors}}}\nresults:\n  x: {{unit: {unit}}}\n"
            earlier[name] = (run(write(text, f"{name}.yaml")).folder, "x")
        files = {
            name: write("\n".join(",".join(map(str, row)) for row in rows), f"{name}.csv")
            for name, rows in (tables or {}).items()
        }
        record = run(loaded(procedure), inputs=values, earlier=earlier, tables=files, **options)
        assert record.status == "completed", record.reason
        return record

    return reduce


def test_appendix_d_table_1(reduce, write):
    """The systematic limits are the simulated flowmeter's own. The random ones stand in for its noise."""
    bench = (LIBRARY / "stations/benches/flowmeter.yaml").read_text("utf-8").partition("simulation:")[0]
    flows = []
    for piston, fill, of_pressure, of_time in [
        ("1 in", 1900, 0.01, 0.01),
        ("1 cm", 123, 0.01, 0.1),
        ("1 cm", 12.3, 0.1, 0.1),
    ]:
        station = (
            bench.replace("0.5 %}", f"0.5 %, random: {of_pressure} %}}")
            .replace("    noise: {random: 0.006 Pa}\n", "")
            .replace("0.01 K}, noise: {random: 0.003 K}", "0.01 K, random: 0.03 K}")
            .replace("resolution: 0.1 s", f"gain: {{random: {of_time} %}}")
        )
        stroke = [("turn", "time", "p", "T"), *((turn, 50 * turn, fill, 23) for turn in range(1, 21))]
        record = reduce(
            "flowmeter-constant-pressure",
            {"piston": piston},
            tables={"stroke": stroke},
            station=write(f"id: table-1\n{station}", "station.yaml"),
        )
        flows.append(record.results["flow"])
    for part, printed in [
        ("systematic", "0.82, 2.00, 2.02"),
        ("random", "0.02, 0.10, 0.14"),
        ("total", "0.84, 2.10, 2.16"),
    ]:
        listed(f"App. D Table I, {part}, %", printed, [percent(flow, part) for flow in flows])
    swept = [flow.value * 8.314462618 * 296.15 * 1000 / 1e-6 for flow in flows]
    listed("Pistons (SP 250-34), cm³", "12.870, 1.9949", [swept[0] / 1900, swept[1] / 123])


def test_table_3(reduce, write):
    """Its rows are contributions: T enters as a square root, and the pump by C / (C + S) = 1 / 63.5."""
    text = (LIBRARY / "leak-primary-upper.yaml").read_text("utf-8")

    def totals(procedure):
        for systematic, random in [(0.82, 0.02), (2.0, 0.1), (2.02, 0.1), (9.8, 1.5)]:
            limits = {
                "meter.flow": f"systematic: {systematic} %, random: {random} %",
                "leak.signal": "random: 0.3 %",
                "meter.T": "random: 0.2 %",
                "meter.f": f"random: {0.06 * 63.5} %",
            }
            yield percent(reduce(procedure, MATCHED, limits).results["leak_rate"])

    printed, summed = "1.30, 2.56, 2.58, 11.76", write(text.replace("classic: nist", "classic: linear"))
    listed("Table 3 as plain sums, %", printed, list(totals(summed)))
    listed(
        "Table 3 by its label, %",
        printed,
        list(totals("leak-primary-upper")),
        right="1.14, 2.34, 2.36, 11.33",
    )


def test_table_4(reduce):
    totals = []
    for systematic, random in [(0.84, 0.5), (2.10, 0.5), (2.12, 1.0)]:
        limits = {
            "flow_ratio": "systematic: 4.02 %",
            "meter.flow": f"systematic: {systematic} %, random: {random} %",
            "leak.signal": "random: 0.3 %",
            "meter.T": "random: 0.1 %",
            "meter.f": "random: 0.1 %",
        }
        values = MATCHED | {"flow_ratio": "67", "baseline.lower": "0 A"}
        totals.append(percent(reduce("leak-primary-lower", values, limits).results["leak_rate"]))
    listed("Table 4, %", "5.46, 6.72, 7.19", totals)


def test_the_last_factor_of_equation_10(reduce):
    def factor(first, third, first_T=298.15, third_T=298.15):
        values = {
            "orifice_conductance": f"{40 * math.sqrt(298.15 / first_T)} L/s",
            "leak.f": f"{577 * first / 2500} Hz",
            "meter.f": f"{577 * third / 2500} Hz",
            "leak.T": f"{first_T} K",
            "meter.T": f"{third_T} K",
        }
        return [reduce("leak-primary-upper", MATCHED | values).results["pumping_factor"].value]

    listed("Eq. 10's last factor, section 3", "1.0002", factor(2512, 2488))
    listed("The same, section 5, at 36.6 L/s", "0.9994", factor(2500, 2375, 299, 299 * (36.6 / 40) ** 2))
    by_root = 2500 / 2375 * (40 * math.sqrt(293 / 299) + 2375) / 2540
    listed("The same, section 5, at 293 K", "0.9994", factor(2500, 2375, 299, 293), right=f"{by_root:.6f}")


def test_equation_37(reduce):
    rows = [(T - 273.15, 23, T * math.exp(-2200 / T) * 25, 2) for T in (273, 285, 298, 310, 323)]
    tables = {"compared": [("T", "standard_T", "unknown", "standard"), *rows]}
    results = reduce("leak-temperature-coefficient", {}, tables=tables, station="leak-comparator").results
    assert results["temperature_coefficient"].value == approx(2200)
    listed("Eq. 37, %", "0.2", [results["by_equation_37"].value], right="0.22")


@pytest.fixture
def report(reduce):
    def report(rate, days=(1,) * 5, procedure="leak-certificate", limits=None, **more):
        values = {
            "temperature_coefficient": "3012.46 K",
            "reservoir_volume": "200 cm3",
            "reservoir_pressure": "1000 kPa",
        }
        daily = [("upper", "lower"), *((rate * day, rate * day) for day in days)]
        return reduce(procedure, values | more, limits, {"daily": daily})

    return report


SAMPLE_RATE = 4.8708e-10 * 296.15 * math.exp(-3012.46 / 296.15)


def test_the_sample_report_of_appendix_e(report):
    record = report(SAMPLE_RATE)
    rates = [record.tables["rate_against_temperature"][T]["rate"].value for T in (0, 23, 50)]
    listed("App. E at 0, 23 and 50 °C, mol/s", "2.16e-12, 5.51e-12, 1.41e-11", rates)
    assert record.results["A"].value == approx(4.8708e-10, rel=1e-9, abs=0)
    assert any("flowmeter's errors" in warning for warning in record.warnings)


def test_every_entry_in_the_table_of_appendix_e(report, reference):
    text = reference("sources/nist-sp250-38-leak-service.txt").read_text("utf-8")
    entries = re.findall(r"\b(\d+)\t(\d\.\d\dE-1[12])\t(\d\.\d\dE-0[78])", text)
    table = report(SAMPLE_RATE).tables["rate_against_temperature"]
    assert len(entries) == len(table) == 51
    for T, *figures in entries:
        for column, figure in zip(("rate", "standard_rate"), figures, strict=True):
            digit = last_digit(figure)
            assert abs(round(table[int(T)][column].value / digit) - round(float(figure) / digit)) <= 1


def test_the_total_of_appendix_e(report, write):
    """Five days scatter by its 2.6 %. A factor brings the two errors that a file of rates cannot carry."""
    text = (LIBRARY / "leak-certificate.yaml").read_text("utf-8")
    text = text.replace("mean(daily.", "shared * mean(daily.").replace(
        "inputs:", "inputs:\n  shared: {unit: 1}"
    )
    days = [1 + step * 0.026 / 3 * math.sqrt(2) for step in range(-2, 3)]
    record = report(SAMPLE_RATE, days, write(text), {"shared": "systematic: 3 %, random: 2.3 %"}, shared="1")
    listed("App. E total, %", "7.9", [percent(record.results["leak_rate"])])


def test_equation_42_is_the_slope_of_the_tables_uncertainty(report):
    record = report(SAMPLE_RATE, temperature_coefficient="3012.46 K ± 10 K")
    coldest = record.tables["rate_against_temperature"][0]["rate"]
    assert 23 * record.results["per_degree"].value == approx(3 * coldest.u / coldest.value)


def test_equation_43(report):
    results = report(1e-9).results
    listed("Eq. 43, years", "3", [results["decay_time"].value / 365], right="2.58")
    listed("Eq. 43, % a year", "28", [results["yearly_decay"].value], right="32")
