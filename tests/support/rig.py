"""A small station with one of everything, a procedure for it, and what must hold of any run on it."""

import json
from pathlib import Path

STATION = """\
format: 1
id: rig
instruments:
  tpg: {driver: pfeiffer-tpg26x, address: "TCPIP::127.0.0.1::1::SOCKET", timeout: 0.3 s, retries: 6}
  daq: {driver: keysight-34970a, address: "TCPIP::127.0.0.1::2::SOCKET", timeout: 0.3 s, retries: 6}
roles:
  pump: {instrument: daq, channel: relay 201, states: {open: closed, closed: open}}
  inlet: {instrument: daq, channel: relay 202, states: {open: closed, closed: open}}
  vent: {instrument: daq, channel: relay 203, states: {open: closed, closed: open}}
  gauge: {instrument: tpg, channel: 1, unit: Pa, gain: {standard: 1 %}}
  probe: {instrument: daq, channel: rtd 101, unit: °C}
  bath: {instrument: operator, unit: °C, limits: [0 °C, 90 °C]}
  supply: {instrument: operator, unit: Pa}
  head: {instrument: operator, unit: Pa}
inputs:
  volume: 2 L
forbidden:
  - when: {pump: open, vent: open}
    because: air would reach the pump
safe_state:
  - close: [inlet, vent]
simulation:
  bench:
    zones:
      bath: {lag: 100 s, set_point: 23 °C}
    volumes:
      chamber: {volume: 1.999 L}
      port: {volume: 1 mL}
      foreline: {volume: 1 L}
      manifold: {volume: 1 L}
    supplies:
      supply: {pressure: 100 Pa}
    valves:
      pump: {between: [chamber, foreline]}
      inlet: {between: [chamber, port]}
      vent: {between: [chamber, room]}
    conductances:
      feed: {between: [supply, manifold], conductance: 1 L/s}
    pumps:
      turbo: {at: foreline, speed: 10 L/s}
    leaks:
      leak: {into: port, rate: 0.02 Pa L/s @ 23 °C}
    gauges:
      gauge: {at: chamber, full_scale: 100 Pa}
      head: {at: manifold, full_scale: 1e5 Pa, nonlinearity: 30 %, zero: 5 Pa}
    thermometers:
      probe: {at: bath}
  answers: {serial: 42}
  truth: {flow: 0.02 Pa L/s}
"""

HEADING = """\
format: 1
id: test
version: 1.0.0
title: A test
needs:
  pump: valve
  inlet: valve
  vent: valve
  gauge: {reads: Pa}
  probe: {reads: °C}
  head: {reads: Pa}
  bath: {sets: °C}
  supply: {sets: Pa}
safe_state:
  - close: [inlet, vent]
  - open: pump
"""

RISES = (
    HEADING
    + """\
inputs:
  volume: {unit: L}
steps:
  - close: vent
  - open: inlet
  - repeat: 2
    steps:
      - stage: rise
        steps:
          - open: pump
          - settle: gauge
            within: 0.01 Pa
            readings: 2
            every: 1 min
            timeout: 1 h
          - close: pump
          - record: rise
            read: {p: gauge}
            every: 5 min
            count: 4
          - collect: rises
            row: {rate: "slope(rise.t, rise.p)", rows: count(rise)}
  - stage: vent
    steps:
      - close: inlet
      - open: vent
results:
  flow: {formula: volume * mean(rises.rate), unit: Pa L/s}
  rows: {formula: sum(rises.rows), unit: 1}
"""
)

SAFE = {"pump": "open", "inlet": "closed", "vent": "closed"}


def entries(folder):
    return [json.loads(line) for line in (Path(folder) / "journal.jsonl").read_text().splitlines()]


def valves(folder):
    """The states in which the journal leaves the valves. It fails if a forbidden one came about."""
    states = {}
    for entry in entries(folder):
        if entry["kind"] == "move":
            states[entry["role"]] = entry["state"]
            assert (states.get("pump"), states.get("vent")) != ("open", "open")
    return states


def assert_sound(record):
    """RISES has used each of its readings once, found the leak, and left the bench safe."""
    assert record.status == "completed", record.reason
    assert record.results["rows"].value == 8
    flow = record.results["flow"]
    assert abs(flow.value - flow.truth) < 3 * flow.u < 0.04 * flow.truth
    assert valves(record.folder) == SAFE
