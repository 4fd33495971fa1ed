# A station to start from. It says what plays each role, and how well. This one is only simulated.
format: 1
id: station
title: A known volume, a gauge, a pump and three valves

# For a real bench, list the instruments:
#   instruments:
#     controller: {driver: pfeiffer-tpg36x, address: "ASRL3::INSTR", settings: {gauges: 2}}
# Then give each role 'instrument: controller' and its 'channel', or 'instrument: operator'.
roles:
  inlet_valve: {}
  vessel_valve: {}
  pump_valve: {}
  gauge:
    unit: Pa
    gain: {expanded: 0.2 %, k: 2}    # shared by all its readings, so it cancels in a ratio
    offset: {rectangular: 0.3 Pa}    # shared too
    noise: {standard: 0.05 Pa}       # separate for each reading
    resolution: 0.01 Pa
  room: {part: thermometer, unit: °C, offset: {standard: 0.1 K}}

# Values that belong to this bench.
inputs:
  known_volume: {value: 1.0023 L, standard: 0.0004 L}

# No procedure may bring these states about.
forbidden:
  - when: {inlet_valve: open, vessel_valve: open, pump_valve: open}
    because: The gas supply would be pumped away.

# The physics that --simulate runs on. It knows nothing of the procedure's formulas.
simulation:
  unknowns:                          # a true value is drawn for each --seed
    true_volume: {value: 2.5 L, rectangular: 10 %}
  bench:
    volumes:
      known: {volume: known_volume}
      vessel: {volume: true_volume}
      foreline: {volume: 1 L}
    supplies:
      gas_supply: {pressure: 1000 Pa}
    valves:
      inlet_valve: {between: [gas_supply, known]}
      vessel_valve: {between: [known, vessel]}
      pump_valve: {between: [vessel, foreline]}
    pumps:
      pump: {at: foreline, speed: 2 L/s, ultimate: 0.01 Pa}
    gauges:
      gauge: {at: known, full_scale: 1333 Pa}
    thermometers:
      thermometer: {at: room}
  truth:                             # shown beside the result
    vessel_volume: true_volume
