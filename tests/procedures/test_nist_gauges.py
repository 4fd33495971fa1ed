"""The procedures of NIST SP 250-34 on their simulated standard."""

import math
import re

import pytest
from pytest import approx

from knudsen import engine
from knudsen.engine.language.files import LIBRARY

ROTOR, PRIMARY, TRANSFER = "gauge-spinning-rotor", "gauge-ion-primary", "gauge-ion-transfer"
SHORT = {"stroke_time": "400 s"}
ONE_STROKE = {"strokes": 1, **SHORT}
FILAMENTS = {"filament_1", "filament_2", "collector_filament"}
RESIDUAL_DRAG = "predict(line(zero.frequency, zero.drag), loaded.frequency)"


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    """One rehearsal of each library procedure, for all the tests that only look at it."""
    records = {}

    def shipped(name):
        if name not in records:
            inputs = ONE_STROKE if name == ROTOR else {}
            records[name] = engine.run(
                name, simulate=True, inputs=inputs, record=tmp_path_factory.mktemp(name)
            )
        return records[name]

    return shipped


@pytest.fixture
def edited(write):
    """Copy a procedure and the library's parts, with one piece of text replaced in one of them."""

    def edited(name, part, right, wrong):
        for path in [LIBRARY / f"{name}.yaml", *(LIBRARY / "parts").glob("*.yaml")]:
            text = path.read_text("utf-8")
            if path.stem == part:
                assert text.count(right) == 1
                text = text.replace(right, wrong)
            copy = write(re.sub(r"parts/([\w-]+)", r"\1.yaml", text), path.name)
        return copy.with_name(f"{name}.yaml")

    return edited


@pytest.fixture
def targets(write):
    return lambda *pressures: {"targets": write("\n".join(["pressure (Pa)", *pressures]), "targets.csv")}


def error(estimate):
    return estimate.value / estimate.truth - 1


def covered(estimate):
    return abs(estimate.value - estimate.truth) < 3 * estimate.u


def classic(estimate):
    return 100 * estimate.classic.total / estimate.value


def moves(journal, record):
    return [(entry["role"], entry["state"]) for entry in journal(record.folder, "move")]


def test_rotors_are_calibrated_as_well_as_table_i_says(shipped):
    record = shipped(ROTOR)
    assert (record.status, list(record.warnings)) == ("completed", [])
    for name in ("accommodation_1", "accommodation_2"):
        assert covered(record.results[name])
        assert classic(record.results[name]) == approx(1.5, abs=0.2)


def test_the_chambers_temperature_cancels_between_orifice_and_rotor(shipped):
    results = shipped(ROTOR).results
    generated, coefficient = (
        {line.name: line.contribution / results[name].value for line in results[name].budget}
        for name in ("generated_pressure", "accommodation_1")
    )
    assert generated["chamber_temperature offset"] == approx(0.001 / math.sqrt(3), rel=0.03)
    assert coefficient.get("chamber_temperature offset", 0) < 1e-6


@pytest.mark.parametrize(
    ("part", "right", "wrong", "least", "most"),
    [
        # 3.7 % of the gas comes back through the orifice.
        ("generated-pressure", "pressure_ratio / (pressure_ratio - 1)", "1", 0.0384, 0.0386),
        # The chamber is 1 to 3 K below 298.15 K, and the conductance goes as its root.
        ("generated-pressure", " * sqrt(temperature / 298.15 K)", "", 0.0015, 0.0053),
        # A residual drag of 1.5e-7/s ± 30 % is 2.7e-4 to 5.1e-4 Pa, of 5e-3 Pa.
        ("rotor-pressure", RESIDUAL_DRAG, "0", 0.05, 0.11),
        # The ball has lost 3 to 6 Hz since the middle of the night, and each is worth 3.1e-6 Pa.
        ("rotor-pressure", RESIDUAL_DRAG, "mean(zero.drag)", -0.0038, -0.0018),
    ],
    ids=["pressure ratio", "temperature", "residual drag", "frequency dependence"],
)
def test_a_correction_left_out_biases_the_rotor(run, shipped, edited, part, right, wrong, least, most):
    without = run(edited(ROTOR, part, right, wrong), simulate=True, inputs=ONE_STROKE).results
    assert (
        least < without["accommodation_1"].value / shipped(ROTOR).results["accommodation_1"].value - 1 < most
    )


def test_table_ii_chooses_the_chamber_and_the_piston(shipped, journal):
    made = moves(journal, shipped(PRIMARY))
    chosen = [
        role for role, state in made if state in ("open", "on") and re.match("upper|lower|.*servo", role)
    ]
    assert chosen == [
        "lower_valve",
        "small_servo",
        "upper_valve",
        "small_servo",
        "upper_valve",
        "large_servo",
    ]


def test_ion_gauges_are_calibrated_as_well_as_table_iv_says(shipped):
    record = shipped(PRIMARY)
    assert (record.status, list(record.warnings)) == ("completed", [])
    factors, sensitivities = record.tables["factors"], record.tables["sensitivities"]
    assert [row["gauge"].value for row in factors] == [1, 2] * 3
    assert [row["pressure"].value for row in sensitivities] == approx([1e-6, 2e-5, 1e-4], rel=0.02)
    assert all(covered(row["factor"]) for row in factors)
    assert all(covered(row["sensitivity"]) for row in sensitivities)
    assert [classic(factors[n]["pressure"]) for n in (0, -1)] == approx([5.72, 1.44], rel=0.1)


def test_the_gauges_are_read_in_reverse_after_the_stroke(shipped, journal):
    roles = [entry["role"] for entry in journal(shipped(PRIMARY).folder, "reading")]
    order = [role for role in roles if role in ("ion_gauge_1", "ion_gauge_2", "collector")]
    before, after = order[15:30], order[30:45]  # the first 15 are the base readings
    assert before == after[::-1] != after


def test_without_the_base_reading_the_lowest_factor_is_a_fifth_low(run, edited, targets):
    procedure = edited(PRIMARY, "ion-gauges-calibration", "points.reading - points.base", "points.reading")
    factor = run(procedure, simulate=True, tables=targets("1e-6")).tables["factors"][0]["factor"]
    assert error(factor) == approx(-5e-7 / (1.85e-6 + 5e-7), abs=0.05)


@pytest.mark.parametrize(
    ("pressures", "inputs", "words"),
    [
        (["1e-4", "1e-5"], {}, "rising order"),
        (["1e-1"], {}, "use gauge-ion-transfer"),
        (["1e-6"], {"flow_ratio": 67}, "Is it for this chamber"),
    ],
)
def test_a_bad_plan_ends_before_a_filament_is_lit(run, journal, targets, pressures, inputs, words):
    record = run(PRIMARY, simulate=True, tables=targets(*pressures), inputs=inputs)
    assert record.status == "aborted"
    assert words in record.reason
    assert not any(state == "on" for _, state in moves(journal, record))


def test_measured_ratios_feed_the_lowest_calibration(run, write, shipped, targets):
    """The flow ratio is measured by the leak standard's procedure, on this chamber."""
    station = write(
        """
        format: 1
        id: high-vacuum-standard
        include: stations/benches/high-vacuum
        roles: {analyser: {}, pump_frequency: {}, leak_valve: {}, leak_pump_valve: {}}
        inputs: {analyser_drift: 0 1/h}
        simulation:
          unknowns: {starting_pressure: 1e-8 Pa}
          bench:
            valves:
              leak_valve: {between: [foreline, meter_outlet]}
              leak_pump_valve: {between: [foreline, room]}
            tachometers: {pump_frequency: {of: turbo_pump}}
        """,
        "station.yaml",
    )
    lowered = write("""
        needs: {orifice_plate: {states: [raised, lowered]}, analyser_valve: valve}
        steps:
          - open: analyser_valve
          - {switch: orifice_plate, to: lowered}
          - {call: flow-ratio, with: {days: 1, upper_flow: 1e-9 mol/s, expected_ratio: 28}, as: measured}
        results:
          flow_ratio: {formula: measured.flow_ratio, unit: 1}
    """)
    flows, pressures = run(lowered, station=station, simulate=True), shipped("pressure-ratio")
    assert covered(pressures.results["pressure_ratio"])
    assert 100 * pressures.results["back_flow_factor"].classic.total < 0.04  # Table IV
    earlier = {
        "flow_ratio": (flows.folder, "flow_ratio"),
        "pressure_ratio": (pressures.folder, "pressure_ratio"),
    }
    factor = run(PRIMARY, simulate=True, tables=targets("1e-6"), earlier=earlier).tables["factors"][0][
        "factor"
    ]
    sources = " ".join(line.name for line in factor.budget)
    assert "through flow_ratio" in sources
    assert "through pressure_ratio" in sources
    assert covered(factor)
    # The one pressure gauge is in both flows of the ratio and again in this flow, so it counts once.
    [gain] = [line for line in factor.budget if line.name == "fill_pressure gain"]
    assert gain.contribution / factor.value == approx(0.005 / math.sqrt(3), rel=0.02)


def test_two_rotors_do_not_average_away_the_standard_that_calibrated_them(run, shipped):
    rotors = shipped(ROTOR)
    earlier = {name: (rotors.folder, name) for name in ("accommodation_1", "accommodation_2")}
    record = run(TRANSFER, simulate=True, earlier=earlier, inputs={"shared_rotor_error": 1})
    assert (record.status, list(record.warnings)) == ("completed", [])
    factors, coefficient = (
        [row["factor"] for row in record.tables["factors"]],
        rotors.results["accommodation_1"],
    )
    assert all(map(covered, factors))
    assert factors[4].u / factors[4].value == approx(coefficient.u / coefficient.value, rel=0.05)
    assert error(factors[4]) == approx(-error(coefficient), abs=0.002)


def test_an_overfilled_chamber_puts_the_filaments_out(run, journal, edited, targets):
    procedure = edited(TRANSFER, "expander-fill", "to: fill\n", "to: if(elapsed < 24.8 h, 200 kPa, fill)\n")
    record = run(procedure, simulate=True, tables=targets("1e-2"), inputs=SHORT)
    entries = journal(record.folder, "trip", "move")
    [trip] = [n for n, entry in enumerate(entries) if entry["kind"] == "trip"]
    assert {(e["role"], e["state"]) for e in entries[trip + 1 : trip + 4]} == {(f, "off") for f in FILAMENTS}
    assert (record.status, record.restarts) == ("completed", 1)
    assert all(covered(row["factor"]) for row in record.tables["factors"])


def test_the_station_will_not_let_both_chambers_into_the_by_pass(run, edited):
    procedure = edited("pressure-ratio", "bypass-read", "- close: bypass_lower", "- open: bypass_lower")
    with pytest.raises(engine.InputError, match="round the orifice"):
        run(procedure, simulate=True)


def test_venting_protects_gauges_and_pumps_in_order(shipped, journal):
    record = shipped("vent")
    at = moves(journal, record).index
    protected = [at((role, "off")) for role in (*FILAMENTS, "analyser_filament", "rotor_1_drive")]
    assert max(*protected, at(("analyser_valve", "closed"))) < at(("turbo_pump", "off"))
    assert at(("turbo_pump", "off")) < at(("foreline_vent", "open")) < at(("backfill_valve", "open"))
    assert covered(record.results["final_overpressure"])


def test_the_bake_is_slow_and_long_and_removes_the_water(shipped, journal):
    record = shipped("bake-out")
    assert record.status == "completed"
    oven = [
        (e["t"] / 3600, e["value"]) for e in journal(record.folder, "set") if e["role"] == "oven_set_point"
    ]
    hot = [hour for hour, celsius in oven if celsius == approx(250)]
    assert hot[0] - oven[0][0] >= 24
    assert hot[-1] - hot[0] >= 8
    assert oven[-1][0] - hot[-1] == approx(24, abs=0.01)
    assert covered(record.results["base_pressure"])


def test_an_unbaked_chamber_calibrates_nothing(run):
    record = run(PRIMARY, station="high-vacuum-unbaked", simulate=True)
    assert record.status == "aborted"
    assert "bake the chamber" in record.reason
