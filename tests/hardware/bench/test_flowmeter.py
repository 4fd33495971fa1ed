import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knudsen.hardware.instrument import InstrumentError, NotYet

R = 8.31446261815324
WORKING, INCH, CENTIMETRE = 41e-6, 12.870e-6, 1.9949e-6


def near(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def flowmeter(build, piston=None, **sections):
    """Filled to 1 kPa. Its gas is gathered in a tank so large that nothing flows back."""
    servo = {"at": "working", "reference": "reference"} | (piston or {})
    bench = build(
        zones={"box": {"set_point": 296.15, "lag": 2e4}},
        volumes={
            "working": {"volume": WORKING, "zone": "box"},
            "reference": {"volume": 1e-4},
            "tank": {"volume": 1e4},
        },
        supplies={"fill": {"pressure": 1000}},
        valves={
            "b1": {"between": ["fill", "working"], "state": "open"},
            "b2": {"between": ["fill", "reference"], "state": "open"},
        },
        conductances={
            "leak": {"between": ["working", "tank"], "conductance": INCH / 1000, "adjustable": True}
        },
        pistons={"inch": servo | {"displacement": INCH}, "cm": servo | {"displacement": CENTIMETRE}},
        counters={
            shows: {"of": ["inch", "cm"], "shows": shows} for shows in ("turns", "last_turn", "elapsed")
        },
        thermometers={"t": {"at": "box"}, "t_room": {}},
        gauges={"difference": {"at": "working", "against": "reference"}},
        **sections,
    )
    bench.advance(10)
    return bench


def start(bench, piston="inch"):
    bench.move("b2", "closed")
    bench.move("b1", "closed")
    bench.move(piston, "on")


def turn_times(bench):
    times = []
    while len(times) < 20 and bench.now < 1e4:
        bench.advance(5)
        if bench.read("turns").value > len(times):
            times.append(bench.read("last_turn").value)
    return times


def gathered(bench):
    return bench.read("p_tank").value * 1e4 / (R * bench.read("t_room").value)


def held(bench):
    size = WORKING - (bench.read("inch").value * INCH + bench.read("cm").value * CENTIMETRE) / 20
    return bench.read("p_working").value * size / (R * bench.read("t").value)


@pytest.mark.parametrize(("piston", "parked", "swept"), [("inch", "cm", INCH), ("cm", "inch", CENTIMETRE)])
def test_either_piston_sweeps_the_leak_valves_conductance(build, piston, parked, swept):
    bench = flowmeter(build)
    bench.set(parked, 20)
    bench.set("leak", swept / 1000)
    bench.advance(10)
    start(bench, piston)
    with pytest.raises(NotYet):
        bench.read("last_turn")
    assert turn_times(bench) == near([50] * 20, 1e-4)
    assert bench.read("elapsed").value == near(1000, 1e-5)


def test_the_pressure_holds_until_the_travel_ends_and_then_falls(build):
    bench = flowmeter(build)
    start(bench)
    bench.advance(777.7)
    assert abs(bench.read("difference").value) < 1e-4
    bench.advance(1200 - 777.7)
    assert (bench.read("inch").value, bench.read("turns").value) == (20, 20)
    assert bench.read("p_working").value == near(1000 * math.exp(-0.2 * INCH / (WORKING - INCH)), 1e-5)


def test_only_the_early_turns_are_disturbed(build):
    bench = flowmeter(build, {"disturbance": 1e-3, "settling": 30})
    start(bench)
    times = turn_times(bench)
    assert abs(times[1] / 50 - 1) > 5e-3
    assert times[6:] == near([50] * 14, 2e-5)


def test_the_dead_volume_term_of_sp_250_38_equation_35_removes_a_drift(build):
    bench = flowmeter(build, room={"swing": 0.5})
    bench.set("box", 300)
    start(bench)
    bench.advance(100)
    channels = ("p_working", "t", "inch")
    (p, t, turn), before = (bench.read(name).value for name in channels), gathered(bench)
    bench.advance(800)
    p_end, t_end, turn_end = (bench.read(name).value for name in channels)
    swept, dead = (turn_end - turn) * INCH / 20, WORKING - turn_end * INCH / 20
    plain, flowed = p * swept / (R * t), gathered(bench) - before
    assert plain * (1 - dead / swept * ((p_end - p) / p - (t_end - t) / t)) == near(flowed, 2e-6)
    assert abs(plain / flowed - 1) > 1e-3


MOVES = [("inch", "on"), ("inch", "off"), ("cm", "on"), ("cm", "off")]


@settings(max_examples=30)
@given(st.lists(st.tuples(st.sampled_from(MOVES), st.floats(-10, -4), st.floats(0, 500)), max_size=6))
def test_what_leaves_the_flowmeter_is_sp_250_38_equation_34_whatever_is_done(build, actions):
    bench = flowmeter(build, {"disturbance": 1e-3}, room={"swing": 0.5})
    start(bench)
    total = held(bench) + gathered(bench)
    for move, power, seconds in actions:
        bench.move(*move)
        bench.set("leak", 10**power)
        bench.advance(seconds)
        assert held(bench) + gathered(bench) == near(total, 1e-11)


def test_the_piston_stands_still_while_the_fill_valve_is_open(build):
    bench = flowmeter(build)
    bench.move("b2", "closed")
    bench.move("inch", "on")
    bench.advance(1000)
    assert (bench.read("inch").value, bench.read("turns").value, bench.read("elapsed").value) == (0, 0, 0)


def test_a_piston_is_drawn_out_only_with_its_servo_off(build):
    bench = flowmeter(build)
    start(bench)
    bench.advance(500)
    with pytest.raises(InstrumentError, match="switch it off first"):
        bench.set("inch", 0)
    bench.move("inch", "off")
    with pytest.raises(InstrumentError, match="from turn 0 to 20"):
        bench.set("inch", 21)
    bench.set("inch", 0)
    assert bench.read("p_working").value == near(1000 * (1 - INCH / 2 / WORKING), 1e-5)
    assert bench.read("turns").value == 0


def test_jitter_scatters_the_turns_but_does_not_add_up(build):
    bench = flowmeter(build, {"jitter": 0.1})
    start(bench)
    times = turn_times(bench)
    assert 0.07 < math.sqrt(sum((time - 50) ** 2 for time in times) / 20) < 0.25
    assert sum(times) == pytest.approx(bench.read("elapsed").value) == pytest.approx(1000, abs=0.3)
