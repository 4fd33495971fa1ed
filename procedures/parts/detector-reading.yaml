format: 1
id: detector-reading
version: 1.0.0
title: Ten readings of a leak detector in five minutes

source: NIST Special Publication 250-38, section 4, Temperature Coefficient Determination

needs:
  detector: {reads: V}

steps:
  - wait: 60 s
    clause: "4"
  - record: readings
    read: {signal: detector}
    every: 30 s
    count: 10
    clause: "4"

results:
  signal: {formula: mean(readings.signal), unit: V}
  time: {formula: average(readings.elapsed), unit: s}
