# A 400 m² kite flown from the bow in a figure of eight.
kind: kite
area_m2: 400
