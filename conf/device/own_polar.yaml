# A 30 m by 10 m sail with your own polar; set device.polar_file.
kind: polar
height_m: 30
chord_m: 10
polar_file: ${sample:sail_polar.csv}
