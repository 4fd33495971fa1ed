format: 1
id: gauge-spinning-rotor
version: 1.0.0
title: Accommodation coefficients of spinning rotor gauges, against the orifice-flow standard

source: NIST Special Publication 250-34, equations 1 to 9, section IV and Appendix B
about: >
  The rotors' residual drag is followed overnight against their frequency. They are then compared with
  the pressure that a measured flow generates. A coefficient holds for one gas, below 0.1 Pa.
simulated_station: high-vacuum-standard
include: [parts/expander, parts/flowmeter, parts/rotors]

inputs:
  calibration_pressure: {default: 5e-3 Pa}
  strokes: {default: 2, about: How many times the calibration is made}

safe_state:
  - {set: regulator, to: 0 Pa}
  - close: [upper_valve, lower_valve]

steps:
  - stage: the day before
    clause: IV, Day Prior
    steps:
      - check: 1e-3 Pa <= calibration_pressure <= 1e-2 Pa
        otherwise: Keep near 5e-3 Pa, above the rotors' noise and within molecular flow.
        clause: IV
      - {switch: orifice_plate, to: raised}
      - call: parts/flowmeter-prepare
        with: {piston: piston}
      - call: parts/rotors-zero
        as: zero
      - call: parts/expander-morning
        clause: IV, Morning

  - stage: calibrate
    clause: IV, Measured Flow to Upper Chamber
    steps:
      - call: parts/expander-fill
        with: {target: calibration_pressure, piston: piston, division: 1}
        clause: IV, Establishing a Pressure
      # The source centres ten readings on turn 10. Here five come before the stroke and five after it.
      - repeat: strokes
        clause: IV, Establishing a Pressure
        steps:
          - call: parts/rotors-read
            with: {zero: zero.log, readings: 5}
            as: before
          - call: parts/expander-measure
            with: {piston: piston, division: 1}
            as: generated
          - call: parts/rotors-read
            with: {zero: zero.log, readings: 5}
            as: after
          - repeat: rotor_count
            counter: rotor
            steps:
              - collect: points
                row:
                  rotor: rotor
                  pressure: generated.pressure
                  before: row(before.pressures, rotor)
                  after: row(after.pressures, rotor)

  - stage: shut down
    clause: IV, Shutting Down
    steps:
      - call: parts/expander-empty
      - call: parts/rotors-recheck
        with: {zero: zero.log}
      - {switch: orifice_plate, to: raised}

formulas:
  accommodation: average(points.before, points.after) / points.pressure   # IV, Data Analysis
  accommodation_1: mean(where(accommodation, points.rotor == 1))
  accommodation_2: mean(where(accommodation, points.rotor == 2))

results:
  accommodation_1: {unit: 1, classic: nist, about: The effective accommodation coefficient of rotor 1}
  accommodation_2: {unit: 1, classic: nist}
  coefficient_1: {formula: 1 / accommodation_1, unit: 1, classic: nist, about: Its calibration coefficient}
  coefficient_2: {formula: 1 / accommodation_2, unit: 1, classic: nist}
  generated_pressure: {formula: average(points.pressure), unit: Pa, classic: nist}

checks:
  - check: abs(points.after / points.before - 1) < 0.3 %
    otherwise: The pressure moved across a stroke by more than the random error of Table IV.
    clause: V, Random Errors
  - check: 0.8 < accommodation < 1.3
    otherwise: No steel ball has such a coefficient. Check the gas, the ball's size and the plate's seal.
    clause: V, Random Errors
