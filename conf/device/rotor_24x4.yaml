# A 24 m by 4 m rotor on the cargo deck; set device.count for more.
kind: rotor
height_m: 24
diameter_m: 4
endplate_diameter_m: 8
