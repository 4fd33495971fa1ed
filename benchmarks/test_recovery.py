"""The long campaigns of crashes, kills and wire faults. What they demand is in ``campaigns``."""

import campaigns
import pytest
import rig

from knudsen import engine
from knudsen.engine.language.files import library_names


def test_a_crash_at_every_line(tmp_path):
    procedure, station = campaigns.files(tmp_path)
    whole = engine.run(procedure, station=station, simulate=True, record=tmp_path / "whole")
    records = list(campaigns.crash_at_every_line(whole.folder, tmp_path))
    for record in records:
        rig.assert_sound(record)
    print(f"{len(records)} crashes")
    assert len(records) == len(rig.entries(whole.folder)) - 1


def test_200_kills(tmp_path):
    print(tally := campaigns.kills(tmp_path, 200))
    assert tally["readings"]


def test_1000_wire_faults(tmp_path):
    print(tally := campaigns.wire_faults(tmp_path, 1000))
    assert tally["completed"] > tally["runs"] / 2
    assert not tally["unsafe"]


@pytest.mark.parametrize("name", library_names())
def test_each_library_procedure_can_be_resumed(name, tmp_path):
    """A stage that does not set up all that it relies on would give another result after a break."""
    whole = engine.run(name, simulate=True, record=tmp_path / "whole")
    lines = len(rig.entries(whole.folder))
    for record in campaigns.crash_at_every_line(whole.folder, tmp_path, stride=max(1, lines // 6)):
        assert record.status == "completed", f"{record.folder.name}: {record.reason}"
        for key, each in record.results.items():
            assert each.truth is None or abs(each.value - each.truth) < 4 * each.u, (
                f"{record.folder.name}: {key}"
            )
