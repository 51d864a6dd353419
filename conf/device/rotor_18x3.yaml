# A 18 m by 3 m rotor on the cargo deck; set device.count for more.
kind: rotor
height_m: 18
diameter_m: 3
endplate_diameter_m: 6
