# A 35 m by 5 m rotor on the cargo deck; set device.count for more.
kind: rotor
height_m: 35
diameter_m: 5
endplate_diameter_m: 10
