# No wind device.
kind: none
