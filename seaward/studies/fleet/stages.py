"""The fleet's stages: tables, then EEDI; and with the weather along each route, voyages."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import xarray as xr

from kernels.constants import HOUR, KNOT, NAUTICAL_MILE
from kernels.route.voyage import (
    Passage,
    Track,
    TrackWeather,
    sail_by_balance,
    sail_by_statistics,
    sail_by_table,
)
from kernels.ship.flags import Flag
from kernels.ship.model import Conditions
from kernels.wind import STRONGEST_WIND_SEA, wind_sea
from seaward.arrays import Arrays, Vector
from seaward.inputs.config import Operation
from seaward.inputs.weather import Weather
from seaward.model.vessel import Vessel
from seaward.store.layout import Stage, Variable
from seaward.studies import eedi_stage
from seaward.studies.base import stacked
from seaward.studies.sailing import as_kernel_table, performance_table, table_variables

WIND_SPEEDS = np.array([*range(31), 32, 35, 40, 45, 50], float)
WIND_ANGLES = np.arange(0.0, 360.0, 10.0)

_SHIPS_A_SHARD = 8
_WEATHER_SHARD_BYTES = 100_000_000
_ALONG = ("route", "leg", "time")
_WIND = (
    Variable("eastward_wind", _ALONG, "m s-1", "wind at 10 m"),
    Variable("northward_wind", _ALONG, "m s-1", "wind at 10 m"),
    Variable(
        "wind_filled", ("route",), "1", "share of the wind that was missing, and interpolated"
    ),
)
_WAVES = (
    Variable("wave_height", _ALONG, "m", "significant wave height; NaN where there is no data"),
    Variable("wave_period", _ALONG, "s", "mean wave period T1"),
    Variable("wave_from", _ALONG, "degree", "direction the waves come from, clockwise from north"),
)
_VOYAGE = ("ship", "rig", "direction", "departure")
_VOYAGES = (
    Variable("voyage_hours", _VOYAGE, "h", "duration"),
    Variable("voyage_fuel", _VOYAGE, "t", "fuel for main engine, ship's load and devices"),
    Variable("voyage_brake_energy", _VOYAGE, "kW h", "work of the main engine"),
    Variable("voyage_device_energy", _VOYAGE, "kW h", "energy drawn by the devices"),
    Variable("voyage_wind_speed", _VOYAGE, "m s-1", "mean true wind met, at 10 m"),
    Variable("voyage_wave_data_hours", _VOYAGE, "h", "time with waves from the files"),
    Variable("voyage_flagged_hours", (*_VOYAGE, "flag"), "h", "time under each flag"),
)
_RATES = ["speed_held", "fuel_rate", "brake_power", "device_power", "flags"]


@dataclass(frozen=True)
class Trade:
    vessel: Vessel
    route: int
    days_at_sea: float
    departures: Vector  # on the weather's clock

    @property
    def speed(self) -> float:
        return self.vessel.particulars["service_speed_kn"] * KNOT


@dataclass(frozen=True)
class Inputs:
    trades: list[Trade]
    operation: Operation
    eedi: eedi_stage.EediInputs
    weather: Weather | None


def layout(weather: Weather | None, legs: int) -> tuple[Stage, ...]:
    table = table_variables(("ship", "rig", "wind_speed", "wind_angle"))
    before = [Stage("tables", "ship", _SHIPS_A_SHARD, (*table, eedi_stage.CALM_POWER))]
    if weather:
        variables = _WIND + (_WAVES if weather.waves else ())
        routes = _WEATHER_SHARD_BYTES // (4 * len(variables) * legs * len(weather.times))
        before.append(Stage("route_weather", "route", min(max(routes, 1), 32), variables))
    return (
        *before,
        Stage("eedi", "ship", _SHIPS_A_SHARD, eedi_stage.VARIABLES),
        Stage("voyages", "ship", _SHIPS_A_SHARD, _VOYAGES),
    )


def _table(trade: Trade, operation: Operation) -> Arrays:
    ship = trade.vessel.ship(operation)
    wind, angle = jnp.asarray(WIND_SPEEDS[:, None]), jnp.radians(WIND_ANGLES)
    conditions = Conditions(jnp.asarray(trade.speed), wind, angle, *wind_sea(wind), angle)
    table = performance_table(ship, trade.vessel.rig(), conditions)
    table["flags"][:, WIND_SPEEDS > STRONGEST_WIND_SEA] |= Flag.EXTRAPOLATED.value
    return table | {"calm_power": eedi_stage.calm_power_kw(trade.vessel, ship)}


def _route_weather(weather: Weather, routes: xr.Dataset) -> Arrays:
    latitude, longitude = routes["leg_latitude"].values, routes["leg_longitude"].values
    wind, filled = weather.wind_along(latitude, longitude)
    arrays = {"eastward_wind": wind[..., 0], "northward_wind": wind[..., 1], "wind_filled": filled}
    if weather.waves:
        height, period, east, north = np.moveaxis(weather.waves_along(latitude, longitude), -1, 0)
        bearing = np.degrees(np.arctan2(-east, -north)) % 360
        arrays |= {"wave_height": height, "wave_period": period, "wave_from": bearing}
    return arrays


def _both_ways(route: xr.Dataset, clock: Vector) -> Iterator[tuple[Track, TrackWeather]]:
    wind = np.stack([route["eastward_wind"].values, route["northward_wind"].values], axis=-1)
    waves = None
    if "wave_height" in route and np.isfinite(height := route["wave_height"].values).any():
        bearing = np.radians(route["wave_from"].values)
        parts = [
            np.isfinite(height),
            height,
            route["wave_period"].values,
            -np.sin(bearing),
            -np.cos(bearing),
        ]
        waves = np.nan_to_num(np.stack(parts, axis=-1))
    course = np.radians(route["leg_course"].values)
    length = jnp.asarray(float(route["route_distance"]) * NAUTICAL_MILE / len(course))
    for way, turn in ((slice(None), 0.0), (slice(None, None, -1), np.pi)):
        sea = None if waves is None else jnp.asarray(waves[way], float)
        met = TrackWeather(jnp.asarray(clock), jnp.asarray(wind[way], float), sea)
        yield Track(length, jnp.asarray(course[way] + turn)), met


def _passages(
    inputs: Inputs, trade: Trade, table: xr.Dataset, route: xr.Dataset
) -> list[list[Passage]]:
    """By rig and direction, each over the departures."""
    tables = [as_kernel_table(table.isel(rig=rig)) for rig in range(2)]
    if inputs.weather is None:
        wind = inputs.eedi.wind
        cells = np.broadcast_arrays(
            wind.speeds("mid")[:, None], np.radians(wind.angle_deg), wind.values
        )
        distance = float(route["route_distance"]) * NAUTICAL_MILE
        means = (sail_by_statistics(t, distance, *(cell.ravel() for cell in cells)) for t in tables)
        return [[jax.tree.map(lambda x: np.asarray(x)[None], mean)] * 2 for mean in means]
    ways = list(_both_ways(route, inputs.weather.clock))
    sails = [partial(sail_by_table, table) for table in tables]
    if ways[0][1].waves is not None:
        ship = trade.vessel.ship(inputs.operation)
        sails = [partial(sail_by_balance, ship, rig) for rig in ((), trade.vessel.rig())]
    speed, departures = jnp.asarray(trade.speed, float), jnp.asarray(trade.departures)
    return [[sail(speed, *way, departures) for way in ways] for sail in sails]


def _voyages(inputs: Inputs, trade: Trade, table: xr.Dataset, route: xr.Dataset) -> Arrays:
    by_rig = _passages(inputs, trade, table, route)
    duration, fuel, brake, device, wind_run, with_waves, flagged = (
        np.array([[passage[i] for passage in ways] for ways in by_rig])
        for i in range(len(Passage._fields))
    )
    return {
        "voyage_hours": duration / HOUR,
        "voyage_fuel": fuel / 1000,
        "voyage_brake_energy": brake / (1000 * HOUR),
        "voyage_device_energy": device / (1000 * HOUR),
        "voyage_wind_speed": wind_run / duration,
        "voyage_wave_data_hours": with_waves / HOUR,
        "voyage_flagged_hours": flagged / HOUR,
    }


def compute(inputs: Inputs, stage: str, part: slice, stored: xr.Dataset) -> Arrays:
    if stage == "route_weather" and inputs.weather:
        return _route_weather(inputs.weather, stored.isel(route=part))
    trades, ships = inputs.trades[part], stored.isel(ship=part)
    if stage == "tables":
        return stacked(_table(trade, inputs.operation) for trade in trades)
    if stage == "eedi":
        curves = zip(trades, ships["calm_power"].values, strict=True)
        return stacked(eedi_stage.assess(trade.vessel, inputs.eedi, calm) for trade, calm in curves)
    tables = ships[_RATES].load()
    return stacked(
        _voyages(inputs, trade, tables.isel(ship=i), stored.isel(route=trade.route))
        for i, trade in enumerate(trades)
    )
