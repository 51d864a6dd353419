# The 30 m, 200 kW turbine of Yoshida et al., with the speed-up over a car carrier's deck.
kind: turbine
diameter_m: 30 # with the study's 200 kW, 38 m hub and 1.9 m tower, which scale with it
# Cube roots of the power ratios in the study's text: 1.3 ahead, 1.8 at 120° and 1.4 astern.
speed_up: [1.091, 1.216, 1.119]
speed_up_angles_deg: [0, 120, 180]
