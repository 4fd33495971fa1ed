import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from knudsen.engine.history.control import Chart
from knudsen.engine.history.series import read_decay
from knudsen.engine.language.mistakes import InputError

STEADY = [10.1, 9.9, 10.0, 10.2, 9.8, 10.0, 10.1, 9.9, 10.05, 9.95]


def test_the_limits_are_a_prediction_interval(series):
    """JCGM 100, table G.2: t is 6.62 for 99.73 % and 4 degrees of freedom."""
    lower, centre, upper = Chart(series([1, 2, 3, 4, 5])).lines(np.zeros(1))
    reach = 6.62 * math.sqrt(2.5) * math.sqrt(1 + 1 / 5)
    assert [lower[0], centre[0], upper[0]] == approx([3 - reach, 3, 3 + reach], abs=0.01)


def test_a_stable_standard_gives_a_false_alarm_as_rarely_as_stated(series):
    """The chance that a later run is outside, averaged over baselines of twelve runs."""
    generator, chances = np.random.default_rng(1), []
    for _ in range(1000):
        lower, _, upper = Chart(series(generator.normal(size=12))).lines(np.zeros(1))
        chances.append((math.erfc(-lower[0] / 2**0.5) + math.erfc(upper[0] / 2**0.5)) / 2)
    assert np.mean(chances) == approx(0.0027, abs=3 * stats.sem(chances))


def test_a_wild_run_does_not_hide_itself(series):
    chart = Chart(series([*STEADY[:4], 11.5, *STEADY[4:]]))
    assert [(row, flag) for row, flag in enumerate(chart.flags) if flag] == [(4, "above the upper limit")]
    assert chart.s == approx(np.std(STEADY, ddof=1))


def test_a_small_lasting_shift_is_flagged(series):
    flags = Chart(series([*STEADY, *[10.1] * 8]), baseline=10).flags
    assert flags == [""] * 17 + ["8 in a row above the centre"]


def test_equal_values_are_in_control(series):
    assert not any(Chart(series([0.1] * 12)).flags)


def test_decay_is_allowed_for(series):
    years = np.arange(20) / 10
    values = np.tile(STEADY, 2) * np.exp(-years / 3)
    assert Chart(series(values), baseline=4).flags[-1]
    assert not any(Chart(series(values), 1 / 3, baseline=5).flags)
    fitted, peer = Chart(series(values), "fit"), stats.linregress(years, np.log(values))
    assert fitted.yearly_loss == approx((1 - math.exp(peer.slope), math.exp(peer.slope) * peer.stderr))
    lower, centre, upper = fitted.lines(np.zeros(1))
    assert math.log(centre[0]) == approx(peer.intercept)
    reach = stats.t.ppf(stats.norm.cdf(3), 18) * math.hypot(fitted.s, peer.intercept_stderr)
    assert math.log(upper[0] / lower[0]) == approx(2 * reach)


def test_a_time_constant_and_a_yearly_loss_are_not_confused():
    """NIST SP 250-38, section 6: a time constant of 3 years loses 28 % in one."""
    assert read_decay("3 year") == approx(1 / 3)
    assert read_decay("28 %/year") == approx(1 / 3, abs=0.006)


@pytest.mark.parametrize("text", ["2 %", "0.02", "100 %/year", "-1 %/year", "1 %/day", "0 year", "quick"])
def test_any_other_decay_is_refused(text):
    with pytest.raises(InputError, match="--decay"):
        read_decay(text)


@pytest.mark.parametrize(("values", "decay"), [([1, 2], None), ([1, 2, 3], "fit"), ([1, 2, -3, 4], 0.1)])
def test_what_cannot_be_charted_is_refused(series, values, decay):
    with pytest.raises(InputError):
        Chart(series(values), decay)


def test_the_command_judges_the_latest_run(measure, knudsen):
    for day, value in enumerate(STEADY[:6], 1):
        folder = measure(f"r{day}", value, f"2020-01-0{day}", serial="A", item="漏")
    shutil.copytree(folder, "runs/copy")
    measure("rejected", -1)
    done = knudsen("history", "chart", "flow", "--decay=2 %/year")
    assert (done.exit_code, done.stdout.splitlines()[-1]) == (0, "The latest run is in control.")
    assert "it was rejected" in done.stderr
    assert "it repeats another" in done.stderr
    measure("last", 12, "2020-02-01", serial="B", item="漏")
    done = knudsen("history", "chart", "flow", "--json", "--plot=chart.svg")
    assert done.exit_code == 1
    assert [point["flag"] for point in json.loads(done.stdout)["points"]] == [""] * 6 + [
        "above the upper limit"
    ]
    assert "the runs differ in serial (A and B)" in done.stderr
    assert "out of control" in Path("chart.svg").read_text()
    assert "draw a .svg instead" in knudsen("history", "chart", "flow", "--plot=chart.png").stderr
    assert "did you mean flow?" in knudsen("history", "chart", "flw").stderr


def test_simulated_runs_never_join_real_ones(run, knudsen, tmp_path):
    for simulate in (True, False):
        procedure = "steps: [{note: Nothing.}]\nresults: {x: {formula: 1, unit: 1}}"
        run(procedure, simulate=simulate, record=tmp_path / "runs" / str(simulate))
    assert "add --real or --simulated" in knudsen("history", "chart", "x").stderr
