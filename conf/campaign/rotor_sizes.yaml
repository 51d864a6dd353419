# One ship's EEDI with one to four rotors of three sizes.
set:
  study: eedi
sweep:
  device: [rotor_18x3, rotor_24x4, rotor_30x5]
  device.count: [1, 2, 3, 4]
