"""The voyage's stages: each departure's voyages, the curve of fuel against time, and the map."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from seaward.core.angles import wrap_180
from seaward.core.arrays import Arrays, stacked
from seaward.core.geodesy import to_points
from seaward.core.variables import Variable
from seaward.kernels.constants import HOUR
from seaward.routing.log import DATA_QUALITY, STEPS, TOTALS, arrays_of, totals_of
from seaward.routing.router import Case, Outcome
from seaward.routing.routing_ship import RoutingShip
from seaward.routing.simulation import Log
from seaward.routing.voyage import Voyage
from seaward.store.layout import Stage

_VOYAGE = ("departure", "rig", "way")
_VOYAGES = (
    *(Variable(name, _VOYAGE, *about) for name, about in (TOTALS | DATA_QUALITY).items()),
    *(Variable(f"step_{name}", (*_VOYAGE, "step"), *about) for name, about in STEPS.items()),
    Variable("step_leg", (*_VOYAGE, "step"), "1", "index of the route's leg", "int16"),
    Variable("flagged_hours", (*_VOYAGE, "flag"), "h", "time under each flag"),
    Variable("asked_hours", _VOYAGE[:2], "h", "duration that the voyages were held to"),
    Variable("retimed", _VOYAGE[:2], "1", "1 if the direct voyage's speed varies for seakeeping"),
    Variable("at_edge", _VOYAGE[:2], "1", "1 if the route runs along the corridor's edge"),
    Variable("power_varies", _VOYAGE[:2], "1", "1 if the routed voyage gave up its one power"),
    Variable("search_estimate", _VOYAGE[:2], "1", "the search's own cost, over the simulated"),
)
_CURVE = tuple(
    Variable(f"curve_{name}", ("arrival", "rig", "way"), *about) for name, about in TOTALS.items()
)
_MAP = tuple(
    Variable(f"map_{way}_wind", ("map_latitude", "map_longitude"), "m s-1", "as the ship passes")
    for way in ("eastward", "northward")
)
# Departures share their weather and their calls in a shard, and several shards even out the storms.
_LEAST_SHARDS, _DEPARTURES_A_SHARD = 12, (8, 32)
_MAP_TIMES = 40
_COMPILED_SHARE = 0.6  # measured by the benchmark routing.departures


@dataclass(frozen=True)
class Inputs:
    voyage: Voyage
    cases: list[Case]  # one for each departure
    curve: list[Case]  # the first departure, with each duration of the curve


def layout(inputs: Inputs) -> tuple[Stage, ...]:
    routed = partial(Stage, needs=(), compiled_share=_COMPILED_SHARE)
    size = int(np.clip(-(-len(inputs.cases) // _LEAST_SHARDS), *_DEPARTURES_A_SHARD))
    voyages = routed("voyages", "departure", size, _VOYAGES, _departures)
    curve = routed("curve", "arrival", 4, _CURVE, _curve)
    wind_map = Stage("map", "map_latitude", 100, _MAP, _map, needs=())
    return (voyages, curve, wind_map) if inputs.curve else (voyages, wind_map)


def _by_case_and_rig(
    voyage: Voyage, cases: list[Case], arrays: Callable[[RoutingShip, Outcome, list[Log]], Arrays]
) -> Arrays:
    """Sail each case in each way, and stack what `arrays` makes of the logs."""

    def one(ship: RoutingShip, case: Case, outcome: Outcome) -> Arrays:
        power = case.power if voyage.router.least_time else None
        as_given = [case._replace(duration=outcome.duration, power=power)]
        given = voyage.sail(ship, as_given) if voyage.route.given else ()
        return arrays(ship, outcome, [*outcome.logs, *given])

    return stacked(
        stacked(one(ship, case, found) for ship, found in zip(voyage.ships, both, strict=True))
        for case, both in zip(cases, voyage.optimise(voyage.ships, cases), strict=True)
    )


def _departures(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    def arrays(ship: RoutingShip, outcome: Outcome, logs: list[Log]) -> Arrays:
        router = inputs.voyage.router
        cost = outcome.routed.duration if router.least_time else router.cost(outcome.routed)
        return stacked(arrays_of(ship, log) for log in logs) | {
            "asked_hours": np.asarray(outcome.duration / HOUR),
            "retimed": np.asarray(outcome.retimed),
            "at_edge": np.asarray(outcome.at_edge),
            "power_varies": np.asarray(outcome.power_varies),
            "search_estimate": np.asarray(outcome.estimate / cost),
        }

    return _by_case_and_rig(inputs.voyage, inputs.cases[part], arrays)


def _curve(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    totals = _by_case_and_rig(
        inputs.voyage, inputs.curve[part], lambda _, __, logs: stacked(map(totals_of, logs))
    )
    return {f"curve_{name}": values for name, values in totals.items()}


def _map(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    """Give the wind at each place when the first direct voyage passes nearest to it."""
    grid, weather, case = inputs.voyage.router.grid, inputs.voyage.weather, inputs.cases[0]
    axes = stored.isel(map_latitude=part)
    latitude, longitude = np.meshgrid(axes["map_latitude"], axes["map_longitude"], indexing="ij")
    nearest = (to_points(latitude, longitude).reshape(-1, 3) @ grid.centre.T).argmax(axis=1)
    passing = case.departure + case.duration * np.round(grid.progress * _MAP_TIMES) / _MAP_TIMES
    field = np.minimum(np.searchsorted(weather.clock, passing[nearest]), len(weather.clock) - 1)
    fields, index = np.unique(field, return_inverse=True)
    wind = weather.during(fields).wind_at(latitude.ravel(), wrap_180(longitude.ravel()))
    parts = wind[index, np.arange(len(index))].T.reshape(2, *latitude.shape)
    return {variable.name: values for variable, values in zip(_MAP, parts, strict=True)}


def compute(inputs: Inputs, stage: str, part: slice, stored: xr.Dataset) -> Arrays:
    """Compute a slice of the stage with this name."""
    (function,) = (one.compute for one in layout(inputs) if one.name == stage and one.compute)
    return function(inputs, part, stored)
