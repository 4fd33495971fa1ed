format: 1
id: every-step
version: 1.0.0
title: Every kind of step
about: A sample of the language, and no method.
simulated_station: simulated.yaml
needs:
  pump: valve
  inlet: {states: [open, closed], about: To the leak}
  turbo: switch
  gauge: {reads: Pa}
  probe: {reads: °C}
  head: {reads: Pa}
  bath: {sets: °C}
  supply: {sets: Pa}
inputs:
  volume: {unit: L}
  reference: {unit: L}
  a: {value: 1, standard: 1 %, dof: 9}
  b: {value: 1, expanded: 2 %, k: 2}
  c: {value: 0, triangular: 0.01}
  d: {value: 0, arcsine: 0.01}
choices: {gas: [N2, He]}
correlations: [{between: [a, b], r: 0.3}]
tables:
  points: {columns: {T: °C}}
interlocks: [{keep: probe < 80 °C, otherwise: Far too hot., every: 1 min}]
safe_state: [{close: inlet}, {open: pump}, {wait: 1 s}, {note: Safe.}]
steps:
  - {confirm: Fit the leak., task: fit, clause: "1"}
  - {ask: serial, prompt: Serial number, unit: 1, between: [1, 99]}
  - {switch: turbo, to: on}
  - {ramp: bath, from: 23 °C, to: 60 °C, over: 2 min, every: 1 min}
  - {wait_until: probe > 55 °C, every: 2 min, timeout: 1 h}
  - {adjust: supply, until: head, matches: 300 Pa, within: 1 %, between: [1 Pa, 1 kPa], start: 100 Pa, wait: 1 min, tries: 5}
  - open: inlet
  - for_each: point
    in: points
    steps:
      - {set: bath, to: point.T}
      - stage: measure
        interlocks:
          - {keep: probe < 50 °C, otherwise: Hot., action: hold, resume_when: probe < 40 °C, timeout: 1 h, every: 1 min}
        steps:
          - repeat: 3
            counter: pass
            until: pass == 2
            steps:
              - {call: rise.yaml, with: {rows: 4}, roles: {sensor: gauge}, as: one}
              - {collect: rises, row: {rate: one.rate, T: probe}}
  - if: gas == "He"
    then: [{read: {factor: 2}}]
    else: [{read: {factor: 1}}]
  - {check: serial > 50, otherwise: An early one., action: warn}
formulas:
  flow: (a * b + c + d) * factor * volume * mean(rises.rate)
results:
  flow: {unit: Pa L/s, classic: nist}
  ratio: {formula: volume / reference, unit: 1, k: 2}
  rates: {columns: {T: {formula: rises.T, unit: °C}, rate: {formula: rises.rate, unit: Pa/s}}}
checks: [{check: flow > 0}]
certificate:
  results:
    - values: {Throughput: flow}
