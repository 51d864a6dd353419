# The drifting ship that Okayama checks against. Its length, beam and tonnage are published.
name: Cargo ship 106 m
type: general_cargo
deadweight_t: 7000
length_m: 98.0
length_overall_m: 105.52
beam_m: 18.2
draught_m: 7.0
gross_tonnage: 6788
mcr_kw: 3300
design_speed_kn: 13.0
assumed: [deadweight_t, length_m, draught_m, mcr_kw, design_speed_kn]
