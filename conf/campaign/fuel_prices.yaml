# The sample fleet's payback by fuel price and allowance price. The ships are sailed once.
set:
  prices: example
sweep:
  prices.fuel_per_t: [400, 600, 800]
  prices.allowance_per_t: [60, 120]
