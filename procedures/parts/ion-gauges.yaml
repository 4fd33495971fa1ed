# The ion gauges on the upper chamber, for the files that include it.
# Another gauge takes two roles here, and a line in ion-gauges-on, ion-gauges-read and each safe state.
format: 1

needs:
  ion_gauge_1: {reads: Pa, about: A gauge with its own controller}
  ion_gauge_2: {reads: Pa}
  collector: {reads: A, about: The collector current of a gauge on the laboratory's controller}
  filament_1: switch
  filament_2: switch
  collector_filament: switch
