"""The network against closed forms, and against a matrix exponential in 70 digits."""

import math
from decimal import Decimal, localcontext

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

RT = 8.31446261815324 * 296.15


def near(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@st.composite
def networks(draw):
    """Two to five volumes in a tree or with loops, from 1 cm³ to 100 L, and from 1e-9 Pa to 1e5 Pa."""
    names = "abcde"[: draw(st.integers(2, 5))]
    volumes = {name: {"volume": draw(decades(-6, -1)), "pressure": draw(decades(-9, 5))} for name in names}
    pairs = [(name, draw(st.sampled_from(names[:i]))) for i, name in enumerate(names) if i]
    pairs += draw(st.lists(st.permutations(names).map(lambda order: tuple(order[:2])), max_size=2))
    valves = {
        f"v{i}": {"between": pair, "conductance": draw(decades(-13, -1)), "state": "open"}
        for i, pair in enumerate(pairs)
    }
    return {"volumes": volumes, "valves": valves}


def exact_pressures(volumes, valves, pumps, leaks, seconds):
    """Scale and square the matrix of dp/dt, with one more row for the constant sources."""
    with localcontext(prec=70):
        index = {name: i for i, name in enumerate(volumes)}
        size = range(len(index) + 1)
        step = [Decimal(seconds) / 2**110 / Decimal(volume["volume"]) for volume in volumes.values()]
        matrix = [[Decimal(i == j) for j in size] for i in size]
        for valve in valves.values():
            ends = [index[end] for end in valve["between"]]
            for i, j in (ends, ends[::-1]):
                matrix[i][i] -= Decimal(valve["conductance"]) * step[i]
                matrix[i][j] += Decimal(valve["conductance"]) * step[i]
        for pump in pumps.values():
            i = index[pump["at"]]
            matrix[i][i] -= Decimal(pump["speed"]) * step[i]
        for leak in leaks.values():
            i = index[leak["into"]]
            matrix[i][-1] += Decimal(leak["rate"] * RT) * step[i]
        for _ in range(110):
            matrix = [[sum(row[k] * matrix[k][j] for k in size) for j in size] for row in matrix]
        start = [*(Decimal(volume["pressure"]) for volume in volumes.values()), 1]
        return {name: float(sum(matrix[i][j] * start[j] for j in size)) for name, i in index.items()}


@settings(max_examples=80)
@given(networks(), decades(-6, 0), decades(-15, -8), decades(-3, 6))
def test_stiff_networks_follow_the_matrix_exponential(build, network, speed, rate, seconds):
    network |= {
        "pumps": {"pump": {"at": "a", "speed": speed}},
        "leaks": {"leak": {"into": "b", "rate": rate}},
    }
    bench = build(**network)
    bench.advance(seconds)
    highest = max(volume["pressure"] for volume in network["volumes"].values())
    for name, pressure in exact_pressures(**network, seconds=seconds).items():
        assert bench.read(f"p_{name}").value == pytest.approx(pressure, rel=1e-9, abs=1e-14 * highest)


@settings(max_examples=60)
@given(networks(), st.lists(st.tuples(st.integers(0, 6), decades(-3, 5.3)), min_size=1, max_size=8))
def test_closed_volumes_conserve_gas_for_days_in_a_drifting_room(build, network, moves):
    bench = build(**network, room={"swing": 0.5}, thermometers={"t": {}})

    def amount():
        pv = sum(bench.read(f"p_{name}").value * part["volume"] for name, part in network["volumes"].items())
        return pv / bench.read("t").value

    before = amount()
    for number, seconds in moves:
        valve = f"v{number % len(network['valves'])}"
        bench.move(valve, "open" if bench.position(valve) == "closed" else "closed")
        bench.advance(seconds)
    assert amount() == near(before, 1e-12)


def test_a_nanopascal_is_right_beside_an_atmosphere(build):
    network = {
        "volumes": {
            "bottle": {"volume": 1e-3, "pressure": 1e5},
            "line": {"volume": 1e-6, "pressure": 0},
            "chamber": {"volume": 2e-2, "pressure": 0},
        },
        "valves": {
            "pinhole": {"between": ["bottle", "line"], "conductance": 1e-14, "state": "open"},
            "inlet": {"between": ["line", "chamber"], "conductance": 1e-2, "state": "open"},
        },
        "pumps": {"pump": {"at": "chamber", "speed": 1.0}},
        "leaks": {},
    }
    bench = build(**network)
    bench.advance(3e5)
    assert bench.read("p_chamber").value == near(exact_pressures(**network, seconds=3e5)["chamber"], 1e-12)
    assert bench.read("p_chamber").value == near(1e-9, 1e-5)


@pytest.mark.parametrize("seconds", [0.5, 3, 20, 180, 900])
def test_the_mcleod_lags_as_in_avs_appendix_i_equation_3(build, seconds):
    v1, v2, resistance, leak = 1e-3, 0.5e-3, 8400.0, 1e-5
    bench = build(
        volumes={"volume": {"volume": v1}, "mcleod": {"volume": v2}},
        conductances={"tube": {"between": ["volume", "mcleod"], "conductance": 1 / resistance}},
        leaks={"leak": {"into": "volume", "rate": leak / RT}},
    )
    bench.advance(seconds)
    lag = resistance * v1 / (v1 / v2 + 1)
    expected = leak / (v1 + v2) * (seconds + lag * math.expm1(-seconds / lag))
    assert bench.read("p_mcleod").value == near(expected, 1e-12)


DRIFTING = {
    "room": {"swing": 1.0, "period": 2e4},
    "zones": {"bath": {"set_point": 296.15, "lag": 600}, "body": {"follows": "bath", "lag": 600}},
    "volumes": {"upper": {"volume": 0.02}, "lower": {"volume": 0.02}, "tank": {"volume": 1e-3}},
    "conductances": {"orifice": {"between": ["upper", "lower"], "conductance": 0.03}},
    "pumps": {"turbo": {"at": "lower", "speed": 0.3, "swing": 0.01, "period": 3e4}},
    "leaks": {
        name: {"into": into, "rate": 1e-10, "permeation": 3000, "zone": "body", "reservoir": 1e-4}
        for name, into in [("one", "upper"), ("other", "tank")]
    },
}


def after_waits(build, waits, watched):
    bench = build(**DRIFTING)
    bench.set("bath", 320)
    for seconds in waits:
        bench.advance(seconds)
        if watched:
            bench.read("p_upper")
    return [bench.read(f"p_{name}").value for name in DRIFTING["volumes"]]


@settings(max_examples=20)
@given(st.lists(st.integers(1, 3000), min_size=2, max_size=12))
def test_cutting_a_wait_changes_nothing_and_watching_it_next_to_nothing(build, waits):
    whole = after_waits(build, [sum(waits)], watched=False)
    assert after_waits(build, waits, watched=False) == whole
    assert after_waits(build, waits, watched=True) == near(whole, 1e-4)
