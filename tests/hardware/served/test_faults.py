"""The drivers against the served protocols, on bad wires."""

import itertools
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from knudsen.hardware.drivers import Link
from knudsen.hardware.instrument import NotYet
from knudsen.hardware.served import Faults


@pytest.mark.parametrize("kind", ["late", "split", "dropped", "disconnected"])
def test_a_bad_reply_is_never_the_answer_to_a_later_query(bench, pty, kind):
    b = bench("370", pty=pty, timeout=0.25)
    b.served.faults.inject(kind, containing=b"E-")
    for channel in ("ion 1", "ion 2", "ion 1"):
        reading = b.instrument.read(channel)
        assert b.plant.given[-1][0] == channel
        assert b.case.agrees(reading, b.plant.given[-1][1])
    assert [fault.kind for fault in b.served.faults.log] == [kind]


def test_a_reading_is_timed_by_the_exchange_that_gave_it(bench):
    b = bench("370", timeout=0.25)
    b.served.faults.inject("dropped", containing=b"E-")
    start = time.monotonic()
    assert start + 0.25 < b.instrument.read("ion 1").at < time.monotonic()


def test_a_rotor_gauges_result_survives_the_loss_of_its_reply(bench):
    b = bench("srg3", timeout=0.25)
    results = iter([2e-4])

    def once(channel):
        b.plant.values[channel] = next(results, NotYet("still measuring"))
        return type(b.plant).read(b.plant, channel)

    b.plant.read = once
    b.served.faults.inject("dropped", containing=b"E-04")
    assert b.instrument.read("pressure").value == 2e-4
    with pytest.raises(NotYet):
        b.instrument.read("pressure")


@pytest.mark.parametrize(("start", "state", "times"), [("off", "on", 1), ("on", "off", 2)])
def test_only_a_command_that_is_safe_to_repeat_is_sent_again(bench, start, state, times):
    b = bench("937b", states={"power 3": start}, timeout=0.25)
    b.served.faults.inject("dropped", containing=b"ACKO")
    b.instrument.move("power 3", state)
    assert b.plant.commands == times * [("power 3", state)]


def test_ctrl_c_at_any_step_of_an_exchange_leaves_the_link_usable(bench, pty, monkeypatch):
    """The interrupt comes after the request has gone to the link's thread, as a signal's would."""
    b = bench("34970a", pty=pty)
    run = Link._run
    for step in itertools.count():
        calls = itertools.count()

        def interrupted(link, session, verb, job, seconds, step=step, calls=calls):
            if next(calls) != step:
                return run(link, session, verb, job, seconds)
            session._jobs.put((job, type(session._jobs)()))
            time.sleep(0.002)
            raise KeyboardInterrupt

        b.instrument.close()
        b.plant.states["relay 201"] = "closed"
        with monkeypatch.context() as patch:
            patch.setattr(Link, "_run", interrupted)
            try:
                b.instrument.read("rtd 102")
                break
            except KeyboardInterrupt:
                pass
        b.instrument.move("relay 201", "open")
        assert b.plant.states["relay 201"] == "open"
        assert b.case.agrees(b.instrument.read("volts 101"), b.plant.given[-1][1])
    assert step >= 8


def test_faults_follow_their_script_and_then_their_seed():
    def fates(seed):
        faults = Faults(seed, garbled=0.5, script=[None, "dropped"])
        return [faults.strike(b"1.20E-07\r\n") for _ in range(20)]

    assert fates(1) == fates(1) != fates(2)
    assert [fault and fault.kind for fault in fates(1)[:2]] == [None, "dropped"]


def test_a_short_campaign(wire, pty):
    def run(seed, case):
        return wire.campaign(case, 4, pty=pty, seed=seed + 100 * pty)

    with ThreadPoolExecutor(6) as threads:
        tally = sum(threads.map(run, itertools.count(), wire.CASES.values()), Counter())
    assert tally["wrong"] == 0
    assert tally["recovered"] == len(wire.CASES)
    assert tally["right"] > tally["given up"]
    assert all(tally[kind] for kind in wire.KINDS)
