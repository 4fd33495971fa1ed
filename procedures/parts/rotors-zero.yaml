format: 1
id: rotors-zero
version: 1.0.0
title: Spin up the rotors, and follow their residual drag overnight as they coast

source: NIST Special Publication 250-34, IV and Appendix B
include: rotors.yaml

steps:
  - {switch: rotor_1_drive, to: "on", clause: "IV, Day Prior"}
  - {switch: rotor_2_drive, to: "on", clause: "IV, Day Prior"}
  - wait: 7 h                 # the drive warms the ball
    clause: IV, Day Prior
  - call: parts/rotors-record
    with: {readings: 36, interval: 20 min}
    as: night
    clause: App. B

results:
  log:
    columns:
      rotor: {formula: night.log.rotor, unit: 1}
      frequency: {formula: night.log.frequency, unit: Hz}
      drag: {formula: night.log.drag, unit: 1/s}
