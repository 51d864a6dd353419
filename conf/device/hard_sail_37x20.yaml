# A 37.5 m by 20 m flapped wing sail that folds to the deck; set device.count for more.
kind: hard_sail
height_m: 37.5
chord_m: 20
parked_drag: 0
