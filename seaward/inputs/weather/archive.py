"""All of a run's weather files as one series in time."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse
from typing import TypeAlias

import numpy as np
import xarray as xr
from jaxtyping import Float, Int, Shaped

from kernels.constants import DAY, HOUR
from seaward.arrays import Vector
from seaward.inputs.config import WeatherSpec
from seaward.inputs.files import Files
from seaward.inputs.weather.opening import digest, expand, open_datasets
from seaward.inputs.weather.source import Source, Times
from seaward.inputs.weather.synthetic import is_synthetic, synthetic_ocean
from seaward.inputs.weather.variables import find_currents, find_waves, find_wind
from seaward.notices import InputError, Note

MAX_MISSING_SHARE = 0.05
_STRONGEST_WIND = 120.0
_HIGHEST_SEA = 35.0
_STRONGEST_CURRENT = 12.0
CURRENTS_UNUSED = Note("currents_unused", "The weather has currents, which this study leaves out.")


Positions: TypeAlias = Float[np.ndarray, "route leg"]


def _seconds(times: Times) -> Vector:
    return times.astype("datetime64[s]").astype(float)


def _longest_step(times: Times) -> float:
    """The longest gap that may be bridged by interpolation."""
    return max(DAY, 3 * float(np.median(np.diff(_seconds(times))))) if len(times) > 1 else 0.0


def _merge(
    sources: Sequence[Source], times: Times, latitude: Vector, longitude: Vector, parts: int
) -> Float[np.ndarray, "time point part"]:
    """Where files overlap, the first that has a value gives it."""
    merged = np.full((len(times), len(latitude), parts), np.nan, np.float32)
    for source in sources:
        _, rows, steps = np.intersect1d(times, source.times, return_indices=True)
        points = np.flatnonzero(source.covers(latitude, longitude))
        if len(steps) and len(points):
            cells, new = (
                np.ix_(rows, points),
                source.sample(latitude[points], longitude[points], steps),
            )
            merged[cells] = np.where(np.isnan(merged[cells]), new, merged[cells])
    return merged


def _all_times(sources: Sequence[Source]) -> Times:
    return np.unique(np.concatenate([source.times for source in sources]))


def _bracket(own: Times, times: Times, are_means: bool) -> tuple[Int[np.ndarray, "2 time"], Vector]:
    """The fields before and after each time, and the later one's weight: NaN if there is none."""
    after = np.minimum(np.searchsorted(own, times), len(own) - 1)
    before = np.maximum(np.searchsorted(own, times, side="right") - 1, 0)
    start, end, now = _seconds(own[before]), _seconds(own[after]), _seconds(times)
    reach = 0.0
    if are_means:
        reach = float(np.median(np.diff(_seconds(own)))) / 2 if len(own) > 1 else np.inf
    known = (start - reach <= now) & (now <= end + reach) & (end - start <= _longest_step(own))
    share = np.where(end > start, (now - start) / np.maximum(end - start, 1), 0.0)
    return np.stack([before, after]), np.where(known, share, np.nan)


def _at_times(
    sources: Sequence[Source],
    times: Times,
    latitude: Vector,
    longitude: Vector,
    parts: int,
    are_means: bool = False,
) -> Float[np.ndarray, "time point part"]:
    """Linear in time. The files of one grid make one series, with time steps of its own."""
    series: dict[bytes, list[Source]] = {}
    for source in sources:
        series.setdefault(np.concatenate(source.axes).tobytes(), []).append(source)
    merged = np.full((len(times), len(latitude), parts), np.nan, np.float32)
    for group in series.values():
        own = _all_times(group)
        pairs, share = _bracket(own, times, are_means)
        rows = np.flatnonzero(np.isfinite(share))
        needed, index = np.unique(pairs[:, rows], return_inverse=True)
        fields = _merge(group, own[needed], latitude, longitude, parts)
        for row, earlier, later in zip(rows, *index.reshape(2, -1), strict=True):
            new = fields[earlier] + share[row] * (fields[later] - fields[earlier])
            merged[row] = np.where(np.isnan(merged[row]), new, merged[row])
    return merged


def _by_route(
    values: Float[np.ndarray, "time point part"], positions: Positions
) -> Float[np.ndarray, "route leg time part"]:
    return values.swapaxes(0, 1).reshape(*positions.shape, len(values), -1)


def _bridge(values: Float[np.ndarray, "lines along"], along: Vector) -> None:
    """Interpolate over the missing values of each line that has any known."""
    for line in values:
        missing = np.isnan(line)
        if missing.any() and not missing.all():
            line[missing] = np.interp(along[missing], along[~missing], line[~missing])


@dataclass(frozen=True)
class Weather:
    winds: list[Source]
    waves: list[Source]
    times: Times  # of the wind
    currents: list[Source] = field(default_factory=list)

    @cached_property
    def clock(self) -> Vector:
        """Seconds from the first field, with each long gap closed up to the usual step."""
        steps = np.diff(_seconds(self.times))
        if len(steps):
            steps = np.where(steps > _longest_step(self.times), np.median(steps), steps)
        return np.concatenate([[0.0], np.cumsum(steps)])

    def time_at(self, clock: Vector) -> Times:
        last = np.searchsorted(self.clock, clock, side="right") - 1
        return np.asarray(self.times[last] + (clock - self.clock[last]).astype("timedelta64[s]"))

    def clock_at(self, times: Times) -> Vector:
        return np.asarray(np.interp(_seconds(times), _seconds(self.times), self.clock))

    @cached_property
    def stretches(self) -> Shaped[np.ndarray, "stretch 2"]:
        """The first and last times of each run of fields that has no long gap."""
        breaks = np.flatnonzero(np.diff(_seconds(self.times)) > _longest_step(self.times))
        ends = np.column_stack([np.append(0, breaks + 1), np.append(breaks, len(self.times) - 1)])
        return np.asarray(self.times[ends], "datetime64[s]")

    def during(self, fields: Int[np.ndarray, " n"]) -> "Weather":
        """Only these of the wind's times, so that no others are read."""
        return replace(self, times=self.times[fields])

    def wind_at(self, latitude: Vector, longitude: Vector) -> Float[np.ndarray, "time point 2"]:
        """As it is in the files: NaN where they have none."""
        wind = _merge(self.winds, self.times, latitude, longitude, 2)
        if (np.abs(wind) > _STRONGEST_WIND).any():
            raise InputError(
                f"{self.winds[0].path}: a wind of {np.nanmax(np.abs(wind)):.3g} m/s; expected "
                f"under {_STRONGEST_WIND:g}. Is its fill value declared?"
            )
        return wind

    def check_covers(self, latitude: Vector, longitude: Vector) -> None:
        """Raise `InputError` unless there is wind along a route, judged on three fields."""
        inside = np.any([source.covers(latitude, longitude) for source in self.winds], axis=0)
        missing = ~inside
        if inside.all():
            probes = np.unique(self.times[[0, len(self.times) // 2, -1]])
            sampled = _merge(self.winds, probes, latitude, longitude, 2)
            missing = np.isnan(sampled).any(axis=2).all(axis=0)
            if missing.mean() <= MAX_MISSING_SHARE:
                return
        first, (north, east) = int(missing.argmax()), self.winds[0].axes
        raise InputError(
            f"the weather does not cover the route: {missing.mean():.0%} of it has no wind, first "
            f"at {latitude[first]:.1f} {longitude[first]:.1f}; the grid spans latitude "
            f"{north.min():g} to {north.max():g} and longitude {east.min():g} to {east.max():g}"
        )

    def wind_along(
        self, latitude: Positions, longitude: Positions
    ) -> tuple[Float[np.ndarray, "route leg time 2"], Float[np.ndarray, " route"]]:
        """Eastward and northward wind at 10 m, and the share of each route's that was missing.

        Missing values are bridged in time, or else along the route.
        """
        wind = _by_route(self.wind_at(latitude.ravel(), longitude.ravel()), latitude)
        filled = np.isnan(wind).mean(axis=(1, 2, 3))
        for route in np.flatnonzero(filled):
            for part in np.moveaxis(wind[route], 2, 0):
                _bridge(part, self.clock)
                _bridge(part.T, np.arange(len(part), dtype=float))
        return wind, filled

    def waves_along(
        self, latitude: Positions, longitude: Positions
    ) -> Float[np.ndarray, "route leg time 4"]:
        """Height, mean period and heading vector at the wind's times; NaN where not known."""
        waves = _at_times(self.waves, self.times, latitude.ravel(), longitude.ravel(), 4)
        if ((waves[..., 0] > _HIGHEST_SEA) | (waves[..., 0] < 0)).any():
            raise InputError(
                f"{self.waves[0].path}: expected wave heights from 0 to {_HIGHEST_SEA:g} m. "
                "Is its fill value declared?"
            )
        return _by_route(waves, latitude)

    def currents_along(
        self, latitude: Positions, longitude: Positions
    ) -> tuple[Float[np.ndarray, "route leg time 2"], Float[np.ndarray, " route"]]:
        """Eastward and northward current at the wind's times, and each route's share missing.

        Where no file has a value the water is still. Each field stands for the half step on
        either side of it, as a daily mean does, and a lone field for all time.
        """
        points = latitude.ravel(), longitude.ravel()
        current = _at_times(self.currents, self.times, *points, 2, are_means=True)
        if (np.abs(current) > _STRONGEST_CURRENT).any():
            raise InputError(
                f"{self.currents[0].path}: a current of {np.nanmax(np.abs(current)):.3g} m/s; "
                f"expected under {_STRONGEST_CURRENT:g}. Are its unit and fill value declared?"
            )
        current = _by_route(current, latitude)
        return np.nan_to_num(current), np.isnan(current).mean(axis=(1, 2, 3))


def _period_notes(weather: Weather) -> list[Note]:
    notes = []
    for kind, sources in (("waves", weather.waves), ("currents", weather.currents)):
        if not sources:
            continue
        own = _all_times(sources)
        if kind == "currents" and len(own) == 1:
            message = f"The currents are one field, of {own[0]}, held for all times."
            notes.append(Note("currents_one_time", message))
        elif np.isnan(_bracket(own, weather.times, kind == "currents")[1]).all():
            message = (
                f"The {kind} run from {own[0]} to {own[-1]} and the wind from {weather.times[0]} "
                f"to {weather.times[-1]}, so the {kind} were not used."
            )
            notes.append(Note(f"{kind}_other_period", message))
    return notes


def _time_notes(weather: Weather) -> list[Note]:
    steps = np.diff(_seconds(weather.times))
    if not len(steps):
        return [Note("weather_one_time", "The weather is one field, held for the whole voyage.")]
    usual, notes = float(np.median(steps)), []
    closed = steps > _longest_step(weather.times)
    if closed.any():
        message = (
            f"Long gaps in the weather ({closed.sum()}, up to {steps.max() / DAY:.1f} days) were "
            "left out, and the times on both sides joined."
        )
        notes.append(Note("weather_gaps_closed", message))
    if (bridged := ~closed & (steps > 2 * usual)).any():
        message = (
            f"Gaps in the weather ({bridged.sum()}, up to {steps[bridged].max() / HOUR:g} h "
            f"against a usual step of {usual / HOUR:g} h) were bridged by interpolation."
        )
        notes.append(Note("weather_gaps_bridged", message))
    if usual > DAY / 2:
        message = (
            f"The weather has a field every {usual / HOUR:g} h. Averaged or interpolated over so "
            "long, wind is too weak, and so are its effects."
        )
        notes.append(Note("weather_coarse", message))
    return notes


def _recognise(
    path: str, datasets: Sequence[xr.Dataset], exponent: float, notes: list[Note]
) -> tuple[list[Source], list[Source], list[Source]]:
    return (
        find_wind(path, datasets, exponent, notes),
        find_waves(path, datasets, notes),
        find_currents(path, datasets, notes),
    )


def _paired(opened: dict[str, list[xr.Dataset]], exponent: float) -> dict[str, list[xr.Dataset]]:
    """Files of one variable each, as some archives have, joined with those on the same axes."""
    joined: dict[str, list[xr.Dataset]] = {}
    partial: dict[str, xr.Dataset] = {}
    for path, datasets in opened.items():
        if len(datasets) != 1 or any(_recognise(path, datasets, exponent, [])):
            joined[path] = datasets
            continue
        (new,) = datasets
        same = (p for p, old in partial.items() if old.coords.equals(new.coords))
        first = next(same, path)
        partial[first] = partial.get(first, new).assign(new.data_vars)
    return joined | {path: [dataset] for path, dataset in partial.items()}


def open_weather(files: Files, spec: WeatherSpec, wind_exponent: float) -> Weather | None:
    """Open the run's weather, reading only its axes. None if no file is named."""
    if not spec.file:
        return None
    opened: dict[str, list[xr.Dataset]] = {}
    made_up = [synthetic_ocean(url, spec) for url in spec.file if is_synthetic(url)]
    for pattern in filterfalse(is_synthetic, spec.file):
        matched = {path: open_datasets(path) for path in expand(pattern)}
        files.digests[pattern] = " ".join(digest(*entry) for entry in matched.items())
        opened |= matched
    winds: list[Source] = []
    waves: list[Source] = []
    currents: list[Source] = []
    synthetic, notes = spec.synthetic or bool(made_up), list[Note]()
    for path, datasets in _paired(opened, wind_exponent).items():
        air, seas, water = _recognise(path, datasets, wind_exponent, notes)
        if not (air or seas or water):
            names = [str(name) for dataset in datasets for name in dataset.data_vars]
            raise InputError(
                f"{path}: no wind, waves or currents; expected wind such as u10 and v10, "
                f"but it has {', '.join(names[:12]) or 'none of the known variables'}"
            )
        winds, waves, currents = winds + air, waves + seas, currents + water
        synthetic |= any(dataset.attrs.get("synthetic") for dataset in datasets)
    winds += made_up
    if not winds:
        raise InputError("weather.file: these files hold no wind; add one that does")
    every = _all_times(winds)
    start, end = np.datetime64(spec.start or every[0]), np.datetime64(spec.end or every[-1])
    times = every[(every >= start) & (every <= end)]
    if not len(times):
        raise InputError(
            f"weather.start, weather.end: the wind runs from {every[0]} to {every[-1]}"
        )
    weather = Weather(winds, waves, times, currents)
    files.notes += dict.fromkeys(notes + _time_notes(weather) + _period_notes(weather))
    if synthetic:
        files.notes.append(Note("synthetic_weather", "The weather is synthetic, not observed."))
    return weather
