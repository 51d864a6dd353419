# The car carrier of Yoshida et al.'s deck turbine study, on a typical hull.
name: Car carrier
type: vehicle_carrier
gross_tonnage: 43000
mcr_kw: 10115
beam_m: 30.0
deadweight_t: 15000
length_m: 170.0
draught_m: 8.8
design_speed_kn: 18.5
assumed: [deadweight_t, length_m, draught_m, design_speed_kn] # the study does not give them
