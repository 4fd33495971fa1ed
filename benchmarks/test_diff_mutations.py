"""``knudsen diff`` against seeded edits of every library file. Run with -s to see the counts."""

from collections import Counter

import pytest
from mutations import MEANINGFUL, campaign, library, reach_campaign

REHEARSED = [
    "leak-rate-of-rise",
    "flowmeter-constant-pressure",
    "orifice-conductance",
    "volume-ratio-expansion",
]


def test_no_change_is_missed_and_none_invented():
    total, misjudged = Counter(), []
    for name in (names := library()):
        counts, wrong = campaign(name, cosmetic=15, meaningful=60)
        total += counts
        misjudged += wrong
    print(f"\n{len(names)} procedures and stations, {len(misjudged)} edits misjudged")
    for what, count in total.most_common():
        print(f"{count:7} {what}")
    assert not misjudged
    assert total["meaningful"] == 60 * len(names)
    assert all(total[edit.__name__] for edit in MEANINGFUL)


@pytest.mark.parametrize("name", REHEARSED)
def test_every_result_that_moves_was_named(name, tmp_path):
    moved, wrong = reach_campaign(name, 40, tmp_path)
    print(f"\n{name}: {moved} results moved, {len(wrong)} of them not named")
    assert moved
    assert not wrong
