# A 22 m by 4.5 m suction wing with its fan; set device.count for more.
kind: suction_wing
height_m: 22
chord_m: 4.5
