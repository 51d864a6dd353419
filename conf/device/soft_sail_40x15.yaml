# A 600 m² soft sail that furls on a 40 m mast; set device.count for more.
kind: soft_sail
height_m: 40
chord_m: 15
