# Two kinds on one ship: two 24 m by 4 m rotors, and a 400 m² kite.
kind: rotor
count: 2
height_m: 24
diameter_m: 4
also:
  - kind: kite
    area_m2: 400
