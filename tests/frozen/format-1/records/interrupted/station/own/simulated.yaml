format: 1
id: simulated
instruments:
  daq: {driver: keysight-34970a, address: "GPIB0::9::INSTR"}
  meter:
    address: ASRL4::INSTR
    protocol:
      format: 1
      serial: {baud: 9600}
      request_end: <CR>
      reply_end: <CR>
      channels:
        head: {read: {send: "P?", unit: Pa}}
roles:
  pump: {instrument: daq, channel: relay 201, states: {open: closed, closed: open}}
  inlet: {instrument: operator, label: stopcock 1}
  turbo: operator
  gauge:
    instrument: daq
    channel: volts 101
    unit: Pa
    convert: {from: V, linear: {slope: 10}}
    calibration: {certificate: P-1, due: 2099-01-01, correction: {polynomial: [0, 1.01]}}
    gain: {standard: 1 %}
    offset: {rectangular: 0.01 Pa}
    noise: {standard: 0.002 Pa}
    resolution: 0.001 Pa
  probe: {instrument: daq, channel: rtd 102}
  head: {instrument: meter, channel: head}
  bath: {instrument: operator, unit: °C, limits: [0 °C, 90 °C]}
  supply: operator
inputs:
  volume: {value: 2 L, standard: 2 mL}
forbidden: [{when: {turbo: off, inlet: open}, because: nothing would pump the leak}]
safe_state: [{close: inlet}]
simulation:
  unknowns: {leak: {value: 0.02 Pa L/s, rectangular: 10 %}}
  bench:
    zones: {bath: {lag: 100 s, set_point: 23 °C}}
    volumes: {chamber: {volume: volume}, port: {volume: 1 mL}, foreline: {volume: 1 L}}
    supplies: {supply: {pressure: 100 Pa}}
    valves: {pump: {between: [chamber, foreline]}, inlet: {between: [chamber, port]}}
    pumps: {turbo: {at: foreline, speed: 10 L/s}}
    leaks: {leak: {into: port, rate: leak / (R_gas * 23 °C), fitted: no}}
    gauges: {gauge: {at: chamber}, head: {at: supply}}
    thermometers: {probe: {at: bath}}
    tasks: {fit: {fit: leak}}
  answers: {serial: 42}
  truth: {flow: leak}
