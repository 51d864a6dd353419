"""The carbon rules, in their own units: kW, g/kWh, tonnes and knots."""
