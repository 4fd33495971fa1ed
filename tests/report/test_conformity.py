"""The rate is 2.000 Pa/s, and U is 0.040 Pa/s."""

import json

import pytest


@pytest.mark.parametrize(
    ("limits", "simple", "guarded"),
    [
        ("1.9 Pa/s..2.05 Pa/s", "Pass", "Pass"),
        ("..2.04 Pa/s", "Pass", "Pass"),
        ("..2.039 Pa/s", "Pass", "Conditional pass"),
        ("120 Pa/min..", "Pass", "Conditional pass"),
        ("2.0001 Pa/s..", "Fail", "Conditional fail"),
        ("..1.96 Pa/s", "Fail", "Conditional fail"),
        ("1 Pa/s..1.959 Pa/s", "Fail", "Fail"),
    ],
)
def test_each_rule_decides_on_the_unrounded_value(run, line, knudsen, limits, simple, guarded):
    report = ("report", run(line()).folder, "--csv=a.csv", "--json", f"--tolerance=rate={limits}")
    assert json.loads(knudsen(*report).stdout)["conformity"] == {"Rate": simple}
    assert json.loads(knudsen(*report, "--guard-band").stdout)["conformity"] == {"Rate": guarded}


def test_a_procedure_states_its_own_tolerances(run, line, words):
    section = """\
tolerances:
  - {of: rate, upper: limit, guard_band: yes, specification: Data sheet 3}
  - {of: points.pressure, lower: 2 Pa, upper: 6 Pa}
"""
    text = words(run(line(section), inputs={"limit": "2.02 Pa/s"}).folder)
    assert "Specification Data sheet 3 Tolerance at most 2.02 Pa/s Decision rule Guard band" in text
    assert "Decision Conditional pass" in text
    assert "at least 0.02 mbar and at most 0.06 mbar Decision rule Simple acceptance" in text
    assert "Decision Fail; not passed in row 1, 4" in text


@pytest.mark.parametrize(
    ("tolerance", "message"),
    [
        ("rat=..1 Pa/s", "did you mean rate?"),
        ("rate=1 Pa/s", "write LOW..HIGH"),
        ("rate=1 Pa/s...5 Pa/s", "write LOW..HIGH"),
        ("rate=1..2 Pa/s", "a pure number where"),
        ("rate=3 Pa/s..1 Pa/s", "exchange them"),
    ],
)
def test_a_bad_tolerance_is_refused(run, line, knudsen, tolerance, message):
    assert message in knudsen("report", run(line()).folder, "--tolerance", tolerance).stderr
