import textwrap

import pytest
import rig


@pytest.fixture
def station(write):
    return write(rig.STATION, "rig.yaml")


@pytest.fixture
def rehearse(run, write, station):
    """Rehearse, on the rig, sections that follow its needs and safe state."""

    def rehearse(text, **options):
        path = write(rig.HEADING + textwrap.dedent(text))
        return run(path, **{"station": station, "simulate": True, **options})

    return rehearse
