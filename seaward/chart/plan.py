"""A ship's route: what her size closes to her, and the flags of the way that is found."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np

from seaward.chart.approach import TOWN_NM, inland_nm
from seaward.chart.finder import Found, Limits, passages_on, shortest_route
from seaward.chart.network import DEPTH_STEP_M, way_draughts
from seaward.chart.survey import chart_table
from seaward.chart.track import SHOAL, SeaRoute
from seaward.chart.waters import Waters
from seaward.core.flags import ResultFlag
from seaward.core.geodesy import lengths, position_text, to_degrees
from seaward.inputs.chart import ChartSpec
from seaward.inputs.passages import WATERWAYS, ShipSize, Waterway, check_released
from seaward.inputs.ports import Place
from seaward.inputs.route_files import Area
from seaward.inputs.routes import LaneRoute, along_lanes
from seaward.inputs.voyage import LATITUDE_LIMITS
from seaward.kernels.constants import NAUTICAL_MILE

ANY_SHIP_DRAUGHT_M = 7.0  # of a route that is for no one ship
_FOR_SMALL_SHIPS = ("corinth", "kiel")  # which such a route does not take
_ONLY_WAY_IN = ("seaway", "welland", "soo", "kerch", "bosporus", "dardanelles")
_NORTHERNMOST = 80.0
_MONTHS = "January February March April May June July August September October November December"


class Planned(NamedTuple):
    """A route from berth to berth, the waters that any other track must keep to, and its flags."""

    route: SeaRoute
    waters: Waters
    flags: tuple[ResultFlag, ...]


def _months(spec: ChartSpec, months: Sequence[int]) -> tuple[int, ...]:
    return (spec.month,) if spec.month else tuple(months)


def _iced(months: Sequence[int]) -> np.ndarray:
    """Tell which areas have ice in any of the months, or for half the year if none is given."""
    table = chart_table("coast")["ice_months"]
    if months:
        return np.asarray(table[:, np.subtract(months, 1)].any(axis=1))
    return np.asarray(table.sum(axis=1) >= 6)


def _too_large(size: ShipSize, spec: ChartSpec) -> dict[str, dict[str, tuple[float, float]]]:
    return _exceeded(size._replace(air_draught_m=0.0) if spec.devices_lower else size)


@lru_cache(maxsize=1)  # planning one route asks twice
def _exceeded(size: ShipSize) -> dict[str, dict[str, tuple[float, float]]]:
    return {name: over for name, way in WATERWAYS.items() if (over := way.exceeded(size))}


def limits_for(
    size: ShipSize | None,
    spec: ChartSpec,
    avoid: tuple[str, ...] = (),
    areas: tuple[Area, ...] = (),
    latitudes: tuple[float, float] = LATITUDE_LIMITS,
    months: Sequence[int] = (),
) -> Limits:
    """Work out a ship's waters. The depth is rounded up, so that ships share their routes.

    For the same reason, most passages that she does not fit are closed only if they lie on her way.
    """
    over = _too_large(size, spec) if size else _FOR_SMALL_SHIPS
    closed = {*avoid, *(name for name in over if name in _FOR_SMALL_SHIPS or WATERWAYS[name].gate)}
    gates = ((WATERWAYS[name].gate,) for name in sorted(closed) if WATERWAYS[name].gate)
    needed = (size.draught_m if size else ANY_SHIP_DRAUGHT_M) + spec.under_keel_m
    ice = sum(1 << int(area) for area in np.flatnonzero(_iced(_months(spec, months)))) * spec.ice
    depth = min(ceil(needed / DEPTH_STEP_M - 1e-6) * DEPTH_STEP_M, 36.0)
    waters = Waters(depth, spec.coast_distance_nm, ice, (*areas, *gates), latitudes)
    return Limits(waters, tuple(sorted(closed)))


def _excess(over: dict[str, tuple[float, float]]) -> str:
    return " and ".join(
        f"{name} of {own:.1f} m is over the {most:.4g} m" for name, (own, most) in over.items()
    )


def _size_flags(found: Found, size: ShipSize) -> list[ResultFlag]:
    flags = []
    for name in (name for name in dict.fromkeys(found.route.channels) if name in WATERWAYS):
        over, title = WATERWAYS[name].exceeded(size), WATERWAYS[name].title
        if tall := over.pop("air draught", None):
            message = (
                f"Her wind devices reach {tall[0]:.0f} m above the water, and the bridges of "
                f"{title} allow {tall[1]:.4g} m. They are taken to be lowered; if they cannot be, "
                "set chart.devices_lower=false."
            )
            flags.append(ResultFlag("devices_lowered", message))
        if over:
            message = (
                f"Her {_excess(over)} of {title}, and there is no way round. She is sailed "
                "through as she is, but would have to be part loaded."
            )
            flags.append(ResultFlag("too_deep_for_passage", message))
    usual = way_draughts()
    if shallow := [name for name in found.fairways if usual[name] < size.draught_m]:
        named = ", ".join(f"{name} ({usual[name]:g} m)" for name in shallow)
        message = (
            f"Her draught of {size.draught_m:.1f} m is over what these fairways usually take: "
            f"{named}. She is sailed as she is, but would have to be lightened."
        )
        flags.append(ResultFlag("too_deep_for_approach", message))
    return flags


@lru_cache(maxsize=4096)
def _water_flags(found: Found, months: tuple[int, ...]) -> tuple[ResultFlag, ...]:
    route, table, flags = found.route, chart_table("coast"), []
    if (shoal := np.array(route.channels) == SHOAL).any():
        message = (
            f"For {lengths(route.points)[shoal].sum() / NAUTICAL_MILE:,.0f} nm, first at "
            f"{position_text(route.points[shoal.argmax()])}, the chart shows less water than she "
            "needs and no good way round. There may be a channel that it does not show."
        )
        flags.append(ResultFlag("shallow_water", message))
    iced = _iced(months or range(1, 13))
    for area in (area for area in np.flatnonzero(iced) if found.ice >> area & 1):
        has, names = table["ice_months"][area], _MONTHS.split()
        first, last = (names[(has & ~np.roll(has, step)).argmax()] for step in (1, -1))
        season = "for most of the year" if has.all() else f"from {first} to {last}"
        message = (
            f"The route enters {table['ice_names'][area]}, where there is usually ice {season}. "
            "No resistance or delay is added for it."
        )
        flags.append(ResultFlag("ice", message))
    return tuple(flags)


def _rules(spec: ChartSpec) -> tuple[tuple[str, Waterway], ...]:
    rules = dict(WATERWAYS)
    for name in {*spec.speeds_kn, *spec.waits_h, *spec.tolls}:
        rules[name] = rules[name]._replace(
            speed_kn=spec.speeds_kn.get(name, rules[name].speed_kn),
            wait_h=spec.waits_h.get(name, rules[name].wait_h),
            toll=spec.tolls.get(name, 0.0),
        )
    return tuple(rules.items())


def _round_misfits(
    stops: tuple[Place, ...], limits: Limits, over: dict[str, dict[str, tuple[float, float]]]
) -> tuple[Limits, list[ResultFlag]]:
    """Close each passage on her way that she does not fit, until she fits all that she can."""
    barred: list[str] = []
    while True:
        try:
            used = passages_on(stops, limits) if over else ()
        except ValueError:
            if not (shut := [name for name in barred if name in limits.closed]):
                raise
            shut.sort(key=lambda name: name not in _ONLY_WAY_IN)
            raise ValueError(
                f"her {_excess(over[shut[0]])} of {WATERWAYS[shut[0]].title}, and there is no "
                f"other way from {stops[0].name} to {stops[-1].name}"
            ) from None
        if not (new := [name for name in used if name in over and name not in barred]):
            break
        barred += new
        # A ship can be lightened for a passage, but not made shorter, narrower or lower.
        deep = [name for name in new if set(over[name]) == {"draught"}]
        closed, unfit = {*limits.closed, *new} - {*deep}, {*limits.unfit, *deep}
        limits = Limits(limits.waters, tuple(sorted(closed)), tuple(sorted(unfit)))
    words = "Her {} of {}, so the route goes round."
    return limits, [
        ResultFlag("too_large_for_canal", words.format(_excess(over[name]), WATERWAYS[name].title))
        for name in barred
        if name not in used and name != "oresund"  # the Great Belt is the usual way
    ]


def _reaching(stops: tuple[Place, ...], latitudes: tuple[float, float]) -> tuple[float, float]:
    """Move the default northern limit out for a port in the high Arctic."""
    is_beyond = latitudes == LATITUDE_LIMITS and any(s.latitude > latitudes[1] - 1 for s in stops)
    return (latitudes[0], _NORTHERNMOST) if is_beyond else latitudes


def _plan(
    stops: tuple[Place, ...],
    size: ShipSize | None,
    spec: ChartSpec,
    limits: Limits,
    months: Sequence[int] = (),
) -> tuple[Found, tuple[ResultFlag, ...]]:
    limits, flags = _round_misfits(stops, limits, _too_large(size, spec) if size else {})
    found = shortest_route(stops, limits)
    flags += _size_flags(found, size) if size else []
    for stop in (stop for stop in stops if inland_nm(stop) > TOWN_NM * hasattr(stop, "code")):
        message = (
            f"{stop.name} lies {inland_nm(stop):.0f} nm from the water that the chart has, and is "
            "joined to it over land. Check its position."
        )
        flags.append(ResultFlag("far_from_lanes", message))
    return found, (*flags, *_water_flags(found, _months(spec, months)))


def plan_route(
    stops: tuple[Place, ...],
    size: ShipSize | None,
    spec: ChartSpec,
    avoid: tuple[str, ...] = (),
    areas: tuple[Area, ...] = (),
    latitudes: tuple[float, float] = LATITUDE_LIMITS,
    months: Sequence[int] = (),
) -> Planned:
    """Find the shortest route that a ship of this size can take through the stops.

    Raises `ValueError`, with the reason, if there is none.
    """
    limits = limits_for(size, spec, avoid, areas, _reaching(stops, latitudes), months)
    found, flags = _plan(stops, size, spec, limits, months)
    waters = replace(limits.waters, ice=limits.waters.ice & ~found.ice)
    return Planned(found.route._replace(rules=_rules(spec)), waters, flags)


@lru_cache(maxsize=4096)
def _as_trade(trade: LaneRoute, found: Found, rules: tuple[tuple[str, Waterway], ...]) -> LaneRoute:
    points = tuple(zip(*(part.tolist() for part in to_degrees(found.route.points)), strict=True))
    transits = found.route._replace(rules=rules).transits
    return replace(trade, points=points, off_lane_nm=0.0, transits=transits)


def charted(
    trade: LaneRoute, size: ShipSize | None, spec: ChartSpec
) -> tuple[LaneRoute, tuple[ResultFlag, ...]]:
    """Find a trade's route from berth to berth for a ship of this size, and its flags.

    A route through given waypoints is returned as it is. Raises `ValueError` if there is no way.
    """
    if not trade.follows_lanes:
        return trade, ()
    if spec.routes == "released":
        check_released(trade.avoid)
        return along_lanes(trade.stops, trade.avoid), ()
    limits = limits_for(size, spec, trade.avoid, (), _reaching(trade.stops, LATITUDE_LIMITS))
    found, flags = _plan(trade.stops, size, spec, limits)
    return _as_trade(trade, found, _rules(spec)), flags
