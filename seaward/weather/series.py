"""Joining weather files into one series in time, and flagging the gaps in it."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from jaxtyping import Float, Int

from seaward.core.arrays import Vector
from seaward.core.flags import ResultFlag
from seaward.kernels.constants import DAY, HOUR
from seaward.weather.source import Source, Times

MAX_MISSING_SHARE = 0.05

Positions: TypeAlias = Float[np.ndarray, "route leg"]


def in_seconds(times: Times) -> Vector:
    return times.astype("datetime64[s]").astype(float)


def longest_step(times: Times) -> float:
    """Give the longest gap [s] that is interpolated across: a day, or three usual steps."""
    return max(DAY, 3 * float(np.median(np.diff(in_seconds(times))))) if len(times) > 1 else 0.0


def merge_sources(
    sources: Sequence[Source], times: Times, latitude: Vector, longitude: Vector, parts: int
) -> Float[np.ndarray, "time point part"]:
    """Sample the fields at these times. Where files overlap, the first with a value is used."""
    shape, merged = (len(times), len(latitude), parts), None
    for source in sources:
        _, rows, steps = np.intersect1d(times, source.times, return_indices=True)
        points = np.flatnonzero(source.covers(latitude, longitude))
        if len(steps) and len(points):
            new = source.sample(latitude[points], longitude[points], steps)
            # Most files cover every point and time. Indexing is slow and blocks other threads.
            whole = np.array_equal(rows, np.arange(len(times))) and len(points) == len(latitude)
            if merged is None:
                merged = new if whole else np.full(shape, np.nan, np.float32)
            if merged is not new:
                cells = np.s_[:, :] if whole else np.ix_(rows, points)
                merged[cells] = np.where(np.isnan(merged[cells]), new, merged[cells])
    return np.full(shape, np.nan, np.float32) if merged is None else merged


def all_times(sources: Sequence[Source]) -> Times:
    return np.unique(np.concatenate([source.times for source in sources]))


def bracket(own: Times, times: Times, are_means: bool) -> tuple[Int[np.ndarray, "2 time"], Vector]:
    """Find the fields before and after each time, and the later one's weight (NaN if none)."""
    after = np.minimum(np.searchsorted(own, times), len(own) - 1)
    before = np.maximum(np.searchsorted(own, times, side="right") - 1, 0)
    start, end, now = in_seconds(own[before]), in_seconds(own[after]), in_seconds(times)
    reach = 0.0
    if are_means:
        reach = float(np.median(np.diff(in_seconds(own)))) / 2 if len(own) > 1 else np.inf
    known = (start - reach <= now) & (now <= end + reach) & (end - start <= longest_step(own))
    share = np.where(end > start, (now - start) / np.maximum(end - start, 1), 0.0)
    return np.stack([before, after]), np.where(known, share, np.nan)


def at_times(
    sources: Sequence[Source],
    times: Times,
    latitude: Vector,
    longitude: Vector,
    parts: int,
    are_means: bool = False,
) -> Float[np.ndarray, "time point part"]:
    """Interpolate linearly in time. Files on one grid form one series with its own time steps."""
    series: dict[bytes, list[Source]] = {}
    for source in sources:
        series.setdefault(np.concatenate(source.axes).tobytes(), []).append(source)
    merged = np.full((len(times), len(latitude), parts), np.nan, np.float32)
    for group in series.values():
        own = all_times(group)
        pairs, share = bracket(own, times, are_means)
        rows = np.flatnonzero(np.isfinite(share))
        needed, index = np.unique(pairs[:, rows], return_inverse=True)
        fields = merge_sources(group, own[needed], latitude, longitude, parts)
        for row, earlier, later in zip(rows, *index.reshape(2, -1), strict=True):
            new = fields[earlier] + share[row] * (fields[later] - fields[earlier])
            merged[row] = np.where(np.isnan(merged[row]), new, merged[row])
    return merged


def by_route(
    values: Float[np.ndarray, "time point part"], positions: Positions
) -> Float[np.ndarray, "route leg time part"]:
    return values.swapaxes(0, 1).reshape(*positions.shape, len(values), -1)


def fill_gaps(values: Float[np.ndarray, "lines along"], along: Vector) -> None:
    """Interpolate over the missing values of each line that has any known."""
    for line in values:
        missing = np.isnan(line)
        if missing.any() and not missing.all():
            line[missing] = np.interp(along[missing], along[~missing], line[~missing])


def period_flags(
    times: Times, waves: Sequence[Source], currents: Sequence[Source]
) -> list[ResultFlag]:
    """Flag waves and currents whose times do not match the wind's `times`."""
    notes = []
    for kind, sources in (("waves", waves), ("currents", currents)):
        if not sources:
            continue
        own = all_times(sources)
        if kind == "currents" and len(own) == 1:
            message = f"The currents are one field, of {own[0]}, held for all times."
            notes.append(ResultFlag("currents_one_time", message))
        elif np.isnan(bracket(own, times, kind == "currents")[1]).all():
            message = (
                f"The {kind} run from {own[0]} to {own[-1]} and the wind from {times[0]} "
                f"to {times[-1]}, so the {kind} were not used."
            )
            notes.append(ResultFlag(f"{kind}_other_period", message))
    return notes


def time_step_flags(times: Times) -> list[ResultFlag]:
    """Flag gaps and long steps in the wind's times."""
    steps = np.diff(in_seconds(times))
    if not len(steps):
        return [
            ResultFlag("weather_one_time", "The weather is one field, held for the whole voyage.")
        ]
    usual, notes = float(np.median(steps)), []
    closed = steps > longest_step(times)
    if closed.any():
        message = (
            f"Long gaps in the weather ({closed.sum()}, up to {steps.max() / DAY:.1f} days) were "
            "left out, and the times on both sides joined."
        )
        notes.append(ResultFlag("weather_gaps_closed", message))
    if (bridged := ~closed & (steps > 2 * usual)).any():
        message = (
            f"Gaps in the weather ({bridged.sum()}, up to {steps[bridged].max() / HOUR:g} h "
            f"against a usual step of {usual / HOUR:g} h) were bridged by interpolation."
        )
        notes.append(ResultFlag("weather_gaps_bridged", message))
    if usual > DAY / 2:
        message = (
            f"The weather has a field every {usual / HOUR:g} h. Wind that is averaged or "
            "interpolated over so long a step is too weak, so its effects are underestimated."
        )
        notes.append(ResultFlag("weather_coarse", message))
    return notes
