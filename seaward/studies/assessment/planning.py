"""Reading and checking a fleet, and laying out its cases."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seaward.core.errors import InputError
from seaward.core.flags import ResultFlag, SetAside
from seaward.core.variables import axis, text
from seaward.inputs.config import Config
from seaward.inputs.files import Files
from seaward.inputs.fleet import FleetRow, read_fleet
from seaward.inputs.routes import LaneRoute, Legs, between_stops
from seaward.ship import eedi as ship_eedi
from seaward.ship.fleet import Fleet
from seaward.ship.performance import FLAG_NAMES, RIG, WIND_ANGLES, WIND_SPEEDS
from seaward.store.by_case import ByCase
from seaward.studies.assessment import carbon, money, passages, scope, service, stages, waters
from seaward.studies.assessment.ships import Ships
from seaward.studies.assessment.trades import CheckedFleet, Inputs, OptionalStage, Trades
from seaward.studies.base import Plan
from seaward.studies.ship_records import ESTIMATED, ship_records
from seaward.weather import Weather, WindClimate, open_climate, open_weather, unused_climate
from seaward.weather.climate_cells import MONTHS
from seaward.weather.departures import (
    schedule,
    spread_of_departures,
    statistics_note,
    weather_notes,
)

_FAR_FROM_LANES_NM = 100
_REASONS_SHOWN = 200
_SAME_WORK = ResultFlag(
    "yearly_basis",
    "Currents count only if the weather has them, and on trial ships are loaded both ways. With "
    "wind, a ship covers the distance that it covers without wind in its days at sea. Fuel in port "
    "counts under the carbon rules only.",
)


def _legs(
    routes: Iterable[LaneRoute], count: int, weather: Weather | WindClimate | None
) -> tuple[dict[LaneRoute, Legs | str], dict[LaneRoute, list[ResultFlag]]]:
    """Each route's legs, or why the weather does not serve it; and the flags of its climate."""
    found: dict[LaneRoute, Legs | str] = {}
    flags = defaultdict[LaneRoute, list[ResultFlag]](list)
    for route in dict.fromkeys(routes):
        found[route] = legs = route.legs(count)
        try:
            if isinstance(weather, WindClimate):
                flags[route] = weather.check_covers(legs.latitude, legs.longitude, "the route")
            elif weather:
                weather.check_covers(legs.latitude, legs.longitude)
        except InputError as error:
            found[route] = f"{route.name}: {error}"
    return found, flags


def _describe(
    read: Sequence[FleetRow | SetAside],
    config: Config,
    weather: Weather | WindClimate | None,
    files: Files,
) -> tuple[Fleet, list[FleetRow], dict[LaneRoute, Legs | str], list[SetAside]]:
    """The ships that can be assessed on all their trades, their rows and legs, and the others."""
    assert config.fleet
    rows = [row for row in read if isinstance(row, FleetRow)]
    fleet, refused = Fleet.from_specs([r.ship for r in rows], [r.device for r in rows], files)
    kept = [i for i in range(len(rows)) if i not in refused]
    found = passages.round_trips(fleet, [rows[i].route for i in kept], config.chart) if kept else []
    trips = dict(zip(kept, found, strict=True))
    routes = (route for trip in found if not isinstance(trip, str) for route in trip[:2])
    legs, thin = _legs(routes, config.fleet.legs, weather)
    reasons = defaultdict[str, list[str]](list)
    for i, row in enumerate(rows):
        trip = refused[i] if i in refused else trips[i]
        why = [trip] if isinstance(trip, str) else [legs[trip.out], legs[trip.back]]
        if faults := [fault for fault in why if isinstance(fault, str)]:
            reasons[row.ship.name].append(f"{row.place}, {faults[0]}")
        elif not isinstance(trip, str):
            notes = (*row.notes, *trip.flags, *thin[trip.out])
            rows[i] = replace(row, route=trip.out, route_back=trip.back, notes=notes)
    set_aside = [row for row in read if isinstance(row, SetAside)]
    set_aside += [SetAside(name, ". ".join(faults)) for name, faults in reasons.items()]
    usable = [row for row in rows if row.ship.name not in reasons]
    if not usable:
        raise _none_left(set_aside)
    fleet = fleet[np.isin(fleet.names, list(reasons), invert=True)]
    return (
        fleet.with_notes([r.notes for r in usable], [r.methods for r in usable]),
        usable,
        legs,
        set_aside,
    )


def _with_route_flags(fleet: Fleet, routes: Sequence[LaneRoute], route: np.ndarray) -> Fleet:
    on_lanes = np.array([one.follows_lanes for one in routes])[route]
    off_lane_nm = np.array([one.off_lane_nm for one in routes])[route]
    return fleet.with_flags(
        "waypoints_unchecked",
        "The waypoints are sailed as given, and were not checked against land.",
        ~on_lanes,
    ).with_flags(
        "far_from_lanes",
        lambda i: (
            f"A stop lies {off_lane_nm[i]:.0f} nm from the sea lanes, and is joined to them by a "
            "straight line."
        ),
        on_lanes & (off_lane_nm > _FAR_FROM_LANES_NM),
    )


def _trades(
    fleet: Fleet,
    rows: Sequence[FleetRow],
    legs: Mapping[LaneRoute, Legs | str],
    config: Config,
    weather: Weather | WindClimate | None,
) -> Trades:
    """Add what each ship's route, year and departures assume."""
    assert config.fleet
    number: dict[LaneRoute, int] = {}
    route = np.array([number.setdefault(row.route, len(number)) for row in rows])
    back = np.array([number.setdefault(row.route_back or row.route, len(number)) for row in rows])
    routes, days = list(number), np.array([row.days_at_sea for row in rows])
    ships = Ships.named(fleet.names)
    fleet = _with_route_flags(fleet, routes, route)
    fleet = waters.with_flags(fleet, routes, route, config.chart)
    all_days = ships.sum(days)[ships.of_trade]
    fleet = service.with_year_in_service(fleet, all_days)
    reach = scope.of_trades(fleet, routes, route, back, config)
    eu_share = reach["scope_share"].values[:, 0, 0] if reach else carbon.eu_shares(routes)[route]
    fleet = carbon.prepare(fleet, eu_share, all_days)
    fleet, departures = money.prepare(fleet, config.prices), np.zeros((len(fleet), 1))
    if isinstance(weather, WindClimate):
        departures = np.zeros((len(fleet), len(MONTHS)))
    elif weather:
        miles = np.array([one.distance_nm for one in routes])[[route, back]].max(axis=0)
        hours = miles / fleet.service_speed_kn
        shares = spread_of_departures(config.fleet.departures, config.seed)
        departures, too_short = schedule(weather, shares, hours)
        fleet = fleet.with_flags(
            "wind_statistics", lambda i: statistics_note(weather, hours[i]).message, too_short
        )
    sailed = {one: own for one in routes if isinstance(own := legs[one], Legs)}
    return Trades(fleet, route, days, departures, sailed, back, reach)


def _none_left(set_aside: list[SetAside]) -> InputError:
    if len(set_aside) == 1:
        return InputError(set_aside[0].reason)
    lines = [f"  {name}: {reason}" for name, reason in set_aside[:_REASONS_SHOWN]]
    more = len(set_aside) - len(lines)
    return InputError(
        "\n".join(["no ship can be assessed:", *lines] + [f"  and {more} more"] * bool(more))
    )


def _known(
    trades: Trades, eedi: ship_eedi.EediInputs, weather: Weather | WindClimate | None
) -> xr.Dataset:
    routes = trades.routes
    latitude, longitude, course = np.moveaxis(np.array(list(routes.values())), 1, 0)
    known = xr.merge(
        [ship_eedi.known(eedi), ship_records(trades.ships), passages.known(list(routes))],
        combine_attrs="override",
    ).assign(
        ship_route=axis("ship", trades.route, "1", "index along route"),
        ship_route_back=axis("ship", trades.back, "1", "index along route, of the way back"),
        days_at_sea=axis("ship", trades.days_at_sea, "day", "days at sea a year"),
        route_name=text("route", [route.name for route in routes], "route, outbound"),
        route_distance=axis("route", [r.distance_nm for r in routes], "nautical_mile", "one way"),
        leg_latitude=(("route", "leg"), latitude, {"units": "degrees_north"}),
        leg_longitude=(("route", "leg"), longitude, {"units": "degrees_east"}),
        leg_course=(("route", "leg"), course, {"units": "degree", "long_name": "course outbound"}),
    )
    names = pd.Series(trades.ships.names)
    number = names.groupby(names).cumcount() + 1
    known["trade_of"] = text("ship", names.tolist(), "the ship whose trade this is")
    labels = names.where(number == 1, names + ", trade " + number.astype(str))
    known = known.assign_coords(
        ship=text("ship", labels.tolist(), "ship name, numbered from her second trade on"),
        rig=RIG,
        wind_speed=axis("wind_speed", WIND_SPEEDS, "m s-1", "true wind speed at 10 m"),
        wind_angle=axis("wind_angle", WIND_ANGLES, "degree", "true wind from, off the bow"),
        direction=text("direction", ["out", "back"], "way along the route"),
        departure=axis("departure", np.arange(trades.departures.shape[1]), "1", "departure number"),
        flag=text("flag", list(FLAG_NAMES.values()), "limit met or doubt raised"),
    )
    if isinstance(weather, WindClimate):
        known = known.assign_coords(month=axis("departure", MONTHS, "1", "month of the year"))
    elif weather:
        known = known.assign_coords(time=weather.times)
        known["departure_time"] = (
            ("ship", "departure"),
            weather.time_at(trades.departures),
        )
        known.attrs["weather_seconds"] = weather.clock[-1]
        known["departure_clock"] = (
            ("ship", "departure"),
            trades.departures,
            {"units": "s", "long_name": "from the first field, with long gaps closed"},
        )
    return known


def cases(rows: Sequence[FleetRow], routes: dict[LaneRoute, Legs]) -> dict[str, list[Any]]:
    """Each ship's and each route's own inputs, by which another run can reuse its results.

    `device`, `service`, `power_curve`, `chart` and the keys that say how the table is read reach
    the stages only through these. So no stage lists them in `reads`.
    """
    written = {route: sha256(repr(route).encode()).hexdigest() for route in routes}
    days = defaultdict[str, float](float)  # of all a ship's trades, which bound her time at anchor
    for row in rows:
        days[row.ship.name] += row.days_at_sea
    ships = [
        [
            row.ship.model_dump(mode="json", exclude_defaults=True),
            row.device.model_dump(mode="json", exclude_defaults=True),
            written[row.route],
            written[row.route_back or row.route],
            row.days_at_sea,
            days[row.ship.name],
        ]
        for row in rows
    ]
    return {"ship": ships, "route": list(written.values())}


def read_rows(config: Config, files: Files) -> list[FleetRow | SetAside]:
    """Read the fleet's table, with each ship in the condition that the settings ask for."""
    if config.fleet is None:
        raise InputError("fleet.file: a value is needed")
    if config.eedi.force_matrix or config.eedi.v_ref_kn:
        raise InputError(
            "eedi.force_matrix and eedi.v_ref_kn describe one ship; use study=eedi, or give the "
            "fleet table a v_ref_kn column"
        )
    return [
        replace(row, ship=service.for_this_run(row.ship, config))
        if isinstance(row, FleetRow)
        else row
        for row in read_fleet(files, config.fleet, config.device, cache(between_stops))
    ]


def check_fleet(read: Sequence[FleetRow | SetAside], config: Config, files: Files) -> CheckedFleet:
    """Describe each ship, find her routes and open the weather. Ships that fail are set aside."""
    assert config.fleet
    eedi = ship_eedi.read_inputs(config.eedi, files)
    gridded = open_weather(files, config.weather, config.operation.wind_exponent)
    weather = gridded.without_currents() if gridded and not config.fleet.currents else gridded
    climate = (
        None if weather else open_climate(files, config.weather, config.operation.wind_exponent)
    )
    wind = weather or climate
    fleet, usable, legs, set_aside = _describe(read, config, wind, files)
    trades = _trades(ship_eedi.with_assumptions(fleet, eedi), usable, legs, config, wind)
    if climate:
        climate = climate.near(*np.array(list(trades.routes.values())).swapaxes(0, 1)[:2])
    return CheckedFleet(trades, fleet, usable, set_aside, eedi, gridded, weather, climate)


def lay_out(
    checked: CheckedFleet, config: Config, optional: Sequence[OptionalStage]
) -> Plan[Inputs]:
    """Plan the stages that every fleet has, followed by the `optional` ones."""
    assert config.fleet
    spec, trades, eedi, wind = config.fleet, checked.trades, checked.eedi, checked.wind
    weather, climate = checked.weather, checked.climate
    datasets = [_known(trades, eedi, wind), carbon.known(trades.ships, config), trades.scope]
    datasets.append(service.known(trades.ships))
    datasets.append(waters.known(list(trades.routes), config.chart, trades.ships.draught_m))
    known = xr.merge(datasets + [one.dataset for one in optional], combine_attrs="no_conflicts")
    notes = weather_notes(checked.gridded or climate, known.attrs["wind_matrix"], spec.currents)
    notes += money.price_notes(config.prices, config.rules) + (
        unused_climate(config.weather) if weather else []
    )
    notes += [ESTIMATED, _SAME_WORK, *ship_eedi.settings_notes(eedi)]
    by_stage = {one.stage.name: one.inputs for one in optional}
    return Plan(
        Inputs(
            ByCase(trades.ships, Fleet.join), config.operation, eedi, weather, by_stage, climate
        ),
        known,
        (
            *stages.layout(wind, spec.legs, service.condition(known)),
            *(one.stage for one in optional),
        ),
        notes + [note for one in optional for note in one.notes],
        checked.set_aside,
        ship_eedi.EDITIONS | carbon.EDITIONS,
        cases=cases(checked.rows, trades.routes),
    )
