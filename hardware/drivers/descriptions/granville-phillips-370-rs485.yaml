# Granville-Phillips 370 Stabil-Ion controller on RS-485.
format: 1
based_on: granville-phillips-350
request_start: "#{bus_address}"
request_end: <CR>
reply_end: <CR>
settings:
  bus_address: {about: "the address, as a decimal number", numbers: 0-255, digits: 2, hexadecimal: yes, default: 1}
