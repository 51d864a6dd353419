# The Panamax bulk carrier of Sogihara, Kume and Tsujimoto's rotor ship study.
name: Panamax bulker
type: bulk_carrier
deadweight_t: 75000
assumed: [deadweight_t] # the study does not give it
length_m: 217.0
length_overall_m: 227.63
beam_m: 32.26
draught_m: 14.0
mcr_kw: 9070
rated_rpm: 87.7
design_speed_kn: 14.5
propeller_diameter_m: 7.1
frontal_area_m2: 385.5
lateral_area_m2: 1854.5
