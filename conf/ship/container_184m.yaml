# Okayama's container ship. Its overall length, beam and two areas are published.
name: Container ship 184 m
type: container_ship
deadweight_t: 19000
length_m: 172.0
length_waterline_m: 175.0
length_overall_m: 184.33
beam_m: 25.79
draught_m: 9.5
displacement_t: 26369
mcr_kw: 13000
design_speed_kn: 19.0
frontal_area_m2: 654.19
lateral_area_m2: 2705.12
deck_lateral_area_m2: 1200.0
lateral_centre_x_m: -5.0
lateral_centre_height_m: 8.5
bridge_height_m: 30.0
assumed:
  [deadweight_t, length_m, length_waterline_m, draught_m, displacement_t, mcr_kw, design_speed_kn,
   deck_lateral_area_m2, lateral_centre_x_m, lateral_centre_height_m, bridge_height_m]
