"""Routing on forecasts: plan, sail on in the weather that comes, and plan again."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from seaward.chart.track import SeaRoute
from seaward.core.arrays import Matrix, Vector
from seaward.core.geodesy import lengths
from seaward.kernels.route.closer import round_about
from seaward.kernels.route.optimise import Bounds
from seaward.routing.cases import Case
from seaward.routing.forecast import Forecaster
from seaward.routing.route_weather import WeatherWindow
from seaward.routing.routing_ship import RoutingShip
from seaward.routing.search import CAUTION, RouteProblem
from seaward.routing.simulation import Log, VoyageTrack, simulate, speeds_to_keep, tracks_of

if TYPE_CHECKING:
    from seaward.routing.router import Router


_SEARCHED_AGAIN = 1 / 3  # of the corridor's width
_LEAST_LEFT = 0.1  # of a leg's time, when the canals ahead take nearly all that there is


@dataclass
class _UnderWay:
    """A ship, and what she can no longer change."""

    ship: RoutingShip
    log: Log  # if she keeps to her last plan
    sailed: Matrix = field(default_factory=lambda: np.zeros((1, 2)))  # the nodes so far
    speeds: Vector = field(default_factory=lambda: np.zeros(0))  # on the legs so far
    plan: Matrix | None = None  # all the nodes of her last plan
    has_arrived: bool = False


def _bounds(problem: RouteProblem, one: _UnderWay) -> Bounds:
    """Give the whole corridor ahead, or the third of it round her last plan if she has one."""
    bounds = problem.bounds(sailed=one.sailed)
    if one.plan is None:
        return bounds
    given: Any = (np.asarray(x, bounds.low.dtype) for x in (one.plan, (_SEARCHED_AGAIN, 1, 1)))
    return round_about(bounds, *given)


def _with_canals(route: SeaRoute, seconds: Vector, first: int) -> Vector:
    """Change the legs' times from `first` on by what canals will cost beyond the search's guess."""
    is_free = ~route.stowed & (lengths(route.points) / route.speed_limits <= seconds)
    in_canal = (lengths(route.points) / route.speed_limits - seconds) * ~is_free
    lost = (in_canal + route.waits)[first:].sum()
    left = max(1 - lost / ((seconds * is_free)[first:].sum() or 1), _LEAST_LEFT)
    return np.asarray(np.where(is_free, left, 1) * seconds)


def _sail_on(
    router: "Router", case: Case, one: _UnderWay, track: VoyageTrack, nodes: Matrix, until: float
) -> None:
    """Follow a plan as far as the first waypoint that she reaches after the time `until`."""
    grid, first = router.grid, len(one.speeds)
    if router.least_time:
        planned = router.eased(router.follow(one.ship, track, case), nodes)
    else:
        schedule = router.schedule(track, nodes)
        seconds = _with_canals(track.route, schedule / schedule.sum() * case.duration, first)
        planned = speeds_to_keep(track, case.departure, seconds)
    speeds = np.append(one.speeds, planned[first:])
    one.log = simulate(one.ship, track, case.departure, speeds, None)
    reached = np.append(0, np.cumsum(np.bincount(track.leg, one.log.seconds)))[grid.sections]
    node = max(int(np.searchsorted(reached, until - case.departure)), len(one.sailed) - 1)
    one.has_arrived = node >= len(nodes) - 1
    if not router.least_time:
        nodes = np.column_stack([nodes[:, 0], reached / case.duration - grid.progress])
        if one.has_arrived:  # on the last day she adjusts her speed to arrive on time
            one.log = simulate(one.ship, track, case.departure, speeds, case.duration, first)
    if not one.has_arrived:
        one.plan = nodes
        one.sailed, one.speeds = nodes[: node + 1], speeds[: grid.sections[node]]


def sail_on_forecasts(
    router: "Router",
    forecaster: Forecaster,
    case: Case,
    ships: Sequence[RoutingShip],
    directs: Sequence[Log],
) -> list[Log]:
    """Sail each ship by plans that know only the latest forecast, through the weather that came.

    The first plan searches the whole corridor, and each later one the third of it round the last
    plan. The waypoints behind her stay in the problem, fixed, so that nothing is compiled anew.
    Nothing is chosen with hindsight: she may arrive late, pass a limit, or burn more than on her
    direct voyage, which only sets the scale of the search's cost.
    """
    grid, problem, window = router.grid, router.problem, router.window([case])
    voyage = WeatherWindow(router.weather, case.departure, case.departure + case.duration)
    when = problem.times(case.departure, case.duration)
    forecast_at = forecaster.along(voyage, grid.samples, problem.read_weather(window), when)
    everyone = [_UnderWay(ship, log) for ship, log in zip(ships, directs, strict=True)]
    for now in count(case.departure, forecaster.interval):
        if not (at_sea := [one for one in everyone if not one.has_arrived]):
            break
        fields = problem.fields(forecast_at(now))
        asked = [
            (
                problem.passage(one.ship, fields, case.duration, one.log.fuel),
                CAUTION,
                _bounds(problem, one),
            )
            for one in at_sea
        ]
        plans = [nodes for nodes, _ in problem.optima(asked)]
        for nodes in plans:
            nodes[:, 0] = grid.kept_clear(nodes[:, 0])
        tracks = tracks_of([grid.route_at(nodes[:, 0]) for nodes in plans], router.steps, window)
        for one, track, nodes in zip(at_sea, tracks, plans, strict=True):
            _sail_on(router, case, one, track, nodes, now + forecaster.interval)
    return [one.log for one in everyone]
