# No sampling, until a range such as uncertainty.rotor_lift=[0.62,1] is set.
samples: 64
