# Keysight (Agilent, HP) 34970A and 34972A. *RST is never sent, since the relays may be holding valves.
format: 1
serial: {flow_control: xon_xoff}
timeout: 5 s
request_end: <LF>
reply_end: [<LF>, <CR><LF>]
ignore: <XON><XOFF>
identify: {send: "*IDN?", reply: "{any},3497{digit}A,{any}"}
channels:
  volts {n}:
    numbers: 101-120, 201-220, 301-320
    read:
      send: MEAS:VOLT:DC? (@{n})
      like: +1.23456789E+00
      unit: V
      no_reading_from: {9e37: the input is overloaded}
  ohms {n}:
    numbers: 101-110, 201-210, 301-310
    read:
      send: MEAS:FRES? (@{n})
      like: +1.23456789E+00
      unit: ohm
      no_reading_from: &open {9e37: "the input is overloaded; a lead may be open"}
  rtd {n}:
    numbers: 101-110, 201-210, 301-310
    read:
      send: MEAS:TEMP? FRTD,85,(@{n})
      like: +1.23456789E+00
      unit: °C
      no_reading_from: *open
  relay {n}:
    numbers: 101-120, 201-220, 301-320
    state: {send: "ROUT:CLOS? (@{n})", replies: {0: open, 1: closed}}
    move:
      open:
        - send: "*CLS"
        - send: ROUT:OPEN (@{n})
        - &accepted {send: "SYST:ERR?", reply: '+0,"No error"', otherwise: the relay command was refused}
      closed:
        - send: "*CLS"
        - send: ROUT:CLOS (@{n})
        - *accepted
    repeatable: yes
