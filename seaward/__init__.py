"""Seaward: what wind propulsion saves a ship, in fuel and under the carbon rules."""

__version__ = "0.1.0"
