# The roles of the two-chamber standard of NIST SP 250-34, Figures 1 and 2, for the files that include it.
format: 1

needs:
  orifice_plate: {states: [raised, lowered], about: Lowered into its gallium seal it divides the chamber}
  upper_valve: valve          # K, from the flowmeter to the upper chamber
  lower_valve: valve          # K, to the lower chamber
  chamber_temperature: {reads: °C}
  chamber_pressure: {reads: Pa, about: A gauge without a filament that reads from base vacuum to atmosphere}

choices:
  gas: [N2, Ar, He, H2]
