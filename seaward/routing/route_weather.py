"""Reading the weather only at the points and times that a voyage needs."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool, Float, Int

from seaward.core.arrays import Vector
from seaward.core.geodesy import Points, to_degrees
from seaward.kernels.constants import DAY
from seaward.kernels.route.passage import waves_or_wind_sea
from seaward.kernels.route.settle import NearbyWeather
from seaward.weather import Weather

Series: TypeAlias = Float[np.ndarray, "point time part"]
Clock: TypeAlias = Float[np.ndarray, "point when"]

_BLOCKS = 3  # of fields, that are read at a point: that of its passing, and one on each side
_VALUES_A_READ = 20_000  # that take as long as a further reading does to begin
_NEARBY = np.arange(-5, 7)  # the fields round a time that a voyage is settled on
_NEVER = 1e12  # s


@jax.jit
def raised_by(wind: Float[jax.Array, "*cases 2"]) -> Float[jax.Array, "*cases 4"]:
    """Give the height [m], period [s] and heading of the waves that a wind [m/s] raises."""
    return waves_or_wind_sea(jnp.full(4, jnp.nan, wind.dtype), wind)[0]


@dataclass(frozen=True)
class WeatherSamples:
    """The weather at fixed points. Its first and last fields hold before and after."""

    clock: Vector
    period: float  # after which the weather begins again; infinite unless it is looped
    wind: Series
    current: Series | None
    waves: Series | None
    wind_filled: Vector  # each a share, over the point's line
    current_missing: Vector
    first: Int[np.ndarray, " point"] | None = None  # on the clock, if the series are cut short

    def position(self, when: Clock) -> Clock:
        """Give the fractional index of each time in its point's series."""
        position = np.interp(when % self.period, self.clock, np.arange(len(self.clock)))
        return np.asarray(position if self.first is None else position - self.first[:, None])

    def holds(self, when: Clock) -> bool:
        """Tell whether the series were not cut too short for these times."""
        if self.first is None:
            return True
        position = self.position(when)
        return bool(position.min() >= 0 and position.max() <= self.wind.shape[1] - 1)

    def at(self, when: Clock) -> tuple[list[Series | None], Bool[np.ndarray, "point when"]]:
        """Interpolate in time, and tell where there is wave data. Elsewhere the wind gives them."""
        points, times, _ = self.wind.shape
        position = np.minimum(np.maximum(self.position(when), 0), times - 1)
        before = position.astype(int)
        share = (position - before).astype(np.float32)
        before += times * np.arange(points)[:, None]

        def pick(series: Series) -> Series:
            rows = series.reshape(points * times, -1)
            earlier, later = rows.take(before, axis=0), rows.take(before + (share > 0), axis=0)
            return np.asarray(earlier + share[..., None] * (later - earlier))

        wind, current, waves = (
            None if series is None else pick(series)
            for series in (self.wind, self.current, self.waves)
        )
        known = np.zeros(when.shape, bool)
        if waves is not None:
            known = np.isfinite(waves).all(axis=-1)
            if not known.all():
                waves = np.where(known[..., None], waves, raised_by(wind))
        return [wind, current, waves], known

    def nearby(self, departure: float, seconds: Vector) -> NearbyWeather:
        """Cut out the fields round one time at each point, given in seconds after a departure."""
        (points, length, _), clock, count = self.wind.shape, self.clock, len(self.clock)
        when = departure + seconds[:, None]
        if count > 1 and np.isfinite(self.period):
            laps, rest = np.divmod(when, self.period)
            more, field = np.divmod(np.searchsorted(clock, rest) - 1 + _NEARBY, count)
            times = clock[field] + (laps + more) * self.period
        else:
            field = np.searchsorted(clock, when) - 1 + _NEARBY
            times = np.concatenate([[-_NEVER], clock, [_NEVER]]).take(field + 1, mode="clip")
        if self.first is not None:
            field -= self.first[:, None]
        rows = np.minimum(np.maximum(field, 0), length - 1) + length * np.arange(points)[:, None]
        series = (
            None if x is None else x.reshape(points * length, -1).take(rows, axis=0)
            for x in (self.wind, self.current, self.waves)
        )
        return NearbyWeather(times - departure, *series)  # type: ignore[arg-type]

    def of(self, points: slice) -> "WeatherSamples":
        parts = {name: x for name, x in vars(self).items() if np.ndim(x) and name != "clock"}
        return replace(self, **{name: value[points] for name, value in parts.items()})


@dataclass(frozen=True)
class WeatherWindow:
    """The part of the weather between two times [s] on its clock."""

    weather: Weather
    start: float
    end: float
    looped: bool = False

    def falls_short(self, time: float) -> bool:
        """Tell whether the window ends too soon to hold all the fields before this time."""
        return time > self.end and len(replace(self, end=time)._fields()) > len(self._fields())

    @property
    def _period(self) -> float:
        return max(float(self.weather.clock[-1]), 1.0) if self.looped else np.inf

    def _fields(self) -> np.ndarray:
        clock = self.weather.clock
        first = max(int(np.searchsorted(clock, self.start, side="right")) - 1, 0)
        fields = np.arange(first, min(int(np.searchsorted(clock, self.end)) + 1, len(clock)))
        if self.looped and self.end > clock[-1]:
            again = WeatherWindow(self.weather, 0.0, self.end - clock[-1])
            return np.union1d(again._fields(), fields)
        return fields

    def along(self, lines: Float[np.ndarray, "line step 3"]) -> WeatherSamples:
        """Read the weather along lines. Missing wind is interpolated in time, or else in space."""
        fields, whole = self._fields(), self.weather
        weather, places = whole.during(fields), to_degrees(lines)

        def flat(values: Float[np.ndarray, "line step time part"]) -> Series:
            return np.ascontiguousarray(values).reshape(-1, *values.shape[2:])

        wind, filled = weather.wind_along(*places)
        current, missing = None, np.zeros(len(lines))
        if weather.currents:
            current, missing = weather.currents_along(*places)
        return WeatherSamples(
            whole.clock[fields],
            self._period,
            # Only a line that is wholly blocked has no wind left after the filling.
            flat(np.nan_to_num(wind) if filled.any() else wind),
            None if current is None else flat(current),
            flat(weather.waves_along(*places)) if weather.waves else None,
            np.repeat(filled, lines.shape[1]),
            np.repeat(missing, lines.shape[1]),
        )

    def around(
        self, lines: Float[np.ndarray, "line step 3"], passing: Float[np.ndarray, "line step"]
    ) -> WeatherSamples:
        """Do as `along`, but read each point only for a day or more either side of its time [s].

        The whole window is read if it is short, or if wind is missing and must be filled in.
        """
        fields, whole = self._fields(), self.weather
        clock = whole.clock[fields]
        # Smaller blocks need fewer values but more readings. This size makes the two costs equal.
        best = np.sqrt(_VALUES_A_READ * len(fields) / (_BLOCKS * passing.size))
        size = int(np.ceil(max(best, DAY / np.median(np.diff(clock))))) if len(clock) > 1 else 1
        if len(fields) <= (_BLOCKS + 1) * size:
            return self.along(lines)
        nearest = np.searchsorted(clock, passing.ravel() % self._period)
        first = np.clip(nearest // size - 1, 0, -(-len(fields) // size) - _BLOCKS)
        latitude, longitude = to_degrees(lines.reshape(-1, 3))
        kinds = {Weather.wind_at: 2, Weather.currents_at: 2, Weather.waves_at: 4}
        wanted = True, whole.currents, whole.waves
        found = {
            read: np.zeros((len(first), _BLOCKS, size, parts), np.float32)
            for (read, parts), is_wanted in zip(kinds.items(), wanted, strict=True)
            if is_wanted
        }
        for block in np.unique(np.unique(first)[:, None] + np.arange(_BLOCKS)):
            points = np.flatnonzero((first <= block) & (block < first + _BLOCKS))
            weather = whole.during(fields[block * size : (block + 1) * size])
            for read, series in found.items():
                values = read(weather, latitude[points], longitude[points]).swapaxes(0, 1)
                series[points, block - first[points], : values.shape[1]] = values
                if read is Weather.wind_at and np.isnan(values).any():
                    return self.along(lines)
        wind, current, waves = (
            found[read].reshape(len(first), -1, parts) if read in found else None
            for read, parts in kinds.items()
        )
        assert wind is not None
        filled = missing = np.zeros(len(first))
        if current is not None:
            read_at = np.minimum(len(fields) - first * size, _BLOCKS * size).reshape(len(lines), -1)
            missing = np.isnan(current[..., 0]).reshape(len(lines), -1).sum(1) / read_at.sum(1)
            missing, current = np.repeat(missing, lines.shape[1]), np.nan_to_num(current)
        first *= size
        return WeatherSamples(clock, self._period, wind, current, waves, filled, missing, first)


def has_wind(weather: Weather, points: Points) -> Bool[np.ndarray, " point"]:
    """Tell which points have wind in the first, middle or last of the weather's fields."""
    count = len(weather.times)
    probes = weather.during(np.unique([0, count // 2, count - 1]))
    return np.asarray(np.isfinite(probes.wind_at(*to_degrees(points))).all(axis=2).any(axis=0))
