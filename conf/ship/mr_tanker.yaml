# An invented medium-range tanker, with no more than the values that a ship must have.
name: MR tanker
type: tanker
deadweight_t: 50000
length_m: 175.0
beam_m: 32.2
draught_m: 13.3
mcr_kw: 7600
design_speed_kn: 14.5
