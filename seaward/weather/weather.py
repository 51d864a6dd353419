"""Gridded wind, waves and currents as one object."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr
from jaxtyping import Float, Int, Shaped
from numpy.typing import ArrayLike

from seaward.core.arrays import Vector
from seaward.core.errors import InputError
from seaward.core.flags import ResultFlag
from seaward.inputs.config import Operation, WeatherSpec
from seaward.inputs.files import Files
from seaward.inputs.spec import validate
from seaward.weather import checks, sampling
from seaward.weather.archive import Archive, WeatherData, archive_of
from seaward.weather.era5 import era5_parts
from seaward.weather.opening import expand, files_under
from seaward.weather.sampling import TimeLike, as_times
from seaward.weather.series import (
    Positions,
    all_times,
    at_times,
    by_route,
    fill_gaps,
    in_seconds,
    longest_step,
    merge_sources,
    period_flags,
    time_step_flags,
)
from seaward.weather.source import Source, Times
from seaward.weather.synthetic import is_synthetic

CURRENTS_UNUSED = ResultFlag(
    "currents_unused", "The weather has currents, which this study leaves out."
)
SYNTHETIC = ResultFlag("synthetic_weather", "The weather is synthetic, not observed.")
_WIND_EXPONENT = Operation().wind_exponent


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Weather:
    """Gridded wind, with waves and currents if there are any.

    Variables are recognised by the names that ERA5, GFS and Copernicus Marine use, or by CF
    standard names; docs/weather.md lists them. Only the axes are read at first, and values are
    read where they are sampled. Weather from files pickles as its paths, without the data.

    Parameters
    ----------
    data
        An open Dataset, a path, a glob, the URL of a Zarr store, or a list of these. Files may be
        NetCDF, GRIB2 or Zarr. Where they overlap, the first that has a value is used.
    start, end
        Use only the fields between these times, which are UTC unless they have an offset.
    wind_exponent
        The exponent of the power law that brings wind at another height to 10 m, from 0 to 0.4.
    synthetic
        Flag every result as coming from made-up weather.

    Attributes
    ----------
    times
        The times of the wind's fields, in UTC.
    has_waves, has_currents
        Whether the data has waves, and currents.
    flags
        What was assumed or left out in reading the data.

    Raises
    ------
    InputError
        If the data cannot be read, or has no wind in the period.
    """

    times: Times
    has_waves: bool
    has_currents: bool
    flags: tuple[ResultFlag, ...]
    _archive: Archive

    def __init__(
        self,
        data: WeatherData | Sequence[WeatherData],
        *,
        start: TimeLike | None = None,
        end: TimeLike | None = None,
        wind_exponent: float = _WIND_EXPONENT,
        synthetic: bool = False,
    ) -> None:
        given = {"start": start, "end": end}
        period = {key: as_times(key, t).item() for key, t in given.items() if t is not None}
        archive = archive_of(data, period | {"synthetic": synthetic}, wind_exponent)
        winds, waves, currents, flags, made_up, last_final = archive.contents
        every, spec = all_times(winds), archive.spec
        first, last = np.datetime64(spec.start or every[0]), np.datetime64(spec.end or every[-1])
        times = every[(every >= first) & (every <= last)]
        if not len(times):
            raise InputError(
                f"weather.start, weather.end: the wind runs from {every[0]} to {every[-1]}"
            )
        flags = flags + time_step_flags(times) + period_flags(times, waves, currents)
        if last_final is not None and times[-1] > last_final:
            message = f"The weather after {last_final} is provisional, and may yet be revised."
            flags.append(ResultFlag("weather_provisional", message))
        vars(self).update(
            times=times,
            has_waves=bool(waves),
            has_currents=bool(currents),
            flags=tuple(dict.fromkeys(flags + [SYNTHETIC] * made_up)),
            _archive=archive,
        )

    @classmethod
    def synthetic(
        cls, start: TimeLike | None = None, end: TimeLike | None = None, *, seed: int = 0
    ) -> Self:
        """Make up a worldwide wind of trades, westerlies and travelling lows.

        It is for trying Seaward without a weather file, and is not a climatology. It has a field
        every 3 h, and no waves or currents. Results carry the flag `synthetic_weather`.

        Parameters
        ----------
        start, end
            The period. By default it starts on 1 March 2019 and lasts 420 days.
        seed
            Chooses the lows. The wind at a place and time depends on nothing else.
        """
        return cls(f"synthetic://{seed}", start=start, end=end)

    @classmethod
    def era5(cls, start: TimeLike, end: TimeLike, **settings: Any) -> Self:
        """Read the ERA5 reanalysis from Google's public stores, which need no account.

        The size of the download is printed on stderr. Chunks are then fetched when they are first
        sampled, and are cached on disk.

        Parameters
        ----------
        start, end
            The period, which must lie within the one that the store states.
        **settings
            The keys of `weather.era5`, such as `waves=True` and `cache_gb=50`.
        """
        first, last = as_times("start", start).item(), as_times("end", end).item()
        spec = validate(WeatherSpec, {"start": first, "end": last, "era5": settings})
        assert spec.era5
        return cls(era5_parts(spec.era5, first, last))

    def sample(self, latitude: ArrayLike, longitude: ArrayLike, time: Any) -> xr.Dataset:
        """Interpolate the weather at positions and times: bilinear in space, linear in time.

        Parameters
        ----------
        latitude, longitude
            Positions [degrees north and east].
        time
            Times within the weather's period, in UTC unless they have an offset.

        DataArrays broadcast by their dimensions. Plain lists share the dimension `point`, but a
        list of times at one position lies along `time`.

        Returns
        -------
        xarray.Dataset
            `eastward_wind`, `northward_wind` and `wind_speed` [m/s] at 10 m, and `wind_from`
            [degrees]. If the weather has them, also the significant `wave_height` [m], the mean
            `wave_period` T1 [s], `wave_from` [degrees], and `eastward_current` and
            `northward_current` [m/s]. Where the data has no value the result is NaN, and is
            flagged `weather_missing`.
        """
        return sampling.sample(self, latitude, longitude, time)

    @property
    def local_files(self) -> list[str]:
        """The absolute path of every local file that is read, with each file of a Zarr folder."""
        local = (file.location for file in self._archive.files if not file.is_remote)
        return [str(path) for location in local for path in files_under(location)]

    def __repr__(self) -> str:
        kinds = ["wind"] + ["waves"] * self.has_waves + ["currents"] * self.has_currents
        period = f"{len(self.times)} fields from {self.times[0]} to {self.times[-1]}"
        return f"<Weather: {', '.join(kinds)}; {period}>"

    def __getstate__(self) -> dict[str, Any]:
        # Time steps are nearly all equal, so years of hourly times pack into a kilobyte or two.
        steps = np.diff(self.times.astype(np.int64), prepend=0)
        return self._state() | {"times": zlib.compress(steps.tobytes())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        steps = np.frombuffer(zlib.decompress(state["times"]), np.int64)
        vars(self).update(state, times=np.cumsum(steps).astype("datetime64[s]"))

    def _state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def _with(self, **changes: Any) -> Self:
        changed = object.__new__(type(self))
        vars(changed).update(self._state() | changes)
        return changed

    def during(self, fields: Int[np.ndarray, " n"]) -> Self:
        """Keep only the wind's fields with these indices, so that no others are read."""
        return self._with(times=self.times[fields])

    def without_currents(self) -> Self:
        """Give the same wind and waves over still water."""
        return self._with(has_currents=False)

    @property
    def winds(self) -> list[Source]:
        return self._archive.contents.winds

    @property
    def waves(self) -> list[Source]:
        return self._archive.contents.waves if self.has_waves else []

    @property
    def currents(self) -> list[Source]:
        return self._archive.contents.currents if self.has_currents else []

    @cached_property
    def clock(self) -> Vector:
        """Each field's time [s] after the first, with long gaps shortened to the usual step."""
        steps = np.diff(in_seconds(self.times))
        if len(steps):
            steps = np.where(steps > longest_step(self.times), np.median(steps), steps)
        return np.concatenate([[0.0], np.cumsum(steps)])

    def time_at(self, clock: Vector) -> Times:
        last = np.searchsorted(self.clock, clock, side="right") - 1
        return np.asarray(self.times[last] + (clock - self.clock[last]).astype("timedelta64[s]"))

    def clock_at(self, times: Times) -> Vector:
        return np.asarray(np.interp(in_seconds(times), in_seconds(self.times), self.clock))

    @cached_property
    def stretches(self) -> Shaped[np.ndarray, "stretch 2"]:
        """The first and last times of each run of fields that has no long gap."""
        breaks = np.flatnonzero(np.diff(in_seconds(self.times)) > longest_step(self.times))
        ends = np.column_stack([np.append(0, breaks + 1), np.append(breaks, len(self.times) - 1)])
        return np.asarray(self.times[ends], "datetime64[s]")

    def wind_at(self, latitude: Vector, longitude: Vector) -> Float[np.ndarray, "time point 2"]:
        """Read the eastward and northward wind [m/s] at 10 m, or NaN where the data has none."""
        wind = merge_sources(self.winds, self.times, latitude, longitude, 2)
        self._archive.check_unchanged()
        checks.check_wind(self.winds, wind)
        return wind

    def waves_at(self, latitude: Vector, longitude: Vector) -> Float[np.ndarray, "time point 4"]:
        """Read wave height [m], mean period [s] and heading vector at the wind's times, or NaN."""
        waves = at_times(self.waves, self.times, latitude, longitude, 4)
        self._archive.check_unchanged()
        checks.check_wave_height(self.waves, waves[..., 0])
        return waves

    def currents_at(self, latitude: Vector, longitude: Vector) -> Float[np.ndarray, "time point 2"]:
        """Read the eastward and northward current [m/s] at the wind's times, or NaN.

        The first and last fields hold for a further half step, as daily means do. A single field
        holds at all times.
        """
        current = at_times(self.currents, self.times, latitude, longitude, 2, are_means=True)
        self._archive.check_unchanged()
        checks.check_current(self.currents, current)
        return current

    def check_covers(self, latitude: Vector, longitude: Vector) -> None:
        """Raise `InputError` unless the first, middle or last field has wind along a route."""
        checks.check_covers(self.winds, self.times, latitude, longitude)

    def wind_along(
        self, latitude: Positions, longitude: Positions
    ) -> tuple[Float[np.ndarray, "route leg time 2"], Float[np.ndarray, " route"]]:
        """Give `wind_at` along routes, and the share of each route's values that was missing.

        Missing values are interpolated in time, or else along the route.
        """
        read = self.wind_at(latitude.ravel(), longitude.ravel())
        wind, filled = by_route(read, latitude), np.zeros(len(latitude))
        if np.isnan(read.min(initial=0)):
            filled = np.isnan(wind).mean(axis=(1, 2, 3))
        for route in np.flatnonzero(filled):
            for part in np.moveaxis(wind[route], 2, 0):
                fill_gaps(part, self.clock)
                fill_gaps(part.T, np.arange(len(part), dtype=float))
        return wind, filled

    def waves_along(
        self, latitude: Positions, longitude: Positions
    ) -> Float[np.ndarray, "route leg time 4"]:
        """Give `waves_at` along routes."""
        return by_route(self.waves_at(latitude.ravel(), longitude.ravel()), latitude)

    def currents_along(
        self, latitude: Positions, longitude: Positions
    ) -> tuple[Float[np.ndarray, "route leg time 2"], Float[np.ndarray, " route"]]:
        """Give `currents_at` along routes, with zero where it is missing, and the share missing."""
        current = by_route(self.currents_at(latitude.ravel(), longitude.ravel()), latitude)
        return np.nan_to_num(current), np.isnan(current).mean(axis=(1, 2, 3))


def open_weather(files: Files, spec: WeatherSpec, wind_exponent: float) -> Weather | None:
    """Open a study's weather, and record its digests and flags in `files`. None if it has none."""
    if not spec.is_gridded:
        return None
    era5 = (
        era5_parts(spec.era5, spec.start, spec.end) if spec.era5 and spec.start and spec.end else []
    )
    weather = Weather(
        [*(spec.file or ()), *era5],
        start=spec.start,
        end=spec.end,
        wind_exponent=wind_exponent,
        synthetic=spec.synthetic,
    )
    opened = {file.path: file for file in weather._archive.files}
    files.digests |= {part.url: part.digest for part in era5}
    for pattern in spec.file or ():
        if not is_synthetic(pattern):
            files.digests[pattern] = " ".join(opened[path].digest for path in expand(pattern))
    files.notes += weather.flags
    return weather
