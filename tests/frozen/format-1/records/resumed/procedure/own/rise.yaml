format: 1
id: rise
version: 1.0.0
title: One rise
include: common.yaml
needs: {pump: valve, sensor: {reads: Pa}}
inputs:
  rows: {default: 3}
safe_state: [{open: pump}]
steps:
  - open: pump
  - {settle: sensor, within: 0.05 Pa, readings: 2, every: 1 min, timeout: 1 h}
  - close: pump
  - {record: rise, read: {p: sensor, T: 23 °C}, every: 1 min, count: 9, stop_when: count(rise) == rows}
results:
  rate: {formula: "scale * slope(rise.t, rise.p)", unit: Pa/s}
