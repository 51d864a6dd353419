"""Gridded wind, waves and currents, read lazily and only along routes."""

from seaward.inputs.weather.archive import open_weather
from seaward.inputs.weather.series import CURRENTS_UNUSED, Weather

__all__ = ["CURRENTS_UNUSED", "Weather", "open_weather"]
