"""A trade's route: by sea between its stops, or through waypoints as they are given."""

import warnings
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from seaward.core.arrays import Vector
from seaward.core.geodesy import EARTH
from seaward.inputs.passages import CANALS, Transit, usual_name
from seaward.inputs.ports import Place
from seaward.kernels.constants import NAUTICAL_MILE

_ICEBOUND = ("northwest", "bering")


class Legs(NamedTuple):
    """The middle of each of a route's equal legs, in degrees."""

    latitude: Vector
    longitude: Vector
    course: Vector


@dataclass(frozen=True)
class LaneRoute:
    name: str
    points: tuple[tuple[float, float], ...]  # latitude and longitude, joined by geodesics
    follows_lanes: bool
    off_lane_nm: float = 0.0  # the longest straight run between a stop and the lanes
    stops: tuple[Place, ...] = ()
    avoid: tuple[str, ...] = ()
    transits: tuple[Transit, ...] = ()

    def __hash__(self) -> int:
        """By a few of its points, since a fleet looks up each ship's route several times."""
        return hash((self.name, self.points[:: 1 + len(self.points) // 4]))

    @property
    def passages(self) -> tuple[str, ...]:
        """The canals and straits that are passed, in order."""
        return tuple(dict.fromkeys(usual_name(transit.name) for transit in self.transits))

    def _segments(self) -> tuple[Vector, Vector, Vector, Vector]:
        latitude, longitude = np.array(self.points).T
        course, _, length = EARTH.inv(longitude[:-1], latitude[:-1], longitude[1:], latitude[1:])
        return latitude, longitude, course, length

    @property
    def distance_nm(self) -> float:
        return float(self._segments()[3].sum() / NAUTICAL_MILE)

    def legs(self, count: int) -> Legs:
        latitude, longitude, course, length = self._segments()
        ends = np.cumsum(length)
        along = (np.arange(count) + 0.5) / count * ends[-1]
        i = np.searchsorted(ends, along)
        lon, lat, back = EARTH.fwd(longitude[i], latitude[i], course[i], along - (ends - length)[i])
        return Legs(lat, lon, (back + 180) % 360)


def _checked(route: LaneRoute) -> LaneRoute:
    if route.distance_nm < 1:
        raise ValueError("the route is under a mile long; expected places that differ")
    return route


def through_waypoints(places: tuple[Place, ...]) -> LaneRoute:
    if len(places) < 2:
        raise ValueError("expected at least two places")
    points = tuple((place.latitude, place.longitude) for place in places)
    name = f"{places[0].name} to {places[-1].name}"
    return _checked(LaneRoute(name, points, follows_lanes=False, stops=places))


def between_stops(stops: tuple[Place, ...], avoid: tuple[str, ...] = ()) -> LaneRoute:
    """Note a trade's stops. `seaward.chart.plan.charted` finds the way, once the ship is known."""
    name = " to ".join(stop.name for stop in stops)
    points = tuple((stop.latitude, stop.longitude) for stop in stops)
    return _checked(LaneRoute(name, points, True, stops=stops, avoid=avoid))


@cache
def _lanes() -> Any:
    """Load searoute's network, and name the Strait of Messina, which it leaves unnamed."""
    import searoute

    lanes = searoute.setup_M()
    north, east = CANALS["messina"][1]
    for start, end in lanes.edges():
        (x0, y0), (x1, y1) = start, end
        if max(abs(x0 - east), abs(x1 - east)) < 0.15 and min(y0, y1) < north < max(y0, y1):
            lanes[start][end]["passage"] = lanes[end][start]["passage"] = "messina"
    return lanes


@cache
def along_lanes(stops: tuple[Place, ...], avoid: tuple[str, ...] = ()) -> LaneRoute:
    """Find the way on searoute's lanes, for `chart.routes=released`. `ValueError` if none."""
    import searoute

    points = [(stops[0].latitude, stops[0].longitude)]
    off_lane = 0.0
    for start, end in pairwise(stops):
        with warnings.catch_warnings(action="ignore"):  # "no path" is reported below
            lane = searoute.searoute(
                (start.longitude, start.latitude),
                (end.longitude, end.latitude),
                restrictions=[*_ICEBOUND, *avoid],
                M=_lanes(),
            ).geometry.coordinates
        if not lane:
            without = f" that avoids {', '.join(avoid)}" if avoid else ""
            raise ValueError(f"there is no sea lane from {start.name} to {end.name}{without}")
        for place, node in ((start, lane[0]), (end, lane[-1])):
            off_lane = max(off_lane, EARTH.inv(place.longitude, place.latitude, *node)[2])
        points += [(latitude, longitude) for longitude, latitude in lane]
        points.append((end.latitude, end.longitude))
    name = " to ".join(stop.name for stop in stops)
    return _checked(LaneRoute(name, tuple(points), True, off_lane / NAUTICAL_MILE, stops, avoid))
