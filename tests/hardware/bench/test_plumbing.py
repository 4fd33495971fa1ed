import math

import pytest

R = 8.31446261815324
RT = R * 296.15


def near(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def chambers(build, into, **sections):
    pump = {"at": "lower", "speed": 2.5, "frequency": 577} | sections.pop("pump", {})
    return build(
        volumes={"upper": {"volume": 0.02}, "lower": {"volume": 0.02}},
        conductances={"orifice": {"between": ["upper", "lower"], "conductance": 0.04, "stated_at": 298.15}},
        pumps={"turbo": pump},
        leaks={"leak": {"into": into, "rate": 1e-11}},
        tachometers={"f": {"of": "turbo"}},
        thermometers={"t": {}},
        **sections,
    )


@pytest.mark.parametrize("temperature", [288.0, 298.15, 310.0])
def test_two_chambers_obey_sp_250_38_equations_4_and_5(build, temperature):
    bench = chambers(build, "upper", room={"temperature": temperature})
    bench.advance(60)
    upper, lower = bench.read("p_upper").value, bench.read("p_lower").value
    conductance = 0.04 * math.sqrt(temperature / 298.15)
    assert upper / lower == near(1 + 2.5 / conductance, 1e-12)
    assert upper * 2.5 * conductance / (2.5 + conductance) / (R * temperature) == near(1e-11, 1e-12)


def test_pumping_speed_follows_the_frequency_that_is_read(build):
    bench = chambers(build, "lower", room={"swing": 1}, pump={"swing": 0.002, "period": 4e4})
    frequencies = []
    for _ in range(20):
        bench.advance(3100)
        frequencies.append(bench.read("f").value)
        speed = 2.5 * frequencies[-1] / 577
        assert bench.read("p_upper").value == near(1e-11 * R * bench.read("t").value / speed, 3e-5)
    assert max(frequencies) - min(frequencies) == near(2 * 0.002 * 577, 0.05)


def test_a_pump_runs_down_to_its_ultimate_only_while_it_is_on(build):
    bench = build(
        volumes={"v": {"volume": 1e-3, "pressure": 1e5}},
        pumps={"pump": {"at": "v", "speed": 5e-3, "ultimate": 1e-4, "state": "off"}},
        tachometers={"f": {"of": "pump"}},
    )
    bench.advance(100)
    assert (bench.read("p_v").value, bench.read("f").value) == near((1e5, 0), 1e-14)
    bench.move("pump", "on")
    bench.advance(4)
    assert bench.read("p_v").value == near(1e-4 + (1e5 - 1e-4) * math.exp(-20), 1e-12)


def test_a_getter_takes_the_outgassing_and_leaves_the_helium(build):
    bench = build(
        volumes={"v": {"volume": 7e-3}},
        pumps={"getter": {"at": "v", "speed": 0.05, "takes": "background"}},
        leaks={"helium": {"into": "v", "rate": 8e-12}},
        outgassing={"walls": {"into": "v", "rate": 1e-10}},
        detectors={"partial": {"at": "v"}},
    )
    bench.advance(900)
    helium = 8e-12 * RT * 900 / 7e-3
    assert bench.read("partial").value == near(helium, 1e-12)
    assert bench.read("p_v").value == near(helium + 1e-10 * RT / 0.05, 1e-12)


def test_static_expansion_between_volumes_at_two_temperatures(build):
    bench = build(
        zones={"warm": {"set_point": 300, "lag": 1}},
        volumes={"small": {"volume": 1e-4}, "large": {"volume": 1e-2, "zone": "warm"}},
        supplies={"bottle": {"pressure": 0}},
        valves={"fill": {"between": ["bottle", "small"]}, "expand": {"between": ["small", "large"]}},
    )
    bench.set("bottle", 5e4)
    for valve in ("fill", "expand"):
        bench.move(valve, "open")
        bench.advance(10)
        bench.move(valve, "closed")
    assert bench.read("p_large").value == near(5e4 / (1 + 100 * 296.15 / 300), 1e-12)


def test_a_valve_to_the_room_vents_with_background_gas(build):
    bench = build(
        room={"pressure": 99000},
        volumes={"v": {"volume": 0.02}},
        conductances={"vent": {"between": ["v", "room"], "conductance": 0, "adjustable": True}},
        detectors={"partial": {"at": "v"}},
    )
    bench.advance(50)
    bench.set("vent", 1e-4)
    bench.advance(200)
    assert bench.read("p_v").value == near(99000 * -math.expm1(-1), 1e-12)
    assert bench.read("partial").value == 0


def test_a_diverted_hole_fills_a_tank_with_real_nitrogen(build, monkeypatch):
    monkeypatch.setenv("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")  # They take seconds to load.
    from CoolProp.CoolProp import PropsSI

    t = 296.15
    bench = build(
        gas={
            "second_virial": (-131.21 + 0.65125 * t - 7.636e-4 * t**2) * 1e-6,
            "third_virial": (3454.2 - 11.35 * t + 1.513e-2 * t**2) * 1e-12,
        },
        volumes={"outlet": {"volume": 1e-12}, "tank": {"volume": 3.75e-3}},
        supplies={"regulator": {"pressure": 2e5}},
        leaks={"hole": {"into": "outlet", "rate": 1e-5, "fed_by": "regulator", "feed_pressure": 2e5}},
        diverters={"way": {"at": "outlet", "ways": {"out": "room", "collect": "tank"}, "state": "out"}},
        valves={"fill": {"between": ["regulator", "tank"]}},
        gauges={"inlet": {"at": "regulator"}},
    )
    bench.set("regulator", 3e5)
    bench.advance(600)
    assert (bench.read("p_tank").value, bench.read("inlet").value) == (0, 3e5)
    bench.move("way", "collect")
    bench.advance(1e4)
    bench.move("way", "out")
    bench.advance(600)
    density = 1.5e-5 * 1e4 / 3.75e-3
    # Compare Z and not p: CoolProp's nitrogen has an older gas constant, 6 ppm from today's.
    compressibility = PropsSI("Z", "Dmolar", density, "T", t, "Nitrogen")
    assert bench.read("p_tank").value == near(compressibility * density * RT, 2e-6)
    assert bench.read("p_tank").value < density * RT * (1 - 1e-4)
    bench.move("fill", "open")
    bench.advance(60)
    assert bench.read("p_tank").value == near(3e5, 1e-12)
