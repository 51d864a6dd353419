"""Gridded wind and waves, read lazily and only along routes."""

from seaward.inputs.weather.archive import Weather, open_weather

__all__ = ["Weather", "open_weather"]
