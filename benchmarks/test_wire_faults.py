"""1,000 seeded wire faults against the drivers, on sockets and pseudo-terminals. -s shows the table."""

import runpy
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

WIRE = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "hardware" / "served" / "campaign.py"))
COLUMNS = [*WIRE["KINDS"], "right", "given up", "unnoticeable", "wrong"]


def test_no_wrong_number_is_accepted_where_the_protocol_lets_it_be_noticed():
    def run(seed, case):
        halves = [False, sys.platform != "win32"]
        tallies = (
            WIRE["campaign"](case, 30, pty=pty, seed=2 * seed + half) for half, pty in enumerate(halves)
        )
        return sum(tallies, Counter())

    cases = WIRE["CASES"]
    with ThreadPoolExecutor(4) as threads:
        tallies = dict(zip(cases, threads.map(run, range(len(cases)), cases.values()), strict=True))
    total = tallies["all"] = sum(tallies.values(), Counter())
    print("\n", *(f"{heading:>12}" for heading in ["", *COLUMNS]), sep=" ")
    for name, tally in tallies.items():
        print("", f"{name:>12}", *(f"{tally[column]:>12}" for column in COLUMNS))
    assert sum(total[kind] for kind in WIRE["KINDS"]) >= 1000
    assert total["wrong"] == 0
    assert total["recovered"] == 2 * len(cases)
    assert all(tally["right"] > tally["given up"] for tally in tallies.values())
