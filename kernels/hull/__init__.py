"""Blended hulls: their shape, hydrostatics, wave resistance and power."""
