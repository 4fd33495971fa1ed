format: 1
id: ion-gauges-on
version: 1.0.0
title: Light the filaments, once the pressure allows

source: NIST Special Publication 250-34, IV
include: [expander.yaml, ion-gauges.yaml]

steps:
  - wait_until: chamber_pressure < 1e-3 Pa
    every: 5 min
    timeout: 12 h
    otherwise: The pressure is too high to light a filament. Look for a leak.
    clause: IV, Bake-Out
  - {switch: filament_1, to: "on", clause: "IV, Bake-Out"}
  - {switch: filament_2, to: "on", clause: "IV, Bake-Out"}
  - {switch: collector_filament, to: "on", clause: "IV, Bake-Out"}
  - confirm: Set each ion gauge's biases and emission as for its calibration, and zero its electrometer.
    clause: IV, Day Prior
