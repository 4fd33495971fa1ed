"""The methods of NIST SP 250-38 on their simulated stations."""

import json
import re
import shutil

import pytest
from pytest import approx

from knudsen.engine import open_record
from knudsen.engine.language.files import LIBRARY

METER, UPPER, LOWER = "flowmeter-constant-pressure", "leak-primary-upper", "leak-primary-lower"
COMPARATOR = "leak-temperature-coefficient"
THREE_TEMPERATURES = ("[[25], [35], [50], [40], [30], [20], [10], [0], [15], [25]]", "[[50], [25], [0]]")
BRIEFLY = {"points": 2, "warm_up": "1 h"}


def edited(text, changes):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def error(estimate):
    return estimate.value / estimate.truth - 1


def budget(estimate):
    return {line.name: line.contribution / estimate.value for line in estimate.budget}


@pytest.fixture
def rehearse(run, write):
    """Simulate a library procedure, with changes to its text."""

    def rehearse(name, *changes, **options):
        text = (LIBRARY / f"{name}.yaml").read_text("utf-8")
        return run(write(edited(text, changes)), simulate=True, **options)

    return rehearse


@pytest.fixture
def flawless(tmp_path):
    """A library station with none of its stated errors, so that a bias stands out, and with other changes."""

    def flawless(name, *changes):
        folder, unused = shutil.copytree(LIBRARY / "stations", tmp_path / "stations"), set(changes)
        for path in folder.rglob("*.yaml"):
            text = path.read_text("utf-8")
            present = [change for change in changes if change[0] in text]
            unused -= set(present)
            path.write_text(re.sub(r"(systematic|random): [\d.]+", r"\1: 0", edited(text, present)), "utf-8")
        assert not unused
        return folder / f"{name}.yaml"

    return flawless


@pytest.mark.parametrize(("piston", "flow", "limit"), [("1 in", 1e-6, 0.0082), ("1 cm", 1e-11, 0.0202)])
def test_the_flowmeter_spans_its_range_with_the_limits_of_table_1(rehearse, piston, flow, limit):
    record = rehearse(METER, inputs={"piston": piston, "nominal_flow": f"{flow} mol/s"})
    found = record.results["flow"]
    assert (record.status, record.warnings) == ("completed", [])
    assert abs(found.value - found.truth) < found.classic.total
    assert found.classic.systematic / found.value == approx(limit, rel=0.05)


def test_a_flow_beyond_the_piston_is_refused_before_the_flowmeter_is_filled(rehearse):
    record = rehearse(METER, inputs={"piston": "1 cm", "nominal_flow": "1e-6 mol/s"})
    assert (record.status, "cannot give that flow" in record.reason) == ("aborted", True)


def test_without_the_dead_volume_term_outgassing_raises_the_flow(rehearse, flawless):
    options = {
        "station": flawless("flowmeter", ("4e-13 mol/s, rectangular: 30 %", "4e-13 mol/s")),
        "inputs": {"piston": "1 cm", "nominal_flow": "1e-11 mol/s"},
    }
    rise = 4e-13 * 8.314 * 296 * 1000 / 100e-6 / 12.3  # of the reference pressure, in a stroke
    assert error(rehearse(METER, **options).results["flow"]) == approx(0, abs=0.001)
    without = rehearse(METER, ("(seen_change + unseen_change)", "unseen_change"), **options)
    assert error(without.results["flow"]) == approx(13 * rise, abs=0.001)


def beside(name, result, **variants):
    """Changes that report a formula of a procedure again, each time with one correction cut from its text."""
    formula = re.search(rf"^  {result}: (.*)", (LIBRARY / f"{name}.yaml").read_text("utf-8"), re.MULTILINE)[1]
    lines = (
        f"  {key}: {{formula: ({edited(formula, [cut])}) * to_23, unit: mol/s}}\n"
        for key, cut in variants.items()
    )
    return "\nresults:\n", "\nresults:\n" + "".join(lines)


def test_the_corrections_of_equation_10(rehearse, flawless):
    """The leak is 2 K too warm, and the flowmeter's signal is set 0.7 % too high."""
    record = rehearse(
        UPPER,
        ("wanted: leak.signal", "wanted: leak.signal * 1.007"),
        beside(UPPER, "rate_as_measured", unmatched=(" * signal_ratio", "")),
        station=flawless(
            "leak-standard",
            ("24 °C, rectangular: 1.5 K", "25 °C"),
            ("swing: 0.5 K, period: 3 d", "swing: 0 K"),
        ),
    )
    bias = {name: each.value / record.results["leak_rate"].truth - 1 for name, each in record.results.items()}
    assert bias["leak_rate"] == approx(0, abs=0.0015)
    assert bias["unmatched"] == approx(0.007, abs=0.002)
    assert bias["rate_as_measured"] == approx(0.0775, abs=0.002)  # equation 30, with B = 3000 K


def test_the_corrections_of_equation_27(rehearse, flawless):
    """The pump and the room wander as widely as section 5 says that they did before regulation."""
    record = rehearse(
        LOWER,
        beside(
            LOWER,
            "rate_as_measured",
            no_baselines=("signal_ratio", "leak.signal / meter.signal"),
            steady_pump=(" * leak.f / meter.f", ""),
            steady_room=(" * meter.T / leak.T", ""),
            ratio_unreferred=("ratio_then", "flow_ratio"),
        ),
        station=flawless(
            "leak-standard",
            ("swing: 0.5 %\n        period: 9 d", "swing: 5 %\n        period: 1 d"),
            ("swing: 0.5 K, period: 3 d", "swing: 3 K, period: 12 h"),
            ("leak_housing: {lag: 3 h}", "leak_housing: {lag: 3 h, set_point: 23 °C}"),
        ),
    )
    bias = {name: each.value / record.results["leak_rate"].truth - 1 for name, each in record.results.items()}
    assert bias["leak_rate"] == approx(0, abs=0.0015)
    assert bias["no_baselines"] == approx(5e-13 / record.results["leak_rate"].truth, rel=0.15)
    assert min(abs(bias[name]) for name in ("steady_pump", "steady_room", "ratio_unreferred")) > 0.003


def test_the_corrections_of_the_comparator(rehearse, flawless):
    station = flawless(
        "leak-comparator",
        ("relative_noise: 0.5 %", "relative_noise: 0"),
        ("noise: 3e-7 Pa", "noise: 0 Pa"),
        ("nonlinearity: {value: 0,", "nonlinearity: {value: 0.015,"),
    )

    def bias(*changes):
        record = rehearse(COMPARATOR, THREE_TEMPERATURES, *changes, station=station, inputs=BRIEFLY)
        return error(record.results["temperature_coefficient"])

    assert bias() == approx(0, abs=0.0005)
    assert bias(("zero_drift: (", "zero_drift: 0 * (")) < -0.005  # the drift adds most to the smallest signal
    assert bias((" * linearity", "")) > 2 * 323 / 2900 * 0.015  # more than twice equation 37


def test_an_orifice_leak_needs_the_linear_model(rehearse, flawless):
    station = flawless(
        "leak-comparator",
        ("permeation: leak_B", "coefficient: 0.03 / 1 K"),
        ("1 / 296.15 K + leak_B / (296.15 K)^2", "0.03 / 1 K"),
    )
    wrong = rehearse(COMPARATOR, THREE_TEMPERATURES, station=station, inputs=BRIEFLY)
    assert (wrong.status, "do not follow the model" in wrong.reason) == ("rejected", True)
    right = rehearse(COMPARATOR, THREE_TEMPERATURES, station=station, inputs=BRIEFLY | {"element": "orifice"})
    assert right.status == "completed"
    assert error(right.results["linear_coefficient"]) == approx(0, abs=0.005)


def test_the_flow_ratio_and_the_coefficient_feed_the_lower_route(rehearse):
    ratio = rehearse("flow-ratio", inputs={"days": 2})
    comparator = rehearse(COMPARATOR, THREE_TEMPERATURES, inputs=BRIEFLY)
    measured = ratio.results["flow_ratio"]
    assert abs(measured.value - measured.truth) < 3 * measured.u
    assert budget(measured)["fill_pressure gain"] < 1e-9  # it cancels between the two flows

    earlier = {
        "flow_ratio": (ratio.folder, "flow_ratio"),
        "temperature_coefficient": (comparator.folder, "temperature_coefficient"),
    }
    rate = rehearse(LOWER, earlier=earlier).results["leak_rate"]
    lines = budget(rate)
    assert lines["nonlinearity"] > 0  # the comparator's detector, by way of B
    assert any(name.endswith("through flow_ratio") for name in lines)
    assert not any(name.startswith(("flow_ratio", "temperature_coefficient")) for name in lines)
    assert rate.u / rate.value < 0.023 / 3  # what the station's own flow ratio alone would give


def test_five_days_do_not_average_away_the_flowmeters_error(rehearse, journal):
    record = rehearse("leak-certificate")
    assert (record.status, record.warnings) == ("completed", [])
    assert 4 < journal(record.folder, "end")[0]["t"] / 86400 < 5
    upper, lower, reported = (record.results[name] for name in ("by_upper", "by_lower", "leak_rate"))
    for route in (upper, lower):
        assert budget(route)["fill_pressure gain"] == approx(0.005 / 3**0.5, rel=1e-3)
    assert budget(lower)["flow_ratio"] == approx(0.023 / 3, rel=0.02)
    assert reported.u == min(upper.u, lower.u)
    for row in record.tables["rate_against_temperature"]:
        assert abs(row["rate"].value - row["rate"].truth) < 3 * row["rate"].u


def test_routes_that_disagree_give_no_certificate(run, write):
    rows = "".join(f"{2 + day / 100}e-11,{2.2 + day / 100}e-11\n" for day in range(5))
    tables = {"daily": write(f"upper,lower\n{rows}", "daily.csv")}
    record = run("leak-certificate", station="leak-standard", tables=tables)
    assert (record.status, "do not overlap" in record.reason) == ("rejected", True)


def test_a_break_in_the_stroke_repeats_the_whole_comparison(rehearse, knudsen, journal):
    folder = rehearse(UPPER).folder
    lines = (folder / "journal.jsonl").read_text().splitlines(keepends=True)
    timed = [entry["seq"] for entry in journal(folder, "reading") if entry["role"] == "turn_timer"]
    (folder / "journal.jsonl").write_text("".join(lines[: timed[10]]))
    (folder / "results.json").unlink()
    assert json.loads(knudsen("resume", folder, "--json").stdout)["status"] == "completed"
    assert [entry["name"] for entry in journal(folder, "stage")] == ["prepare", "compare", "compare"]
    rate = open_record(folder).results["leak_rate"]
    assert abs(rate.value - rate.truth) < 3 * rate.u


def test_a_leak_is_fitted_with_the_turbopumps_shut_off(rehearse):
    record = rehearse("leak-install")
    assert record.status == "completed"
    assert error(record.results["base_pressure"]) == approx(0, abs=0.15)
    careless = rehearse("leak-install", ("roughing_valve, turbo_valve]", "roughing_valve]"))
    assert (careless.status, "turbomolecular pumps would take argon" in careless.reason) == ("failed", True)
