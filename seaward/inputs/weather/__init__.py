"""Gridded wind, waves and currents, read lazily and only along routes."""

from seaward.inputs.weather.archive import CURRENTS_UNUSED, Weather, open_weather

__all__ = ["CURRENTS_UNUSED", "Weather", "open_weather"]
