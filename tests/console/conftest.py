import time
from contextlib import ExitStack, suppress

import httpx
import pytest

from knudsen.engine.console.catalogue import Catalogue
from knudsen.engine.console.routes import Console
from knudsen.engine.console.runs import Runs
from knudsen.engine.console.serving import serving
from knudsen.engine.language.mistakes import InputError
from knudsen.engine.running.control import send_to_run

TOKEN = "t" * 24


@pytest.fixture(scope="session")
def eventually():
    """Wait for another process. The limit is only there to end a test that has failed."""

    def eventually(look):
        deadline = time.monotonic() + 90
        while not (found := look()):
            assert time.monotonic() < deadline, "it never came about"
            time.sleep(0.1)
        return found

    return eventually


@pytest.fixture(autouse=True)
def _no_run_is_left_going(tmp_path):
    yield
    for journal in tmp_path.glob("runs/*/journal.jsonl"):
        with suppress(InputError):
            send_to_run(journal.parent, "abort")


@pytest.fixture
def console(tmp_path):
    """A client of a console in this process. Its runs are real processes."""

    def console(station=None, simulate=False):
        served = Console(Catalogue(tmp_path, station and str(station), simulate), Runs(tmp_path / "runs"))
        address = stack.enter_context(serving(served, 0, TOKEN))
        return stack.enter_context(httpx.Client(base_url=address, timeout=90, trust_env=False))

    with ExitStack() as stack:
        yield console


@pytest.fixture
def sum_of_two(write):
    return write(
        """
        inputs:
          a: {unit: L}
          b: {default: 2 L}
        results:
          total: {formula: a + b, unit: L}
        """,
        "sum.yaml",
    )


@pytest.fixture
def by_hand(write):
    """A real station that needs no instrument, and beside it the procedure look.yaml."""
    write(
        """
        needs: {tap: valve, dial: {reads: Pa}}
        steps:
          - open: tap
          - read: {p: dial}
          - wait: 1 h
        results:
          p: {unit: Pa}
        """,
        "look.yaml",
    )
    return write(
        """
        format: 1
        id: by-hand
        roles:
          tap: {instrument: operator, label: the tap}
          dial: {instrument: operator, unit: Pa}
        """,
        "station.yaml",
    )
