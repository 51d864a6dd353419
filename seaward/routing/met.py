"""The weather that a voyage meets: read for its points and times alone."""

from dataclasses import dataclass
from typing import TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool, Float

from kernels.route.passage import Met
from kernels.wind import wind_sea
from seaward.arrays import Vector
from seaward.inputs.weather import Weather
from seaward.routing.sphere import Points, to_degrees

Series: TypeAlias = Float[np.ndarray, "point time part"]
Clock: TypeAlias = Float[np.ndarray, "point when"]


@dataclass(frozen=True)
class Forecast:
    """The weather at fixed points. Its first and last fields hold before and after."""

    clock: Vector
    period: float  # after which the weather begins again; infinite unless it is looped
    wind: Series
    current: Series | None
    waves: Series | None
    wind_filled: float
    current_missing: float

    def _pick(self, series: Series, when: Clock) -> Series:
        position = np.interp(when % self.period, self.clock, np.arange(len(self.clock)))
        before, point = position.astype(int), np.arange(len(series))[:, None]
        share = (position - before).astype(np.float32)[..., None]
        earlier, later = series[point, before], series[point, np.ceil(position).astype(int)]
        return np.asarray(earlier + share * (later - earlier))

    def at(self, when: Clock) -> tuple[Met, Bool[np.ndarray, "point when"]]:
        """The weather, and where its waves are known. Elsewhere they are the wind's."""
        when = np.maximum(when, 0.0)
        wind, known = self._pick(self.wind, when), np.zeros(when.shape, bool)
        current = (
            None if self.current is None else jnp.asarray(self._pick(self.current, when), float)
        )
        if self.waves is None:
            return Met(jnp.asarray(wind, float), current, None), known
        waves = self._pick(self.waves, when)
        known = np.isfinite(waves).all(axis=-1)
        speed = np.linalg.norm(wind, axis=-1)
        raised = np.dstack([*wind_sea(jnp.asarray(speed)), wind / (speed[..., None] + 1e-6)])
        waves = np.where(known[..., None], waves, raised)
        return Met(jnp.asarray(wind, float), current, jnp.asarray(waves, float)), known


@dataclass(frozen=True)
class Period:
    """A stretch of the weather's clock."""

    weather: Weather
    start: float
    end: float
    looped: bool = False

    def _fields(self) -> np.ndarray:
        clock = self.weather.clock
        if self.looped and self.end > clock[-1]:
            return np.arange(len(clock))
        first = max(int(np.searchsorted(clock, self.start, side="right")) - 1, 0)
        return np.arange(first, min(int(np.searchsorted(clock, self.end)) + 1, len(clock)))

    def has_wind(self, points: Points) -> Bool[np.ndarray, " point"]:
        """Judged on three fields."""
        fields = self._fields()
        probes = self.weather.during(np.unique(fields[[0, len(fields) // 2, -1]]))
        return np.asarray(np.isfinite(probes.wind_at(*to_degrees(points))).all(axis=2).any(axis=0))

    def along(self, lines: Float[np.ndarray, "line step 3"]) -> Forecast:
        """Missing wind is bridged in time, or else along its line."""
        fields, whole = self._fields(), self.weather
        weather, places = whole.during(fields), to_degrees(lines)

        def flat(values: Float[np.ndarray, "line step time part"]) -> Series:
            return values.reshape(-1, *values.shape[2:])

        wind, filled = weather.wind_along(*places)
        current, missing = None, np.zeros(1)
        if weather.currents:
            current, missing = weather.currents_along(*places)
        return Forecast(
            whole.clock[fields],
            max(whole.clock[-1], 1.0) if self.looped else np.inf,
            np.nan_to_num(flat(wind)),  # only a line that is wholly blocked has none left
            None if current is None else flat(current),
            flat(weather.waves_along(*places)) if weather.waves else None,
            float(filled.mean()),
            float(missing.mean()),
        )
