# The coaster whose waterline Okayama draws. Only its length and beam are published.
name: Coaster 76 m
type: general_cargo
deadweight_t: 2100
length_m: 74.5
length_waterline_m: 76.0
beam_m: 12.0
draught_m: 4.5
mcr_kw: 1300
design_speed_kn: 11.5
assumed: [deadweight_t, length_m, draught_m, mcr_kw, design_speed_kn]
