# Granville-Phillips 370 Stabil-Ion controller on RS-232.
format: 1
based_on: granville-phillips-350
serial: {baud: 9600}
