"""From ships' models to their performance tables, and from those to their voyages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
import xarray as xr
from jaxtyping import Array, Bool, Float, Int

from seaward.core.arrays import Arrays, Matrix, Vector
from seaward.kernels.by_ship import by_ship, take
from seaward.kernels.constants import DAY, HOUR, KNOT, NAUTICAL_MILE
from seaward.kernels.devices.base import Rig
from seaward.kernels.route.voyage import (
    FLAGS,
    Passage,
    PerformanceTable,
    Rates,
    Track,
    TrackWeather,
    flag_columns,
    sail_by_balance,
    sail_by_statistics,
    sail_by_table,
)
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.fleet import operate_ships
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.wind import STRONGEST_WIND_SEA, wind_sea
from seaward.ship.mirror import mirror_of, on_both_tacks, symmetric_ships
from seaward.ship.performance import WIND_ANGLES, WIND_SPEEDS, fleet_table, stored_arrays
from seaward.ship.rigs import RigGroup, all_or, rigs_of, some_rows
from seaward.studies.assessment import coarse
from seaward.studies.assessment.models import Models
from seaward.studies.assessment.passages import routes_of, through_passages
from seaward.studies.assessment.route_climate import MONTHLY_WIND
from seaward.studies.assessment.trades import Inputs

RATES = ("speed_held", "fuel_rate", "brake_power", "device_power", "flags")  # that voyages need


@dataclass(frozen=True)
class Sailings:
    """Where and when each row sails."""

    route: Int[np.ndarray, "row direction"]  # along the `route` axis of `stored`
    departures: Matrix  # by row and departure, in seconds on the weather's clock
    other_t_day: Vector  # fuel at anchor and the allowance, for each day at sea
    stored: xr.Dataset  # with each route's legs, and the weather along them

    @classmethod
    def of(cls, stored: xr.Dataset, part: slice) -> Self:
        route = routes_of(stored.isel(ship=part))
        other = stored["other_fuel_rate"][part].values
        if "departure_clock" not in stored:
            return cls(route, np.zeros((len(route), stored.sizes["departure"])), other, stored)
        return cls(route, stored["departure_clock"][part].values, other, stored)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(
            self.route[rows], self.departures[rows], self.other_t_day[rows], self.stored
        )


def _table_cases(speed: Vector, angles: Int[np.ndarray, " angle"]) -> Conditions:
    wind, angle = WIND_SPEEDS[:, None], np.radians(WIND_ANGLES[angles])
    return Conditions._make([speed[:, None, None], wind, angle, *wind_sea(wind, np), angle])


def _flag_high_seas(table: Arrays) -> Arrays:
    table["flags"][:, :, WIND_SPEEDS > STRONGEST_WIND_SEA] |= Flag.EXTRAPOLATED.value
    return table


def performance_tables(models: Models) -> Arrays:
    """Solve the balance in each wind and the sea that it raises, on (row, rig, speed, angle)."""

    def solve(rows: Any, angles: Int[np.ndarray, " angle"]) -> Arrays:
        cases = _table_cases(models.speed[rows], angles)
        return fleet_table(take(models.ships, rows), rigs_of(models.rigs, rows), cases)

    symmetric = symmetric_ships(models.ships, models.rigs)
    return _flag_high_seas(on_both_tacks(solve, WIND_ANGLES, symmetric))


def rate_tables(
    models: Models, wanted: np.ndarray, plain: Arrays | None = None, *, rough: bool = False
) -> Arrays:
    """Solve only the `RATES` of `performance_tables`, and only in the `wanted` cells of each row.

    `plain` is the result for the same rows without devices, if it is known. It is filled in.
    With `rough`, what the devices change is interpolated from a quarter of the cells.
    """

    def solved(rows: Any, rig: Rig, cells: np.ndarray) -> Arrays:
        ships, speed = take(models.ships, rows), models.speed[rows]
        cells = cells | cells[..., mirror_of(WIND_ANGLES)]

        def solve(some: Any, angles: Int[np.ndarray, " angle"]) -> Arrays:
            cases, own = _table_cases(speed[some], angles), cells[some][..., angles]
            found = stored_arrays(operate_ships(*take((ships, rig), some), cases, own), 0.0)
            found["speed_held"][~own] = 1.0  # a voyage divides by it, even at no weight
            return {name: found[name] for name in RATES}

        symmetric = symmetric_ships(ships, [RigGroup(np.arange(len(speed)), rig)])
        return on_both_tacks(solve, WIND_ANGLES, symmetric)

    if plain is None:
        plain = {
            name: np.stack([x, x], axis=1) for name, x in solved(slice(None), (), wanted).items()
        }
    for rows, rig in (group for group in models.rigs if group.rig):
        rows = all_or(rows, len(wanted))
        cells = wanted[rows] & coarse.SOLVED if rough else wanted[rows]
        for name, values in solved(rows, rig, cells).items():
            if not rough:
                plain[name][rows, 1] = values
            elif name == "flags":
                plain[name][rows, 1] = coarse.nearest(values)
            else:
                change = coarse.interpolated((values - plain[name][rows, 0]) * cells)
                plain[name][rows, 1] += change * wanted[rows]
    return _flag_high_seas(plain)


def winds_met(inputs: Inputs, sailings: Sailings) -> Bool[np.ndarray, "direction row speed angle"]:
    """Tell which cells of its table each row's voyages can read."""
    shape = (2, len(sailings.route), len(WIND_SPEEDS), len(WIND_ANGLES))
    if not inputs.climate:
        return np.ones(shape, bool)
    routes, route = np.unique(sailings.route, return_inverse=True)
    met = np.asarray(sailings.stored[MONTHLY_WIND.name][routes].values.any(axis=1))
    return np.stack([met[route[:, 0]], np.roll(met[route[:, 1]], len(WIND_ANGLES) // 2, axis=-1)])


def tables_both_ways(ways: Sequence[Models]) -> tuple[Arrays, Arrays]:
    """The performance tables out and back, which are solved once if the models are the same."""
    out = performance_tables(ways[0])
    return out, out if ways[1] is ways[0] else performance_tables(ways[1])


def _rates(table: Arrays) -> Rates:
    """In SI units, with a row for each ship and rig. The flags are still bits."""
    speed, fuel, brake, device, flags = (
        table[name].reshape(-1, *table[name].shape[2:]) for name in RATES
    )
    return Rates._make([speed * KNOT, fuel / (DAY / 1000), brake * 1000, device * 1000, flags])


def _kernel_table(rates: Rates) -> PerformanceTable:
    winds = jnp.asarray(WIND_SPEEDS)
    return PerformanceTable(winds, rates._replace(flagged=flag_columns(rates.flagged)))


def _by_statistics(rates: Rates, distance: Any, *cells: Any) -> Passage:
    passage: Passage = sail_by_statistics(_kernel_table(rates), distance, *cells)
    return passage


def _by_month(rates: Rates, monthly: Float[Array, "month cell"]) -> Float[Array, "rig month field"]:
    """The fields of a `Passage` of one metre, flags last, as `sail_by_statistics` gives them.

    The cells are the table's own, so a year is one matrix product.
    """
    speed, *others, flags = (x.reshape(2, -1) for x in rates)
    wind = np.repeat(WIND_SPEEDS, len(WIND_ANGLES))
    summed = jnp.stack(jnp.broadcast_arrays(1.0, *others, wind, 0.0), axis=-1)
    a_metre = jnp.concatenate([summed, flag_columns(flags)], axis=-1) / speed[..., None]
    return jnp.einsum("mc,rcf->rmf", monthly, a_metre)


def _by_table(rates: Rates, speed: Any, departures: Any, *way: Any) -> Passage:
    passage: Passage = sail_by_table(_kernel_table(rates), speed, *way, departures)
    return passage


def _by_balance(ship: ShipModel, rig: Rig, speed: Any, departures: Any, *way: Any) -> Passage:
    passage: Passage = sail_by_balance(ship, rig, speed, *way, departures)
    return passage


def _both_ways(route: xr.Dataset, clock: Vector) -> Iterator[tuple[Track, TrackWeather]]:
    wind = np.stack([route["eastward_wind"].values, route["northward_wind"].values], axis=-1)
    waves = None
    if "wave_height" in route and np.isfinite(height := route["wave_height"].values).any():
        bearing, period = np.radians(route["wave_from"].values), route["wave_period"].values
        parts = [np.isfinite(height), height, period, -np.sin(bearing), -np.cos(bearing)]
        waves = np.nan_to_num(np.stack(parts, axis=-1))
    current = None
    if "eastward_current" in route:
        current = np.stack([route["eastward_current"], route["northward_current"]], axis=-1)
    course = np.radians(route["leg_course"].values)
    length = float(route["route_distance"]) * NAUTICAL_MILE / len(course)
    for way, turn in ((slice(None), 0.0), (slice(None, None, -1), np.pi)):
        fields = (None if field is None else field[way] for field in (wind, waves, current))
        met = TrackWeather._make([clock, *fields])
        track = Track._make([length, course[way] + turn])
        yield jax.tree.map(lambda x: jnp.asarray(np.asarray(x, float)), (track, met))


def _on_route(
    models: Models,
    rates: Rates,
    departures: Matrix,
    here: np.ndarray,
    way: tuple[Track, TrackWeather],
) -> Passage:
    """The voyages one way of the rows in the mask `here`, on (row, rig, departure)."""
    rows = np.flatnonzero(here)
    if way[1].waves is None:
        each_rig, twice = np.flatnonzero(np.repeat(here, 2)), np.repeat(rows, 2)
        own = take(rates, each_rig), models.speed[twice], departures[twice]
        flat = by_ship(_by_table, *own, shared=way)
        shaped: Passage = jax.tree.map(lambda x: x.reshape(-1, 2, *x.shape[1:]), flat)
        return shaped

    def solve(some: np.ndarray, rig: Rig) -> Passage:
        own = take(models.ships, some), rig, models.speed[some], departures[some]
        return by_ship(_by_balance, *own, shared=way)

    both = Passage._make(np.stack([x, x], axis=1) for x in solve(rows, ()))
    for some, rig in some_rows(models.rigs, here):
        for whole, part in zip(both, solve(some, rig), strict=True):
            np.asarray(whole)[np.searchsorted(rows, some), 1] = part
    return both


def _in_climate(rates: Sequence[Rates], sailings: Sailings) -> list[np.ndarray]:
    """The mean voyage of each month, as `_passages` gives it."""
    routes, route = np.unique(sailings.route, return_inverse=True)
    out = sailings.stored[MONTHLY_WIND.name][routes].values
    out = out / out.sum(axis=(2, 3), keepdims=True)
    winds = out, np.roll(out, len(WIND_ANGLES) // 2, axis=-1)
    ways = [
        by_ship(
            _by_month,
            Rates._make(x.reshape(len(rows), -1) for x in own),
            wind.reshape(*wind.shape[:2], -1)[rows],
        )
        for own, wind, rows in zip(rates, winds, route.T, strict=True)
    ]
    metres = sailings.stored["route_distance"].values[sailings.route] * NAUTICAL_MILE
    totals = np.stack(ways, axis=2) * metres[:, None, :, None, None].astype(float)
    return [*np.moveaxis(totals[..., : -len(FLAGS)], -1, 0), totals[..., -len(FLAGS) :]]


def _passages(
    inputs: Inputs, ways: Sequence[Models], rates: Sequence[Rates], sailings: Sailings
) -> list[np.ndarray]:
    """The fields of a `Passage`, on (row, rig, direction, departure)."""
    if inputs.climate:
        return _in_climate(rates, sailings)
    shape = (len(sailings.route), 2, 2, sailings.departures.shape[1])
    totals = [np.empty(shape) for _ in Passage._fields[:-1]] + [np.empty((*shape, len(FLAGS)))]
    if inputs.weather is None:
        wind, miles = inputs.eedi.wind, sailings.stored["route_distance"].values[sailings.route]
        cells = wind.speeds("mid")[:, None], np.radians(wind.angle_deg), wind.values
        shared = tuple(cell.ravel() for cell in np.broadcast_arrays(*cells))
        for direction, own in enumerate(rates):
            metres = np.repeat(miles[:, direction], 2) * NAUTICAL_MILE
            means = by_ship(_by_statistics, own, metres, shared=shared)
            for total, mean in zip(totals, means, strict=True):
                total[:, :, direction] = mean.reshape(-1, 2, 1, *mean.shape[1:])
        return totals
    # A route's weather is large, so it is read once, and all the rows that sail it share it.
    for route in np.unique(sailings.route):
        tracks = _both_ways(sailings.stored.isel(route=route), inputs.weather.clock)
        for direction, way in enumerate(tracks):
            if not (here := sailings.route[:, direction] == route).any():
                continue
            found = _on_route(ways[direction], rates[direction], sailings.departures, here, way)
            for total, part in zip(totals, found, strict=True):
                total[here, :, direction] = part
    return totals


def sail(
    inputs: Inputs, ways: Sequence[Models], tables: Sequence[Arrays], sailings: Sailings
) -> Arrays:
    """Sail each row's route both ways at each departure, without and with her devices.

    `ways` and `tables` are the models and their performance tables, out and back. Voyages follow
    the tables, but solve the balance where the weather has waves.
    """
    totals = _passages(inputs, ways, list(map(_rates, tables)), sailings)
    for direction, (models, route) in enumerate(zip(ways, sailings.route.T, strict=True)):
        through_passages([x[:, :, direction] for x in totals], models, sailings.stored, route)
    duration, fuel, brake, device, wind_run, with_waves, flagged = totals
    # It is counted for the days without devices on both rigs, so that it adds nothing to a saving.
    other_t_day = np.column_stack([way.spread_t_day + sailings.other_t_day for way in ways])
    other_t = other_t_day[:, None, :, None] * duration[:, :1] / DAY
    return {
        "voyage_hours": duration / HOUR,
        "voyage_fuel": fuel / 1000 + other_t,
        "voyage_brake_energy": brake / (1000 * HOUR),
        "voyage_device_energy": device / (1000 * HOUR),
        "voyage_wind_speed": wind_run / duration,
        "voyage_wave_data_hours": with_waves / HOUR,
        "voyage_flagged_hours": flagged / HOUR,
    }
