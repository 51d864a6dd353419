"""Refusing weather whose values are impossible, or which does not cover a route."""

from collections.abc import Sequence

import numpy as np

from seaward.core.arrays import Vector
from seaward.core.errors import InputError
from seaward.weather.series import MAX_MISSING_SHARE, merge_sources
from seaward.weather.source import Samples, Source, Times

_STRONGEST_WIND, _HIGHEST_SEA, _STRONGEST_CURRENT = 120.0, 35.0, 12.0  # m/s, m and m/s


def check_wind(sources: Sequence[Source], wind: Samples) -> None:
    if wind.size and max(np.fmax.reduce(wind, None), -np.fmin.reduce(wind, None)) > _STRONGEST_WIND:
        raise InputError(
            f"{sources[0].path}: a wind of {np.nanmax(np.abs(wind)):.3g} m/s; expected "
            f"under {_STRONGEST_WIND:g}. Is its fill value declared?"
        )


def check_wave_height(sources: Sequence[Source], height: Samples) -> None:
    if ((height > _HIGHEST_SEA) | (height < 0)).any():
        raise InputError(
            f"{sources[0].path}: expected wave heights from 0 to {_HIGHEST_SEA:g} m. "
            "Is its fill value declared?"
        )


def check_current(sources: Sequence[Source], current: Samples) -> None:
    if (np.abs(current) > _STRONGEST_CURRENT).any():
        raise InputError(
            f"{sources[0].path}: a current of {np.nanmax(np.abs(current)):.3g} m/s; "
            f"expected under {_STRONGEST_CURRENT:g}. Are its unit and fill value declared?"
        )


def check_covers(
    winds: Sequence[Source], times: Times, latitude: Vector, longitude: Vector
) -> None:
    """Raise `InputError` unless the first, middle or last field has wind along a route."""
    inside = np.any([source.covers(latitude, longitude) for source in winds], axis=0)
    missing = ~inside
    if inside.all():
        probes = np.unique(times[[0, len(times) // 2, -1]])
        sampled = merge_sources(winds, probes, latitude, longitude, 2)
        missing = np.isnan(sampled).any(axis=2).all(axis=0)
        if missing.mean() <= MAX_MISSING_SHARE:
            return
    first, (north, east) = int(missing.argmax()), winds[0].axes
    raise InputError(
        f"the weather does not cover the route: {missing.mean():.0%} of it has no wind, first "
        f"at {latitude[first]:.1f} {longitude[first]:.1f}; the grid spans latitude "
        f"{north.min():g} to {north.max():g} and longitude {east.min():g} to {east.max():g}"
    )
