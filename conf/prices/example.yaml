# Invented round prices in euros, to show the method. Put your own in their place.
invented: true
fuel_per_t: {hfo: 500, lfo: 550, mdo: 700, lng: 700}
allowance_per_t: 80
per_device: 1200000
upkeep_share: 0.02
discount_rate: 0.08
years: 15
