# Keithley 6485 picoammeter, with its default reading elements: current, time and status.
format: 1
timeout: 5 s
request_end: <CR>
reply_end: "{reply_end}"
clear: <ETX>
ignore: <XON><XOFF>
settings:
  reply_end:
    about: the terminator chosen on the panel, or LF on GPIB
    choices: {CR: <CR>, LF: <LF>, CR LF: <CR><LF>, LF CR: <LF><CR>}
identify: {send: "*IDN?", reply: "KEITHLEY{any}6485{any}"}
channels:
  current:
    read:
      send: READ?
      reply: ["{value}A,{number},{status}", "{value},{number},{status}"]
      like: +1.616283E-12
      unit: A
      no_reading_from: {9.905e37: the reading is invalid, 9e37: the current is over the range}
      status_bits: {512: zero check is on; switch it off}
  zero check:
    state: {send: "SYST:ZCH?", replies: {0: "off", 1: "on"}}
    move:
      "on": [{send: "SYST:ZCH ON"}, &arrived {send: "SYST:ZCH?", reply: "{digit}"}]
      "off": [{send: "SYST:ZCH OFF"}, *arrived]
    repeatable: yes
