# No prices, and so no payback, until prices.fuel_per_t is set.
fuel_per_t: null
