# Julabo baths and circulators on RS-232. Commands have no reply, and work only in remote mode.
format: 1
serial: {baud: 4800, data_bits: 7, parity: even, flow_control: rts_cts}
request_end: <CR>
reply_end: [<LF>, <CR><LF>]
ignore: <XON><XOFF>
pause_after_command: 0.25 s
pause_after_reply: 0.01 s
settings:
  unit: {about: the temperature scale chosen on the panel, choices: [°C, °F]}
  external_query:
    about: the query for the external probe, which differs between circulators and coolers
    choices: [in_pv_02, in_pv_01]
    optional: yes
  no_probe: {about: the size of the number shown with no external probe, optional: yes}
synchronise: {send: status, reply: ["{digit}{digit} {any}", "-{digit}{digit} {any}"]}
identify: {send: version, reply: "{any}"}
channels:
  bath:
    read: {send: in_pv_00, like: [23.01, 23.0], unit: "{unit}"}
    set: &set_point
      command:
        - send: out_sp_00 {value}
        - &accepted
          send: status
          reply: [02 REMOTE STOP, 03 REMOTE START]
          otherwise: the bath is not in remote mode, refuses the value, or has an alarm
      unit: "{unit}"
      decimals: 2
      read_back: {send: in_sp_00, reply: "{value}"}
    repeatable: yes
  external:
    read:
      send: "{external_query}"
      like: [23.01, 23.0]
      unit: "{unit}"
      no_reading_from: {"{no_probe}": no external probe is connected}
  set point:
    read: {send: in_sp_00, like: [23.01, 23.0], unit: "{unit}"}
    set: *set_point
    repeatable: yes
  circulation:
    state: {send: in_mode_05, replies: {0: "off", 1: "on"}}
    move:
      "on": [{send: out_mode_05 1}, *accepted]
      "off": [{send: out_mode_05 0}, *accepted]
    within: 5 s
    repeatable: yes
