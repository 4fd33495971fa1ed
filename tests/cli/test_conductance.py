import json
import math
from pathlib import Path

import pytest

from knudsen.engine.evaluation.ducts import transmission
from knudsen.engine.language.mistakes import InputError

TUBE = ["tube", "--diameter", "20 mm", "--length", "1 cm"]
L_OVER_R_1 = 0.671983901919


@pytest.fixture
def solved(knudsen):
    return lambda *arguments: json.loads(knudsen("conductance", *arguments, "--json").stdout)


def test_a_tube_without_and_with_a_gas(solved):
    assert solved(*TUBE)["transmission"] == pytest.approx(L_OVER_R_1, abs=1e-10)
    assert "conductance" not in solved(*TUBE)
    speed = math.sqrt(8 * 8.314462618 * 293.15 / (math.pi * 0.0280134))
    document = solved(*TUBE, "--gas", "N2", "--temperature", "20 °C")
    assert document["conductance"] == pytest.approx(L_OVER_R_1 * math.pi * 1e-4 * speed / 4)
    assert document["warnings"] == []
    assert "23 °C" in solved(*TUBE, "--gas", "N2")["warnings"][0]


def test_a_narrowing_cone_is_referred_to_its_inlet_and_its_throat(solved):
    wide = 2 + 4 * math.tan(math.radians(30))
    document = solved("cone", "--inlet-diameter", f"{wide} m", "--outlet-diameter", "2 m", "--length", "2 m")
    assert document["throat_transmission"] == pytest.approx(0.917712942453, abs=1e-10)
    assert document["transmission"] == pytest.approx(0.917712942453 * (2 / wide) ** 2, abs=1e-10)


def test_the_orifice_of_nist_sp_250_34(knudsen):
    sizes = ["--throat-diameter", "0.4425 in", "--ball-diameter", "0.625 in", "--depth", "0.015 in"]
    assert "referred to the throat  0.99167593" in knudsen("conductance", "lapped", *sizes).stdout


@pytest.mark.parametrize(
    ("pascals", "warning"), [(1e-3, ""), (0.1, "not quite molecular"), (10, "does not apply")]
)
def test_the_pressure_tells_whether_the_flow_is_molecular(solved, pascals, warning):
    document = solved(*TUBE, "--gas", "N2", "--temperature", "20 °C", "--pressure", f"{pascals} Pa")
    assert document["mean_free_path"] * pascals == pytest.approx(6.5e-3, rel=0.01)
    assert document["knudsen_number"] == pytest.approx(document["mean_free_path"] / 0.02)
    assert warning in document["warnings"][0] if warning else not document["warnings"]


def test_a_profile_in_two_units(solved):
    Path("wall.csv").write_text("z (cm);r (mm)\n0;2\n0,2;2\n0,2;1\n0,4;1\n")
    assert solved("profile", "wall.csv")["transmission"] == pytest.approx(0.124865, abs=7e-5)


def test_a_profile_needs_its_unit_and_every_corner(solved):
    Path("wall.csv").write_text("z,r\n0,1\n1,1\n")
    assert "--unit UNIT" in solved("profile", "wall.csv")["mistakes"][0]["message"]
    assert solved("profile", "wall.csv", "--unit", "mm")["transmission"] == pytest.approx(
        L_OVER_R_1, abs=1e-5
    )
    Path("wall.csv").write_text("z (mm),r (mm)\n0,2\n1,l\n2,2\n")
    assert solved("profile", "wall.csv")["mistakes"][0]["line"] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tube", "--diameter", "20", "--length", "1 m"], "diameter: 20 is a pure number"),
        (["tube", "--diameter", "-2 mm", "--length", "1 m"], "greater than zero"),
        (
            ["lapped", "--throat-diameter", "2 mm", "--ball-diameter", "1 mm", "--depth", "0 m"],
            "falls through",
        ),
        ([*TUBE, "--gas", "Xe"], "no gas 'Xe'"),
        ([*TUBE, "--pressure", "1 Pa"], "needs a gas"),
        (["profile", "absent.csv"], "no such file"),
    ],
)
def test_refusals(knudsen, arguments, message):
    result = knudsen("conductance", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_python_takes_si_numbers_or_text():
    assert transmission("tube", diameter=0.02, length="10 mm").transmission == pytest.approx(L_OVER_R_1)
    for shape, dimensions in [("pipe", {}), ("tube", {"radius": 1}), ("profile", {"z": "a", "r": [1]})]:
        with pytest.raises(InputError):
            transmission(shape, **dimensions)
