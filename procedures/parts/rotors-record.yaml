format: 1
id: rotors-record
version: 1.0.0
title: Read every rotor, a number of times

source: NIST Special Publication 250-34, IV
include: rotors.yaml

inputs:
  readings: {unit: 1}
  interval: {unit: s}

steps:
  - repeat: readings
    clause: IV, Data Analysis
    steps:
      - wait: interval
      - {collect: seen, row: {rotor: 1, drag: rotor_1, frequency: rotor_1_frequency}}
      - {collect: seen, row: {rotor: 2, drag: rotor_2, frequency: rotor_2_frequency}}

results:
  log:
    columns:
      rotor: {formula: seen.rotor, unit: 1}
      frequency: {formula: seen.frequency, unit: Hz}
      drag: {formula: seen.drag, unit: 1/s}
