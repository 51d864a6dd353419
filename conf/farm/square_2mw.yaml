# @package _global_
# Okayama's 100 turbines of 2 MW in a 9 km square off Choshi, with that site's lane and weather.
farm:
  name: square_2mw
  grid: {latitude: 35.55, longitude: 140.85, rows: 10, columns: 10, north_m: 9000, east_m: 9000}
  water_depth_m: 25
  currency: JPY
  turbine:
    foundation: caisson
    rated_power_mw: 2
    hub_height_m: 70
    rotor_diameter_m: 92
    cost: 8.0e8
rose:
  file: ${sample:rose.csv}
  height_m: 10
traffic:
  file: ${sample:lanes.csv}
drift:
  current_kn: 2 # the thesis gives no direction
  # Wind in m/s, significant wave height in m and period in s, as printed.
  sea_states: [[5, 1.25, 6.82], [10, 1.5, 5.5], [15, 2.5, 4.9], [20, 3.3, 8.2], [25, 4.53, 9.53]]
