# @package _global_
# EEDI and yearly fuel of a table of ships, with and without their wind devices.
study: fleet
fleet:
  file: ${sample:fleet.csv}
  departures: 48
  legs: 256
