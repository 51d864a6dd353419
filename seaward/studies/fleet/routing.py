"""With `routing=true`: what weather routing adds, from some of each ship's voyages."""

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seaward.chart.track import SeaRoute
from seaward.chart.waters import OpenWater
from seaward.core.arrays import Arrays, Vector, stacked
from seaward.core.errors import InputError
from seaward.core.flags import ResultFlag
from seaward.core.variables import Variable, axis, text
from seaward.inputs.config import Config
from seaward.inputs.files import Files
from seaward.inputs.passages import ShipSize
from seaward.inputs.ports import Place
from seaward.inputs.routes import LaneRoute
from seaward.inputs.voyage import LATITUDE_LIMITS, LEAST_SPEED_KN, LEGS, STEP_NM, SeakeepingSpec
from seaward.kernels.constants import DAY, HOUR, KNOT, NAUTICAL_MILE
from seaward.routing.forecast import Forecaster, is_forecast_used, open_forecaster
from seaward.routing.grid import RouteGrid, route_grid_along
from seaward.routing.route import Route
from seaward.routing.router import UPPER_BOUND, Case, Router, steps_for
from seaward.routing.routing_ship import routing_ships, with_seakeeping_limits
from seaward.routing.simulation import LATE
from seaward.ship.ship import Ship
from seaward.ship.size import sizes_of
from seaward.store.by_case import ByCase
from seaward.store.layout import Stage
from seaward.studies.assessment.ships import Ships
from seaward.studies.assessment.trades import Inputs, OptionalStage, Trades
from seaward.studies.base import Sheet, Summary
from seaward.weather import Weather

STAGE = "routing"

_EACH = ("direction", "routed_departure")
_DIMS = ("ship", *_EACH, "rig", "way")
_VARIABLES = (
    Variable("routing_fuel", _DIMS, "t", "fuel on the shortest route by sea, and the optimised"),
    Variable("routing_hours", _DIMS, "h", "duration"),
    Variable("routing_severity", _DIMS, "1", "worst waves or wind met, over their limit"),
)
_SHOWN = {
    "name": ("Ship", 0),
    "saving_pct": ("Wind saves, %", 1),
    "routing_saving_pct_no_wind": ("Routing, no wind, %", 1),
    "routing_saving_pct": ("Routing, with wind, %", 1),
    "saving_pct_with_routing": ("Both, %", 1),
    "fuel_t_no_wind": ("Fuel with neither, t/yr", 0),
    "fuel_t_routed": ("With both, t/yr", 0),
}


@dataclass(frozen=True)
class _Routers:
    by_ship: ByCase[list[tuple[Router, ...] | None]]  # out and back; None if it cannot be routed
    limits: SeakeepingSpec
    forecaster: Forecaster | None = None


def _routers(trades: Trades, config: Config, weather: Weather) -> list[tuple[Router, ...] | str]:
    """Each ship's routers out and back, or why she has none. Ships on one route share them."""
    made: dict[tuple[bytes, OpenWater], RouteGrid] = {}

    def grid(trade: LaneRoute, size: ShipSize, is_back: bool) -> RouteGrid:
        sized = size if config.chart.routes == "chart" else None
        way, chart = found(trade.stops, trade.avoid, sized)
        way = way.reversed() if is_back else way
        if (key := (way.points.tobytes(), chart)) not in made:
            weather.check_covers(*way.positions(256))
            made[key] = route_grid_along(chart, way, LEGS)
        return made[key]

    @cache
    def found(
        stops: tuple[Place, ...], avoid: tuple[str, ...], size: ShipSize | None
    ) -> tuple[SeaRoute, OpenWater]:
        route = Route(stops, avoid, (), LATITUDE_LIMITS, size=size, settings=config.chart)
        return route.shortest, route.chart

    shared: dict[tuple[int, ...], tuple[Router, ...]] = {}

    def both_ways(trade: LaneRoute, out: ShipSize, back: ShipSize) -> tuple[Router, ...] | str:
        try:
            grids = grid(trade, out, False), grid(trade, back, True)
        except InputError as error:
            return str(error)
        steps = steps_for([one.route for one in grids], STEP_NM)
        make = partial(Router, weather=weather, steps=steps, looped=True)
        routers = tuple(make(one, seamanship=config.seamanship) for one in grids)
        return shared.setdefault(tuple(map(id, grids)), routers)

    routes, sizes = list(trades.routes), map(sizes_of, (trades.ships, trades.ships.returning()))
    return [both_ways(routes[i], *own) for i, *own in zip(trades.route, *sizes, strict=True)]


def plan_stage(
    trades: Trades, config: Config, weather: Weather | None, files: Files | None = None
) -> OptionalStage:
    if weather is None:
        raise InputError(
            "routing: it needs gridded weather; give weather.file or weather=synthetic"
        )
    assert config.fleet
    outcomes = _routers(trades, config, weather)
    routers = [None if isinstance(one, str) else one for one in outcomes]
    miles = np.array(
        [one[0].grid.route.length / NAUTICAL_MILE if one else np.nan for one in routers]
    )
    notes = [
        ResultFlag(
            "not_routed",
            f"{trades.ships.specs[i].name} is not routed: {outcomes[i]}.",
        )
        for i in np.flatnonzero(np.isnan(miles))
    ]
    forecaster = None
    if is_forecast_used(config.forecast, config.seamanship, by_default=False):
        forecaster = open_forecaster(files or Files(), config)
        for out, _ in {id(one): one for one in routers if one}.values():
            notes += forecaster.check(out.grid.route, weather.times, forecaster.interval)
    else:
        notes.insert(0, UPPER_BOUND)
    ways = ["direct", "routed", *["forecast"] * bool(forecaster)]
    count = min(config.fleet.routed_departures, config.fleet.departures)
    chosen = ((np.arange(count) + 0.5) / count * config.fleet.departures).astype(int)
    message = (
        f"Routing's share is measured against the shortest route by sea, on {count} departures "
        "each way, and then taken off the year's fuel. The carbon rules and the money leave it "
        "out. Seakeeping limits that were not given are estimated."
    )
    known = (
        xr.Dataset()
        .assign(direct_distance=axis("ship", miles, "nautical_mile", "the shortest route by sea"))
        .assign_coords(
            routed_departure=axis("routed_departure", chosen, "1", "departure number"),
            way=text("way", ways, "route taken"),
        )
    )
    reads: tuple[str, ...] = ("operation", "weather", "seed", "seakeeping", "seamanship")
    reads += ("fleet.departures", "fleet.routed_departures", "chart", "fleet.currents", "forecast")
    return OptionalStage(
        Stage(STAGE, "ship", 1, _VARIABLES, compute=compute, needs=(), reads=reads),
        known,
        [*dict.fromkeys(notes), ResultFlag("routing_basis", message)],
        _Routers(ByCase(routers), config.seakeeping, forecaster),
    )


def _voyages(
    inputs: Inputs,
    ways: tuple[Ship, Ship],
    routers: tuple[Router, ...] | None,
    departures: Vector,
    other_t_day: float,
) -> Arrays:
    forecaster = inputs.by_stage[STAGE].forecaster
    shape = 2, len(departures), 2, 2 + bool(forecaster)
    if routers is None:
        return {v.name: np.full(shape, np.nan) for v in _VARIABLES}
    speed = ways[0].service_speed_kn * KNOT
    least, own_sea = (
        min(LEAST_SPEED_KN, speed / KNOT / 2),
        bool(routers[0].weather.waves),
    )
    ships, figures = None, []
    for ship, router in zip(ways, routers, strict=True):
        if ships is None or ship != ways[0]:
            vessel = with_seakeeping_limits(ship, inputs.by_stage[STAGE].limits)
            ships = routing_ships(vessel, inputs.operation, least, own_sea, router.seamanship)
        duration = router.grid.route.seconds_at(speed)
        other_t = other_t_day * duration / DAY  # which routing cannot save
        cases = [Case(start, duration, is_firm=False) for start in departures]
        for outcomes in replace(router, forecaster=forecaster).voyages(ships, cases):
            logs = [log for outcome in outcomes for log in outcome.logs]
            figures += [(log.fuel / 1000 + other_t, log.duration / HOUR, log.worst) for log in logs]
    arrays = np.transpose(figures).reshape(len(_VARIABLES), *shape)
    return {variable.name: values for variable, values in zip(_VARIABLES, arrays, strict=True)}


def compute(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    departures = stored["departure_clock"][part].values[:, stored["routed_departure"].values]
    fleet, other_t_day = inputs.ships[part], stored["other_fuel_rate"][part].values
    ways = zip(fleet, fleet.returning(), strict=True)
    each = ways, inputs.by_stage[STAGE].by_ship[part], departures, other_t_day
    return stacked(_voyages(inputs, *one) for one in zip(*each, strict=True))


def _savings(year: Any) -> dict[str, Any]:
    """From a ship's, or the fleet's, four figures for the year."""
    pairs = {
        "routing_saving_pct": ("fuel_t_routed", "fuel_t"),
        "routing_saving_pct_no_wind": ("fuel_t_no_wind_routed", "fuel_t_no_wind"),
        "saving_pct_routed": ("fuel_t_routed", "fuel_t_no_wind_routed"),
        "saving_pct_with_routing": ("fuel_t_routed", "fuel_t_no_wind"),
    }
    return {key: 100 * (1 - year[of] / year[base]) for key, (of, base) in pairs.items()}


def _rough(results: xr.Dataset) -> list[ResultFlag]:
    over, notes = (results["routing_severity"] > 1).any("rig"), []
    for way, more in (
        ("direct", ", so routing may cost fuel"),
        ("routed", "; no milder was found"),
        ("forecast", ", which the forecasts did not show in time"),
    )[: over.sizes["way"]]:
        if count := int(over.sel(way=way).sum()):
            total = over.size // over.sizes["way"]
            message = f"Of {total} {way} voyages, {count} pass a limit on waves or wind{more}."
            notes.append(ResultFlag(f"{way}_over_limits", message))
    hours = results["routing_hours"]
    if count := int(
        (hours.isel(way=slice(2, None)) > hours.sel(way="routed") * (1 + 2 * LATE)).sum()
    ):
        notes.append(ResultFlag("forecast_late", f"{count} voyages on forecasts arrive late."))
    return notes


def with_routing(summary: Summary, results: xr.Dataset) -> Summary:
    """Add routing's savings. A ship that could not be routed counts in the total unrouted."""
    fuel = results["routing_fuel"].astype(float).sum(_EACH, skipna=False)
    left, table = fuel.isel(way=-1) / fuel.sel(way="direct"), summary.table
    is_forecast = "forecast" in fuel["way"]
    basis = "on forecasts" if is_forecast else "with perfect foresight"
    owners, trades = Ships.of(results), pd.DataFrame(summary.document["trades"])
    yearly = {"fuel_t": "wind", "fuel_t_no_wind": "no_wind"}
    columns = {
        f"{key}_routed": owners.sum(trades[key] * left.sel(rig=rig).values)
        for key, rig in yearly.items()
    }
    total = dict(summary.document["total"])
    for key in yearly:
        total[f"{key}_routed"] = pd.Series(columns[f"{key}_routed"]).fillna(table[key]).sum()
    total |= _savings(total)
    new = pd.DataFrame(columns | _savings(table.assign(**columns)))
    new["direct_distance_nm"] = owners.mean(results["direct_distance"], trades["round_trips"])
    table, both = table.join(new), total["saving_pct_with_routing"]
    ships = [a | b for a, b in zip(summary.document["ships"], new.to_dict("records"), strict=True)]
    shown = pd.concat([table, pd.DataFrame([total | {"name": "Whole fleet"}])])[list(_SHOWN)]
    shown = shown.rename(columns=lambda key: _SHOWN[key][0])
    sheet = Sheet(
        f"With weather routing {basis}",
        shown,
        "" if is_forecast else UPPER_BOUND.message,
        dict(_SHOWN.values()),
    )
    return replace(
        summary,
        headline=f"{summary.headline} Wind and weather routing {basis} together save {both:.1f}%.",
        key_figures=[*summary.key_figures, (f"Saved with routing {basis}", f"{both:.1f}%")],
        document=summary.document | {"total": total, "ships": ships, "routing_basis": basis},
        table=table,
        notes=summary.notes + _rough(results),
        sheets=[sheet, *summary.sheets],
    )
