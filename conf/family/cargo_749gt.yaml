# @package hull.family
# The 749 GT general cargo ship of Ichinose, Kume, Kaneko and Kasahara, on Seaward's own lines.
name: 749 GT cargo ship
type: general_cargo
depth_m: 7.9 # to the upper of two decks
# xi raises the length, eta the beam and zeta the draught, at one displacement. The ranges are assumed.
parents:
  - {form: coaster, length_m: 74, beam_m: 12.4, draught_m: 4.15, block_coefficient: 0.8198, lcb_pct: 0.5}
  - {form: coaster, length_m: 82, beam_m: 12.4, draught_m: 4.15, block_coefficient: 0.7398, lcb_pct: 0.5}
  - {form: coaster, length_m: 82, beam_m: 13.6, draught_m: 4.15, block_coefficient: 0.6746, lcb_pct: 0.5}
  - {form: coaster, length_m: 74, beam_m: 13.6, draught_m: 4.15, block_coefficient: 0.7475, lcb_pct: 0.5}
  - {form: coaster, length_m: 74, beam_m: 12.4, draught_m: 4.55, block_coefficient: 0.7478, lcb_pct: 0.5}
  - {form: coaster, length_m: 82, beam_m: 12.4, draught_m: 4.55, block_coefficient: 0.6748, lcb_pct: 0.5}
  - {form: coaster, length_m: 82, beam_m: 13.6, draught_m: 4.55, block_coefficient: 0.6153, lcb_pct: 0.5}
  - {form: coaster, length_m: 74, beam_m: 13.6, draught_m: 4.55, block_coefficient: 0.6818, lcb_pct: 0.5}
displacement_t: 3200
design_speed_kn: 12
mcr_kw: 1177
results_file: ${sample:cargo_749gt_results.csv}

hull_weight_t_m2: 0.5
fixed_weight_t: 110
kg_ratio: 0.58
superstructure_m3: 900
hold_length_ratio: 0.5455 # 42 m in 77 m
tonnage_rule: japan_two_deck
co2_baseline: 32.73
assumed: [depth_m, hull_weight_t_m2, fixed_weight_t, kg_ratio, superstructure_m3]

constraints:
  block_coefficient: {min: 0.68, max: 0.80}
  gross_tonnage: {max: 749}
  gm_m: {min: 0.15}

trade: {origin: Chiba, destination: Tomakomai, days_at_sea: 200}
