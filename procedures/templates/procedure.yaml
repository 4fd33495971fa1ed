# A procedure to start from. Whatever follows a # is a comment.
#   knudsen check FILE            points out every mistake
#   knudsen show FILE             reads it back as numbered instructions
#   knudsen run FILE --simulate   rehearses it in a moment
format: 1
id: procedure
version: 1.0.0             # raise this with every change
title: Volume of a vessel by expanding gas into it

about: >
  Gas in a known volume is let into the empty vessel. At a steady temperature, the ratio of the pressures
  before and after is that of the volumes.
simulated_station: station.yaml

# The roles that a station must fill: valves, switches, and things that read or set a quantity.
needs:
  inlet_valve: valve       # from the gas supply to the known volume
  vessel_valve: valve      # from the known volume to the vessel
  pump_valve: valve        # from the vessel to the pump
  gauge: {reads: Pa}       # on the known volume
  room: {reads: °C}

# Every quantity has its unit. An input with only a unit comes from the station, --set or the operator.
inputs:
  known_volume: {unit: L, about: The volume between the inlet valve and the vessel valve}
  rest: {default: 2 min, about: How long the gas needs to come back to room temperature}
  expansions: {default: 5}

# Done on every way out, even after a fault or Ctrl+C.
safe_state:
  - close: [inlet_valve, pump_valve]

steps:
  - check: 18 °C <= room <= 28 °C
    otherwise: The room must be at 23 ± 5 °C.
  - confirm: Fit the vessel.
  - repeat: expansions
    steps:
      - stage: expansion   # a stage that is interrupted starts again from its top
        steps:
          - close: inlet_valve
          - open: [vessel_valve, pump_valve]
          - wait_until: gauge < 1 Pa
            every: 10 s
            timeout: 30 min      # every wait on a condition has a limit
            otherwise: The vessel cannot be emptied. Does it leak?
          - wait: 1 min
          - read: {empty: gauge}
          - close: [pump_valve, vessel_valve]
          - open: inlet_valve
          - wait: 30 s
          - close: inlet_valve
          - wait: rest
          - read: {filled: gauge}
          - open: vessel_valve
          - wait: rest
          - collect: pressures   # adds a row to a table
            row: {before: filled - empty, after: gauge - empty}

# The measurement model. Units are checked, and uncertainties follow by themselves.
formulas:
  ratio: mean(pressures.before / pressures.after)
  vessel_volume: known_volume * (ratio - 1)

results:
  vessel_volume: {unit: L, about: Volume of the vessel}

# Conditions on the results.
checks:
  - check: 1.2 < ratio < 10
    otherwise: The two volumes are too unlike for a good result.
    action: warn
