import math
import statistics

import pytest

from knudsen.hardware.instrument import NoReading, NotYet

R = 8.31446261815324
RT = R * 296.15


def near(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def filled(build, pressure, **sections):
    return build(volumes={"v": {"volume": 1e-3, "pressure": pressure, "gas": "test"}}, **sections)


def test_noise_has_an_absolute_and_a_relative_part(build):
    bench = filled(build, 100, gauges={"g": {"at": "v", "noise": 0.3, "relative_noise": 0.004}})
    readings = [bench.read("g").value for _ in range(4000)]
    assert statistics.mean(readings) == pytest.approx(100, abs=0.03)
    assert statistics.stdev(readings) == near(0.5, 0.04)


@pytest.mark.parametrize(
    ("key", "unit"), [("to_current", "A"), ("to_voltage", "V"), ("to_throughput", "Pa m3/s")]
)
def test_a_detector_drifts_and_bends(build, key, unit):
    flaws = {"sensitivity": 0.9, "gain_drift": 1e-6, "zero": 2e-7, "zero_drift": 1e-10, "nonlinearity": -0.02}
    bench = filled(build, 5e-5, detectors={"d": {"at": "v", "full_scale": 1e-4, key: 3.0, **flaws}})
    bench.advance(1000)
    reading = bench.read("d")
    assert reading.value == near(3 * (5e-5 * 0.99 * 0.9 * 1.001 + 3e-7), 1e-12)
    assert reading.unit == unit


@pytest.mark.parametrize("seconds", [0.1, 5, 60])
def test_a_detector_answers_with_its_response_time(build, seconds):
    bench = build(
        volumes={"v": {"volume": 1e-3}},
        pumps={"pump": {"at": "v", "speed": 1e-3}},
        leaks={"leak": {"into": "v", "rate": 1e-11}},
        detectors={"d": {"at": "v", "response_time": 5}},
    )
    bench.advance(seconds)
    risen = 1 - (5 * math.exp(-seconds / 5) - math.exp(-seconds)) / 4
    assert bench.read("d").value == near(1e-11 * RT / 1e-3 * risen, 1e-9)


def test_an_ion_gauge_has_a_base_reading_and_a_factor_that_depends_on_pressure(build):
    gauge = {"at": "v", "sensitivity": 0.9, "per_decade": 0.02, "stated_at": 1e-4, "zero": 3e-9}
    bench = build(
        volumes={"v": {"volume": 1e-3}},
        pumps={"pump": {"at": "v", "speed": 0.01, "ultimate": 1e-8}},
        leaks={"leak": {"into": "v", "rate": 1e-8 / RT, "fitted": False}},
        ion_gauges={"ig": gauge},
        tasks={"flow": {"fit": "leak"}},
    )
    bench.advance(10)
    base = bench.read("ig").value
    bench.perform("flow")
    bench.advance(10)
    assert base == near(1.2e-8, 1e-12)
    assert bench.read("ig").value - base == near(1e-6 * 0.9 * 0.96, 1e-12)


def test_an_ion_gauge_gives_no_reading_when_off_or_over_range(build):
    bench = filled(build, 10, ion_gauges={"ig": {"at": "v", "state": "off"}})
    with pytest.raises(NoReading, match="filament of ig is off"):
        bench.read("ig")
    bench.move("ig", "on")
    with pytest.raises(NoReading, match="over its range"):
        bench.read("ig")


def spinning(build, pressure, **rotor):
    return filled(build, pressure, rotors={"srg": {"at": "v", **rotor}}, tachometers={"f": {"of": "srg"}})


def test_a_rotor_slows_as_kinetic_theory_says(build):
    """A sphere's shear stress is p v √(M/2πRT), which gives it a torque of (8π/3) r⁴ ω p √(M/2πRT)."""
    radius, pressure = 2.25e-3, 5e-3
    inertia = 8 / 15 * math.pi * 7700 * radius**5
    torque = 8 * math.pi / 3 * radius**4 * pressure * math.sqrt(0.0280134 / (2 * math.pi * RT))
    expected = 0.97 * torque / inertia + 2e-7
    bench = spinning(build, pressure, shows="deceleration", accommodation=0.97, residual_drag=2e-7)
    bench.advance(3000)
    assert bench.read("srg")[:2] == (near(expected, 1e-12), "1/s")
    assert bench.read("f").value == near(415 * math.exp(-expected * 3000), 1e-12)
    bench.advance(math.log(415 / 405) / expected)
    assert bench.read("f").value == near(415 * math.exp(-expected * 3000), 1e-12)


def test_residual_drag_depends_on_the_frequency_that_is_read(build):
    bench = spinning(build, 0, shows="deceleration", residual_drag=3e-7, drag_slope=1e-9)
    bench.advance(5e4)
    assert bench.read("f").value < 410
    assert bench.read("srg").value == near(3e-7 + 1e-9 * (bench.read("f").value - 415), 1e-12)


def test_a_rotor_errs_by_the_root_of_the_temperature_entered(build):
    bench = spinning(build, 5e-3, accommodation=1.02, entered_temperature=298.15)
    bench.advance(30)
    assert bench.read("srg").value == near(1.02 * 5e-3 * math.sqrt(298.15 / 296.15), 1e-12)


def test_a_rotor_gives_the_mean_of_each_interval_once(build):
    bench = filled(build, 0, rotors={"srg": {"at": "v"}}, leaks={"leak": {"into": "v", "rate": 1e-9 / RT}})
    for seconds, middle in [(29, None), (1, 15), (0, None), (20, None), (25, 45), (15, 75), (1000, 1065)]:
        bench.advance(seconds)
        if middle is None:
            with pytest.raises(NotYet, match="every 30 s"):
                bench.read("srg")
        else:
            assert bench.read("srg").value == near(1e-6 * middle, 1e-12)


def test_a_rotor_averages_across_the_move_of_a_valve(build):
    bench = filled(
        build, 0.1, rotors={"srg": {"at": "v"}}, pumps={"pump": {"at": "v", "speed": 1e-2, "state": "off"}}
    )
    bench.advance(40)
    bench.move("pump", "on")
    bench.advance(20)
    assert bench.read("srg").value == near(0.1 * 10.1 / 30, 1e-12)


def test_a_rotor_gives_no_reading_at_rest_or_over_range(build):
    bench = spinning(build, 10, state="off")
    bench.advance(100)
    with pytest.raises(NoReading, match="at rest"):
        bench.read("srg")
    assert bench.read("f").value == 0
    bench.move("srg", "on")
    assert bench.read("f").value == 415
    bench.advance(30)
    with pytest.raises(NoReading, match="over its range"):
        bench.read("srg")
