"""Each library procedure on 100 simulated benches. -s shows the table, and -k ID picks a procedure.

The scatter is the root mean square of result less truth, so a bias counts in it. Each row must pass.
"""

import runpy
import shutil
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from knudsen import engine

LIBRARY = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "procedures" / "test_library.py"))
SEEDS = range(1, 101)


@pytest.fixture
def pool():
    processes = ProcessPoolExecutor()
    yield processes
    processes.shutdown(cancel_futures=True)


def rehearsals(name, pool, folder):
    runs = [pool.submit(engine.run, name, simulate=True, seed=n, record=folder / str(n)) for n in SEEDS]
    for seed, run in zip(SEEDS, runs, strict=True):
        record = run.result()
        assert record.status == "completed", f"seed {seed}: {record.reason}"
        shutil.rmtree(record.folder)
        yield record


def judged(estimates):
    """The share of intervals that cover the truth, and the mean u over the scatter."""
    error, u, expanded = np.array([(each.value - each.truth, each.u, each.U) for each in estimates]).T
    return np.mean(abs(error) <= expanded), u.mean() / np.sqrt(np.mean(error**2))


def span(numbers):
    return " to ".join(dict.fromkeys(f"{each:.2f}" for each in (min(numbers), max(numbers))))


@pytest.mark.parametrize("name", LIBRARY["PROCEDURES"])
def test_intervals_cover_the_truth_and_are_not_padded(name, pool, tmp_path):
    procedure = engine.load(name)
    if not (procedure.file.steps and procedure.file.results):
        pytest.skip("it measures nothing on a bench")
    figures = defaultdict(lambda: defaultdict(list))
    for record in rehearsals(name, pool, tmp_path):
        for (figure, row), estimate in LIBRARY["with_truth"](record).items():
            figures[figure][row].append(estimate)
    assert figures, "the station states no truth"

    print(f"\n{name:<40}{'coverage':>14}{'u / scatter':>14}  mean u")
    failed = []
    for figure, rows in figures.items():
        coverages, ratios = zip(*map(judged, rows.values()), strict=True)
        estimates = [each for row in rows.values() for each in row]
        u = np.mean([each.u for each in estimates])
        print(f"  {figure:<38}{span(coverages):>14}{span(ratios):>14}  {u:.2g} {estimates[0].unit}")
        if not (min(coverages) >= 0.88 and all(1 / 1.5 <= ratio <= 1.5 for ratio in ratios)):
            failed.append(figure)
    assert not failed
