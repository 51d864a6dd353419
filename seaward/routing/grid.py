"""The corridor to search: cross-sections of the shortest route, checked for land."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np
from jaxtyping import Bool, Float, Int

from seaward.chart.track import SeaRoute
from seaward.chart.waters import OpenWater
from seaward.core.arrays import Vector
from seaward.core.geodesy import RADIUS, Points, arc, between, divide, lengths, shares_of, unit
from seaward.kernels.arrays import as_float
from seaward.kernels.constants import KNOT
from seaward.kernels.route.passage import SAMPLES, Corridor
from seaward.routing.fuel_prices import FuelPrices

ACROSS = 49  # points on a cross-section; the middle one is on the shortest route
REACH = 3  # of those, that the global search may cross in one leg

_WIDEST = 0.27  # of the route's length, to each side
_WIDEST_M = 2500e3
_USUAL_SPEED = 12 * KNOT
_OPENING = 0.9  # how fast the corridor widens from a fixed point
_BENDS_OVER = 0.12  # the share of the route over which the cross-sections turn with it
_FREE_LEGS = 24  # beyond those that the corners take
_ALONG_EDGE = 0.05  # the share of the cross-sections at the edge that counts as running along it
_DODGES_M = np.array([0, 1, -1, 4, -4, 15, -15, 50, -50]) * 1e3


def _cheapest(
    links: Bool[np.ndarray, "leg option option"], costs: Float[np.ndarray, "option node"]
) -> list[int]:
    """Choose an option at each node, joined by links and ending on the first, at the least cost."""
    so_far, came = np.zeros(len(costs)), []
    for link, cost in zip(links, costs.T[1:], strict=True):
        total = np.where(link, so_far[:, None], np.inf)
        came.append(total.argmin(axis=0))
        so_far = total.min(axis=0) + cost
    chosen = [0]
    for row in came[::-1]:
        chosen.append(row[chosen[-1]])
    return chosen[::-1]


@dataclass(frozen=True)
class RouteGrid:
    """Cross-sections along a route. Offsets and widths are shares of the route's length."""

    chart: OpenWater
    route: SeaRoute  # with a point at each cross-section, and more within channels
    sections: Int[np.ndarray, " node"]  # indices of the route's points
    spread: float = 1.0  # times the usual width
    prices: FuelPrices = field(default_factory=FuelPrices)

    @cached_property
    def _along(self) -> Vector:
        """The distance [m] to each point. A canal counts as the open sea that takes as long."""
        route = self.route
        slower = np.maximum(_USUAL_SPEED / route.speed_limits, 1) * route.stowed + ~route.stowed
        waited = _USUAL_SPEED * route.waits * route.stowed
        return np.append(0, np.cumsum(lengths(route.points) * slower + waited))

    @cached_property
    def progress(self) -> Vector:
        return np.asarray(self._along[self.sections] / self._along[-1])

    @cached_property
    def centre(self) -> Points:
        return np.asarray(self.route.points[self.sections])

    @cached_property
    def is_channel(self) -> Bool[np.ndarray, " leg"]:
        return np.array([bool(self.route.channels[k]) for k in self.sections[:-1]])

    @cached_property
    def width(self) -> Vector:
        fixed = self.route.stops[self.sections]
        fixed = fixed | np.append(self.is_channel, False) | np.append(False, self.is_channel)
        apart = np.abs(self.progress[:, None] - self.progress[fixed]).min(axis=1)
        widest = min(_WIDEST, _WIDEST_M / self.route.length)
        return np.asarray(self.spread * np.minimum(_OPENING * apart, widest))

    @cached_property
    def side(self) -> Points:
        span = np.clip(self.width, 1e-4, _BENDS_OVER)
        behind, ahead = (
            np.column_stack([np.interp(at, self.progress, part) for part in self.centre.T])
            for at in (self.progress - span, self.progress + span)
        )
        across = unit(np.cross(self.centre, ahead - behind) + 1e-15)
        return np.asarray(across * self.route.length / RADIUS)

    def positions(self, offsets: Float[np.ndarray, "*routes node"]) -> Points:
        return unit(self.centre + offsets[..., None] * self.side)

    @cached_property
    def lattice(self) -> Float[np.ndarray, "across node 3"]:
        return self.positions(np.linspace(-1, 1, ACROSS)[:, None] * self.width)

    @cached_property
    def samples(self) -> Float[np.ndarray, "across sample 3"]:
        """The points at which the weather is read for the search."""
        shares = (np.arange(SAMPLES) + 0.5) / SAMPLES
        start, end = self.lattice[:, :-1, None], self.lattice[:, 1:, None]
        return between(start, end, shares).reshape(ACROSS, -1, 3)

    def _clear(self, leg: np.ndarray, start: Points, end: Points) -> Bool[np.ndarray, "*legs"]:
        """Check legs against the chart, except the shortest route's, which may be in a canal."""
        own = (arc(start, self.centre[leg]) + arc(end, self.centre[leg + 1])) * RADIUS < 1
        clear = own.copy()
        clear[~own] = self.chart.is_clear(start[~own], end[~own])
        return np.asarray(clear)

    @cached_property
    def _blocked(self) -> Bool[np.ndarray, "leg across across"]:
        across = np.arange(ACROSS)
        near = np.abs(across[:, None] - across) <= REACH + 2
        # Every point of a cross-section with no width is the same point.
        point = (self.width[:-1] * self.width[1:] == 0)[:, None, None]
        leg, first, second = np.nonzero(near | point)
        blocked = np.ones((len(self.sections) - 1, ACROSS, ACROSS), bool)
        start, end = self.lattice[first, leg], self.lattice[second, leg + 1]
        pairs = np.column_stack(
            [leg, first * (self.width[leg] > 0), second * (self.width[leg + 1] > 0)]
        )
        _, once, again = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
        blocked[leg, first, second] = ~self._clear(leg[once], start[once], end[once])[again]
        return blocked

    def corridor(self, has_wind: Bool[np.ndarray, "across sample"]) -> Corridor:
        """Build the kernel's corridor. Water with no wind data is closed, except on the route."""
        unknown = np.any(~has_wind.reshape(ACROSS, -1, SAMPLES), axis=2).T
        unknown[:, ACROSS // 2] = unknown[self.is_channel] = False
        wide = self.width[:, None] > 0
        blocked = self._blocked | (unknown * wide[:-1])[..., None] | (unknown * wide[1:])[:, None]
        share = np.diff(self.progress)
        metres = share * self._along[-1] / arc(self.centre[:-1], self.centre[1:])
        parts = self.centre, self.side, self.width, self.progress, share, metres, blocked
        ends = self.lattice.swapaxes(0, 1)
        corridor = Corridor(*(as_float(np.asarray(part)) for part in parts))
        if self.prices.ratio == 1:
            return corridor
        surcharge = self.prices.surcharge(ends[:-1, :, None], ends[1:, None])
        return corridor._replace(surcharge=as_float(surcharge))

    def kept_clear(self, offsets: Float[np.ndarray, "*routes node"]) -> np.ndarray:
        """Find the nearest offsets for which every leg is clear on the chart itself.

        The search checks for land only between the lattice's points, and so may miss an islet.
        """
        rows = np.clip(np.atleast_2d(offsets), -self.width, self.width)
        is_blocked = self._blocked_legs(rows)
        for row in np.flatnonzero(is_blocked.any(axis=1)):
            rows[row] = self._dodging(rows[row], is_blocked[row])
        return np.asarray(rows.reshape(offsets.shape))

    def _blocked_legs(self, offsets: np.ndarray) -> Bool[np.ndarray, "*routes leg"]:
        lines, legs = self.positions(offsets), np.arange(len(self.width) - 1)
        return ~self._clear(legs, lines[..., :-1, :], lines[..., 1:, :])

    def _dodging(self, offsets: Vector, is_blocked: Bool[np.ndarray, " leg"]) -> Vector:
        """Move the nodes as little as clears the legs. A leg is taken as clear until it fails."""
        cell = np.maximum(self.width, 1e-12) / (ACROSS // 2)
        on_lattice = [np.floor(offsets / cell) * cell, np.ceil(offsets / cell) * cell, 0 * cell]
        options = np.vstack([offsets + _DODGES_M[:, None] / self.route.length, *on_lattice])
        options = np.clip(options, -self.width, self.width)
        points, is_known = self.positions(options), np.zeros(len(is_blocked), bool)
        clear, nearest = np.ones((len(is_blocked), len(options), len(options)), bool), offsets
        while (is_new := is_blocked & ~is_known).any():
            leg, first, second = np.nonzero(clear & is_new[:, None, None])
            clear[leg, first, second] = self._clear(
                leg, points[first, leg], points[second, leg + 1]
            )
            is_known |= is_new
            nearest = options[_cheapest(clear, np.abs(options - offsets)), np.arange(len(offsets))]
            is_blocked = self._blocked_legs(nearest)
        return nearest

    def route_at(self, offsets: Vector) -> SeaRoute:
        points = self.route.points.copy()
        points[self.sections] = self.positions(offsets)
        return self.route._replace(points=points)

    def runs_along_edge(self, route: SeaRoute) -> bool:
        """Tell whether the corridor's edge holds back a route that was found within it."""
        offsets = np.tan(arc(self.centre, route.points[self.sections])) * RADIUS / self.route.length
        return bool(np.mean((offsets > 0.98 * self.width) & (self.width > 0)) > _ALONG_EDGE)

    def by_leg(self, values: Vector) -> Vector:
        """Repeat each value between two cross-sections for every leg of the route between them."""
        return np.repeat(values, np.diff(self.sections))


def route_grid_along(chart: OpenWater, route: SeaRoute, least_legs: int) -> RouteGrid:
    """Place a cross-section at each corner of a route, and more between the corners.

    The number of legs is a multiple of `least_legs`, because each new number is compiled anew.
    """
    channels, is_open = np.array(route.channels), np.array(route.channels) == ""
    passages = sum(bool(name) for name, _ in groupby(route.channels)) + route.stops.sum() - 2
    legs = -(-(is_open.sum() + passages + _FREE_LEGS) // least_legs) * least_legs
    starts = is_open | np.append(True, channels[1:] != channels[:-1]) | route.stops[:-1]
    counts = np.ones(len(channels), int)
    counts[is_open] = shares_of(legs - (starts & ~is_open).sum(), lengths(route.points)[is_open])
    stops = np.zeros(counts.sum() + 1, bool)
    stops[np.append(0, np.cumsum(counts))] = route.stops
    finer = SeaRoute(
        divide(route.points, counts),
        tuple(np.repeat(channels, counts).tolist()),
        stops,
        route.rules,
    )
    return RouteGrid(chart, finer, np.flatnonzero(np.append(np.repeat(starts, counts), True)))
