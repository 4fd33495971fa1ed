# The spinning rotor gauges on the upper chamber, for the files that include it.
# Another rotor takes three roles here, and one line each in rotors-record and rotors-zero.
format: 1

needs:
  rotor_1: {reads: 1/s, about: The relative deceleration with no offset taken off}
  rotor_1_frequency: {reads: Hz}
  rotor_1_drive: switch
  rotor_2: {reads: 1/s}
  rotor_2_frequency: {reads: Hz}
  rotor_2_drive: switch

formulas:
  rotor_count: 2
