# A 30 m by 10 m flapped wing sail that feathers when parked; set device.count for more.
kind: hard_sail
height_m: 30
chord_m: 10
