import math

import pytest

R = 8.31446261815324
RT = R * 296.15
YEAR = 3.1536e7


def near(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def pumped(build, into="v", lag=600, **leak):
    """The pressure in v, in pascals, is the leak's flow in mol/s."""
    return build(
        zones={"bath": {"set_point": 296.15, "lag": lag}},
        volumes={"v": {"volume": 1e-3}, "tank": {"volume": RT}},
        pumps={"pump": {"at": "v", "speed": RT}},
        leaks={"leak": {"into": into, "zone": "bath", **leak}},
    )


@pytest.mark.parametrize(("celsius", "printed"), [(0, 2.16e-12), (23, 5.51e-12), (50, 1.41e-11)])
def test_a_permeation_leak_gives_the_table_of_sp_250_38_appendix_e(build, celsius, printed):
    bench = pumped(build, rate=4.8708e-10 * 296.15 * math.exp(-3012.46 / 296.15), permeation=3012.46)
    bench.set("bath", 273.15 + celsius)
    bench.advance(2e4)
    assert float(f"{bench.read('p_v').value:.3g}") == printed


def test_a_permeation_leak_follows_its_temperature_while_the_bath_moves(build):
    def rate(t):
        kelvins = 323.15 - 27 * math.exp(-t / 600)
        return 1e-10 * kelvins / 296.15 * math.exp(3000 / 296.15 - 3000 / kelvins)

    flowing, gathering = (pumped(build, into, rate=1e-10, permeation=3000) for into in ("v", "tank"))
    for bench in (flowing, gathering):
        bench.set("bath", 323.15)
    for seconds in (7, 100, 500, 3000):
        flowing.advance(seconds)
        gathering.advance(seconds)
        now = round(flowing.now)
        assert flowing.read("p_v").value == near(rate(now), 2e-5)
        assert gathering.read("p_tank").value == near(
            sum(rate((i + 0.5) / 4) for i in range(4 * now)) / 4, 1e-5
        )


def test_a_linear_leak_obeys_sp_250_38_equation_28(build):
    bench = pumped(build, rate=1e-9, coefficient=-0.003)
    bench.set("bath", 316.15)
    bench.advance(2e4)
    assert bench.read("p_v").value == near(0.94e-9, 1e-9)


def test_a_reservoir_decays_as_in_sp_250_38_equation_43(build):
    held = 1e6 * 200e-6 / RT
    flowing, gathering = (pumped(build, into, rate=1e-9, reservoir=held) for into in ("v", "tank"))
    flowing.advance(YEAR)
    gathering.advance(YEAR)
    left = math.exp(-1e-9 * YEAR / held)
    assert round(100 * (1 - left)) == 32
    assert flowing.read("p_v").value == near(1e-9 * left, 2e-6)
    assert gathering.read("p_tank").value == near(held * (1 - left), 1e-7)


def test_an_air_leak_follows_the_barometer(build):
    bench = build(
        room={"pressure": 0.96 * 101325},
        volumes={"v": {"volume": RT}},
        leaks={"leak": {"into": "v", "rate": 1e-8, "fed_by": "room"}},
    )
    bench.advance(100)
    assert bench.read("p_v").value == near(0.96e-6, 1e-12)


def test_a_bake_empties_the_walls_and_air_fills_them_again(build):
    bench = build(
        zones={"oven": {"set_point": 423.15, "lag": 1e-3, "state": "off"}},
        volumes={"v": {"volume": 0.02, "zone": "oven"}},
        pumps={"pump": {"at": "v", "speed": 1.0}},
        outgassing={"water": {"into": "v", "rate": 1e-10, "activation": 6000, "reservoir": 4e-4}},
        tasks={"open_up": {"vent": "v"}},
    )
    hot = 1e-10 * math.exp(6000 / 296.15 - 6000 / 423.15)
    left = math.exp(-hot * 43200 / 4e-4)
    assert left < 0.01
    bench.move("oven", "on")
    bench.advance(43200)
    assert bench.read("p_v").value == near(hot * left * R * 423.15, 1e-4)
    bench.move("oven", "off")
    bench.advance(10)
    assert bench.read("p_v").value == near(1e-10 * left * RT, 1e-4)
    bench.perform("open_up")
    bench.advance(10)
    assert bench.read("p_v").value == near(1e-10 * RT, 1e-4)
