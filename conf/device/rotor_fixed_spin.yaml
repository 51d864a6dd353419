# The same rotor under that study's rule: spin ratio 4 from 30° to 165°, with no drive power.
defaults:
  - rotor_24x4_bow
  - _self_
control: fixed_spin
