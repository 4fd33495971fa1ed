# Inficon LDS3000, UL1000, UL5000 and Modul1000 helium leak detectors, set to their ASCII protocol.
format: 1
serial: {baud: 19200}
timeout: 1.5 s
request_end: <CR>
reply_end: <CR>
clear: <ESC>
pause_after_reply: 0.1 s
settings:
  standby_word: {about: "what *STAT? answers in standby; the default is the LDS3000's", word: yes, default: STBY}
  starting_word: {about: "what it answers on the way to measuring; likewise", word: yes, default: ACCL}
refusals:
  E06: enable control over RS-232 on its panel
  E08: it has no data
  E10: this is not possible in its present state
  E{digit}{digit}: the code is explained in its interface description
synchronise: {send: "*STAT:ERR?", reply: [NO ERROR/WARNING, "{digits}"]}
identify:
  - {send: "*IDN:DEV?", reply: "{any}"}
  - {send: "*IDN:SER?", reply: "{any}"}
  - {send: "*IDN:VER?", reply: "{any}"}
channels:
  leak rate:
    read:
      send: "*READ:MBAR*l/s?"
      like: &digits [2.50E-7, 2.50E-10, 2.500E-7, 2.500E-10]
      unit: mbar L/s
      provided:
        - {send: "*STAT?", reply: MEAS, otherwise: the leak detector is not measuring}
        - {send: "*STAT:ZERO?", reply: ["ON", "OFF"]}
  inlet pressure:
    read: {send: "*MEAS:P1:MBAR?", like: *digits, unit: mbar}
  measurement:
    state:
      send: "*STAT?"
      replies:
        MEAS: "on"
        "{standby_word}": "off"
        "{starting_word}": starting
        CAL: calibrating
        ERROR: in error
        EMI OFF: emission off
    move:
      "on": {send: "*START", reply: OK}
      "off": {send: "*STOP", reply: OK}
    within: 60 s
    repeatable: ["off"]
  # A second *ZERO would subtract whatever signal has arrived since the first.
  zero:
    state: {send: "*STAT:ZERO?", replies: {"ON": "on", "OFF": "off"}}
    move:
      "on": {send: "*ZERO", reply: OK}
      "off": {send: "*ZERO:OFF", reply: OK}
    within: 5 s
    repeatable: ["off"]
