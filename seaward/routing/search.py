"""Turning a route grid, its weather and a ship into the optimiser's problem."""

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import prod
from typing import Any, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int
from numpy.typing import ArrayLike

from seaward.core.arrays import Matrix, Vector
from seaward.kernels.arrays import as_float
from seaward.kernels.backend import block_size, for_blocks, on_all_cores
from seaward.kernels.route.closer import Step, minimise_closely
from seaward.kernels.route.optimise import Bounds, Effort, Optimum, leg_costs, minimise
from seaward.kernels.route.passage import (
    SAMPLES,
    THROTTLE_SCALE,
    TIME_WINDOW,
    Corridor,
    Fields,
    LeastFuel,
    LeastTime,
    waves_or_wind_sea,
)
from seaward.routing.grid import ACROSS, REACH, RouteGrid
from seaward.routing.route_weather import (
    Clock,
    Series,
    WeatherSamples,
    WeatherWindow,
    has_wind,
)
from seaward.routing.routing_ship import RoutingShip
from seaward.weather import Weather

Passage: TypeAlias = LeastFuel | LeastTime
Asked: TypeAlias = tuple[Passage, float | Vector, bool | Bounds]

CAUTION = 0.98  # the severity that a first search keeps under

_TIMES = 48  # at which the kernel knows the weather at each point
_MOST_DELAY, _SEARCHED_DELAY, _MOST_THROTTLE = 0.1, 0.06, 0.7
_GPU_BATCH, _LEGS_A_ROUND = 16, 24
_CLOSER_ACROSS, _CLOSER_LEVELS = 33, 3
_ALIGNMENT = 64  # bytes
_FIELD_BLOCK = 128  # the count of fields is a multiple of this, as each count is compiled anew


class _Search(NamedTuple):
    passage: Passage
    bounds: Bounds
    first_step: Any  # arrays of NumPy's, and in the kernel of JAX's
    start: Any


def _best(searches: list[_Search], may_deviate: bool, is_thorough: bool) -> Optimum:
    """Search a batch. A route that is fixed leaves only its speeds, and needs far less."""
    batch: _Search = jax.tree.map(lambda *leaves: jnp.stack(leaves), *searches)
    across, turn = (ACROSS, REACH) if may_deviate else (1, 0)
    levels, reach = (3, 1) if batch.passage.is_sequential else (7, 0)
    # More legs get more rounds, since a bend spreads along only so many in each.
    rounds = -(-(batch.start.shape[1] - 1) // _LEGS_A_ROUND)
    lattice = (across, levels), (turn, reach)
    effort = Effort(*lattice, rounds=rounds, spare_rounds=3, passes=4, descents=20, near=3)
    if not is_thorough:
        return minimise(batch.passage, batch.bounds, effort)
    if not batch.passage.is_sequential:
        effort = effort._replace(rounds=-(-rounds // 2), passes=2, descents=12, shrink=0.6)
    effort, closer = effort._replace(spare_rounds=8), (min(across, _CLOSER_ACROSS), _CLOSER_LEVELS)

    def one(search: _Search) -> Optimum:
        return minimise_closely(search.passage, search.bounds, effort, closer, *search[2:])

    # A lone search goes without the batch axis, so that it takes only the branches that it needs.
    if len(searches) == 1:
        return Optimum._make(x[None] for x in one(searches[0]))
    return jax.vmap(one)(batch)


def _severity(passage: Passage, nodes: Array) -> Array:
    costs = leg_costs(passage, nodes[None])[0]
    return passage.severity(nodes, jnp.cumsum(costs) - costs)


def _floats(values: ArrayLike) -> Any:
    """A kernel takes small NumPy arrays faster than JAX can make its own of them."""
    return np.asarray(values, jax.dtypes.canonicalize_dtype(float))


def _on_device(series: Series) -> Array:
    """Pad a series in time, in memory so aligned that a CPU's kernel reads it without a copy."""
    points, times, parts = series.shape
    shape = points, times + -times % _FIELD_BLOCK, parts
    room = np.empty(prod(shape) + _ALIGNMENT, series.dtype)
    start = -room.ctypes.data % _ALIGNMENT // series.itemsize
    padded = room[start : start + prod(shape)].reshape(shape)
    padded[:, :times], padded[:, times:] = series, 0
    array: Array = jax.device_put(padded)
    return array


def _at_times(series: Fields, before: Int[Array, "sample time"], share: Array) -> Fields:
    """Interpolate series in time, and put their points from the grid's order in the kernel's."""
    samples, times = before.shape
    line = jnp.arange(ACROSS)[:, None] * samples + jnp.arange(samples)[:, None, None]

    def pick(values: Array) -> Array:
        rows, at = values.reshape(-1, values.shape[2]), line * values.shape[1] + before[:, None]
        earlier, later = (
            rows.at[row].get(mode="promise_in_bounds", wrap_negative_indices=False)
            for row in (at, at + (share[:, None] > 0))
        )
        found = earlier + share[:, None, :, None] * (later - earlier)
        return found.reshape(samples * ACROSS, times, -1)

    wind, current, waves = jax.tree.map(pick, series)
    if waves is not None:
        waves, _ = waves_or_wind_sea(waves, wind)
    return Fields(wind, current, waves)


@dataclass(frozen=True)
class RouteProblem:
    grid: RouteGrid
    weather: Weather
    least_time: bool
    is_thorough: bool = False  # whether each search goes on to closer lattices

    @cached_property
    def corridor(self) -> Corridor:
        known = has_wind(self.weather, self.grid.samples.reshape(-1, 3))
        return self.grid.corridor(known.reshape(ACROSS, -1))

    def bounds(self, may_deviate: bool = True, sailed: Matrix | None = None) -> Bounds:
        """Give the range of each node. The first nodes are fixed at those already `sailed`."""
        progress, width = self.grid.progress, self.grid.width * may_deviate
        done, behind = (0.0, 0.0) if sailed is None else (progress[len(sailed) - 1], sailed[-1, 1])
        ahead = np.maximum(progress - done, 0)
        delay = np.minimum(_MOST_DELAY, np.minimum(ahead, 1 - progress) / 2)
        steady = behind * (1 - progress) / (1 - done)  # makes up the delay evenly
        low, high = steady - delay, steady + delay
        if self.least_time:
            low, high = 0 * delay, np.full(len(delay), _MOST_THROTTLE / THROTTLE_SCALE)
        # The global search tries smooth shifts of the whole timetable.
        span = (
            high if self.least_time else 8 * _SEARCHED_DELAY * ahead * (1 - progress) / (1 - done)
        )
        pairs = (-width, low), (width, high), (2 * width, span)
        lows, highs, spans = map(np.column_stack, pairs)
        if sailed is not None:
            lows[: len(sailed)] = highs[: len(sailed)] = sailed
        return Bounds(*map(_floats, (lows, highs, spans, progress)))

    def read_weather(self, window: WeatherWindow) -> WeatherSamples:
        return window.along(self.grid.samples)

    def times(self, departure: float, duration: float) -> Clock:
        """Give times for each point, around that at which a steady ship would pass it."""
        return np.tile(self._times_of_samples(departure, duration), (ACROSS, 1))

    def _times_of_samples(self, departure: float, duration: float) -> Clock:
        progress, shares = self.grid.progress, (np.arange(SAMPLES) + 0.5) / SAMPLES
        passing = (progress[:-1, None] + shares * np.diff(progress)[:, None]).ravel()
        when = passing[:, None] + TIME_WINDOW * np.linspace(-1, 1, _TIMES)
        return np.asarray(departure + duration * np.maximum(when, 0))

    def on_grid(self, samples: WeatherSamples, departure: float, duration: float) -> Fields:
        return self.on_grids(samples, [(departure, duration)])[0]

    def on_grids(
        self, samples: WeatherSamples, voyages: Sequence[tuple[float, float]]
    ) -> list[Fields]:
        """Give the fields of each departure and duration [s], from one copy on the device."""
        given = Fields(samples.wind, samples.current, samples.waves)  # type: ignore[arg-type]
        series = jax.tree.map(_on_device, given)
        positions = (samples.position(self._times_of_samples(*one)) for one in voyages)
        kernel = for_blocks(_at_times)
        return [kernel(series, x.astype(np.int32), _floats(x % 1)) for x in positions]

    def fields(self, met: Sequence[Series | None]) -> Fields:
        """Put the wind, current and waves at each point's `times` in the kernel's order."""

        def by_sample(values: np.ndarray) -> jax.Array:
            by_line = values.reshape(ACROSS, len(values) // ACROSS, -1)
            return as_float(by_line.swapaxes(0, 1).reshape(values.shape))

        return Fields(*jax.tree.map(by_sample, met))

    def passage(self, ship: RoutingShip, fields: Fields, duration: float, fuel: float) -> Passage:
        time, unit, caution = map(_floats, (duration, fuel, CAUTION))
        kind = LeastTime if self.least_time else LeastFuel
        return kind(self.corridor, ship.rates, fields, time, unit, caution)

    def severity(self, passage: Passage, nodes: Matrix) -> Vector:
        """Give the highest severity that the search sees on each leg of a route."""
        return np.asarray(for_blocks(_severity, tuning="little_work")(passage, _floats(nodes)))

    def optima(
        self, asked: Sequence[Asked], near: Sequence[Matrix] = ()
    ) -> list[tuple[Matrix, float]]:
        """Find the best nodes of each passage, and their fuel [kg] or time [s].

        Each passage comes with the severity to keep under, and its bounds or else whether it may
        leave the shortest route. With `near`, a route for each, the search begins round that
        route. Each core of a CPU takes one search at a time, and a GPU takes a batch.
        """
        legs, usual = np.ones(len(self.grid.sections) - 1), cache(self.bounds)
        step, searches = np.asarray(Step.CLOSER if near else Step.WHOLE, np.int32), []
        for i, (passage, caution, given) in enumerate(asked):
            bounds = given if isinstance(given, Bounds) else usual(given)
            cautious = replace(passage, caution=_floats(caution * legs))
            searches.append(
                _Search(cautious, bounds, step, _floats(near[i] if near else bounds.low))
            )
        size = min(block_size(on_cpu=1), _GPU_BATCH)
        kernel, is_thorough = (
            for_blocks(_best, static_argnums=(1, 2)),
            self.is_thorough or bool(near),
        )
        deviates = np.array([one.bounds.span[:, 0].any() for one in searches])
        kinds = np.flatnonzero(deviates), np.flatnonzero(~deviates)
        batches = [kind[at : at + size] for kind in kinds for at in range(0, len(kind), size)]

        def run(batch: np.ndarray) -> dict[int, tuple[Matrix, float]]:
            padded = [searches[i] for i in np.resize(batch, size)]
            best = kernel(padded, bool(deviates[batch[0]]), is_thorough)
            nodes, cost = (np.array(x, float) for x in best)
            cost *= [
                one.passage.duration if self.least_time else one.passage.fuel for one in padded
            ]
            return {i: (nodes[row], cost[row]) for row, i in enumerate(batch)}

        found = ChainMap(*on_all_cores(run, batches))
        return [found[i] for i in range(len(searches))]
