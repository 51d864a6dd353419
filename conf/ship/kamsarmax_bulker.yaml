# The 81,200 t bulk carrier of the first worked example in MEPC.364(79), on a typical hull.
name: Kamsarmax bulker
type: bulk_carrier
deadweight_t: 81200
length_m: 225.0
beam_m: 32.26
draught_m: 14.45
design_speed_kn: 14.0
assumed: [length_m, beam_m, draught_m, design_speed_kn]
mcr_kw: 9930
v_ref_kn: 14.0
fuel: mdo
sfc_main_g_kwh: 165
sfc_auxiliary_g_kwh: 210
