import json
import math

import pytest
from pytest import approx


def test_standard_deviations_are_pooled_by_their_degrees_of_freedom(measure, knudsen):
    for serial, values in {"A": [9, 10, 11], "B": [98, 102], "C": [5]}.items():
        for value in values:
            measure(f"r{value}", value, serial=serial)
    found = json.loads(knudsen("history", "pool", "flow", "--json").stdout)
    assert (found["s"], found["dof"]) == approx((math.sqrt((2 * 1 + 1 * 8) / 3), 3))
    assert found["relative"] == approx(math.sqrt((2 * 0.1**2 + 8 / 100**2) / 3))
    assert found["warnings"] == []
    assert "Pooled s = 1.8 mol/s, or 8.3 %, with 3 degrees" in knudsen("history", "pool", "flow").stdout
    assert "no group has two runs" in knudsen("history", "pool", "flow", "--item=C").stderr
    assert "this run has no operator" in knudsen("history", "pool", "flow", "--by=operator").stderr


def test_a_decay_is_not_scatter(measure, knudsen):
    measure("a", 100, "2020-01-01", serial="A")
    measure("b", 100 * 0.9**4, "2024-01-01", serial="A")
    found = json.loads(knudsen("history", "pool", "flow", "--decay=10 %/year", "--json").stdout)
    assert found["s"] == approx(0, abs=1e-9)


def compared(knudsen, *arguments):
    done = knudsen("history", "compare", "flow", *arguments, "--json")
    return json.loads(done.stdout)["normalised_error"], done.exit_code


def test_the_normalised_error_against_another_laboratory(measure, knudsen):
    folder = measure("a", 150)  # U is 3 mol/s
    assert compared(knudsen, folder, "--value=146 mol/s", "--expanded=4 mol/s") == approx((4 / 5, 0))
    assert compared(knudsen, folder, "--value=200000 mmol/s", "--expanded=2 %") == approx((-50 / 5, 1))
    later = "--value=9.375 mol/s", "--expanded=1 %", "--on=2024-01-01", "--decay=50 %/year"
    assert compared(knudsen, folder, *later) == approx((0, 0), abs=1e-9)


def test_an_error_that_two_runs_share_does_not_excuse_their_difference(measure, knudsen):
    one, other = measure("a", "100 ± 0.3"), measure("b", "102 ± 0.4")
    expected = -2 / (2 * math.hypot(0.3, 0.4, 0.01 * 2))
    assert compared(knudsen, one, f"{other}:flow") == approx((expected, 1))
    assert "En = -2.00: the two do not agree." in knudsen("history", "compare", "flow", one, other).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give either"),
        (["runs/a"], "compare two separate measurements"),
        (["--value=1 Pa", "--expanded=1 %"], "--value: 1 Pa is a pressure"),
        (["--value=1 mol/s", "--expanded=0.1"], "--expanded: this is a pure number"),
        (["--value=1 mol/s", "--expanded=1 %", "--decay=3 year"], "add --on DATE"),
    ],
)
def test_a_bad_comparison_is_refused(measure, knudsen, arguments, message):
    assert message in knudsen("history", "compare", "flow", measure("a", 1), *arguments).stderr
