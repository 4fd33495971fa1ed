import runpy
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from knudsen.hardware.drivers import connect
from knudsen.hardware.served import serve

WIRE = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("campaign.py"))))


@pytest.fixture
def wire():
    return WIRE


@pytest.fixture(params=WIRE.CASES)
def name(request):
    return request.param


@pytest.fixture(params=[False, True], ids=["socket", "pty"])
def pty(request):
    if request.param and sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    return request.param


@pytest.fixture
def bench():
    """Serve one of the campaign's cases, and connect its driver."""
    with ExitStack() as stack:

        def start(name, *, pty=False, states=(), timeout=1.0, **changes):
            case = WIRE.CASES[name]._replace(**changes)
            spec = case.spec(timeout)
            first = {case.switch: spec.offer(case.switch).states[-1]} if case.switch else {}
            plant = WIRE.Plant(case.span, first | dict(states))
            channels = case.channels() | {channel: channel for channel in dict(states)}
            served = stack.enter_context(serve(spec, channels, plant, pty=pty))
            instrument = stack.enter_context(closing(connect(served.spec)))
            return SimpleNamespace(case=case, plant=plant, served=served, instrument=instrument)

        yield start
