import math

import pytest

from knudsen.hardware.instrument import InstrumentError


@pytest.mark.parametrize("lag", [200.0, 600.0, 1500.0])
@pytest.mark.parametrize("seconds", [100, 900, 7200])
def test_a_body_lags_a_bath_that_lags_its_set_point(build, lag, seconds):
    bench = build(
        zones={"bath": {"set_point": 300, "lag": 600}, "body": {"follows": "bath", "lag": lag}},
        thermometers={"t_bath": {"at": "bath"}, "t_body": {"at": "body"}},
    )
    bench.advance(50)
    bench.set("bath", 320)
    bench.advance(seconds)
    first = math.exp(-seconds / 600)
    if lag == 600:
        second = (1 + seconds / 600) * first
    else:
        second = (600 * first - lag * math.exp(-seconds / lag)) / (600 - lag)
    assert bench.read("t_bath").value == pytest.approx(320 - 20 * first, abs=1e-9)
    assert bench.read("t_body").value == pytest.approx(320 - 20 * second, abs=2e-3 if lag == 600 else 1e-9)


def test_insulation_damps_the_swing_of_the_room(build):
    bench = build(
        room={"swing": 1, "period": 3600},
        zones={"box": {"lag": 2000}},
        thermometers={"t_room": {}, "t_box": {"at": "box"}},
    )
    first = [bench.read(name).value - 296.15 for name in ("t_room", "t_box")]
    bench.advance(900)
    second = [bench.read(name).value - 296.15 for name in ("t_room", "t_box")]
    damped = 1 / math.hypot(1, 2 * math.pi * 2000 / 3600)
    assert list(map(math.hypot, first, second)) == pytest.approx([1, damped], rel=1e-9)


def test_an_oven_heats_a_sealed_volume_only_while_it_is_on(build):
    bench = build(
        zones={"oven": {"set_point": 523.15, "lag": 1000, "state": "off"}},
        volumes={"v": {"volume": 1e-3, "pressure": 296.15, "zone": "oven"}},
    )
    bench.advance(1e4)
    bench.move("oven", "on")
    bench.advance(1000)
    rise = 227 * -math.expm1(-1)
    assert bench.read("p_v").value == pytest.approx(296.15 + rise, rel=1e-12)
    bench.move("oven", "off")
    bench.advance(2000)
    assert bench.read("p_v").value == pytest.approx(296.15 + rise * math.exp(-2), rel=1e-12)


@pytest.mark.parametrize("kelvins", [25, -3, 1e4, math.nan])
def test_a_bath_refuses_an_impossible_set_point(build, kelvins):
    with pytest.raises(InstrumentError, match="bath takes 50 K to 1500 K"):
        build(zones={"bath": {"set_point": 300, "lag": 600}}).set("bath", kelvins)
