"""Physical constants and unit factors, in SI."""

GRAVITY = 9.81
WATER_DENSITY = 1025.0
WATER_VISCOSITY = 1.1883e-6  # kinematic, sea water at 15 °C
AIR_DENSITY = 1.225

HOUR = 3600.0
DAY = 24 * HOUR
NAUTICAL_MILE = 1852.0
KNOT = NAUTICAL_MILE / HOUR
GRAMS_PER_KWH = 1e-3 / (1e3 * HOUR)  # as kg/J
