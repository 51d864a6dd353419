"""Sailing a route in short steps, with the force balance solved at each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool, Int

from seaward.chart.track import SeaRoute
from seaward.core.angles import wrap_180
from seaward.core.arrays import Vector
from seaward.core.geodesy import EARTH, Points, divide, lengths, shares_of, to_degrees, unit
from seaward.kernels.arrays import Cases
from seaward.kernels.backend import for_blocks
from seaward.kernels.by_ship import on_host
from seaward.kernels.route.passage import MetOcean, conditions_met, made_good
from seaward.kernels.route.settle import SETTLED, NearbyWeather, Orders, Timing, settle
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import Conditions
from seaward.kernels.ship.operate import Solution
from seaward.kernels.wind import STRONGEST_WIND_SEA
from seaward.routing.batching import Solving, alone
from seaward.routing.route_weather import Clock, WeatherSamples, WeatherWindow
from seaward.routing.routing_ship import RoutingShip
from seaward.routing.transits import StepRules

LATE = 1e-3  # of the duration

_SOLVES, _CUTS = 25, 12  # the most balances of a voyage, and cuts of her weather before each
_FULL_CORRECTIONS = 3  # of the table; half corrections then damp a swing
_NO_FLOOR = -1e3  # m/s, as the error of a floor that does not apply


class VoyageTrack(NamedTuple):
    """A route cut into steps, and the weather at the middle of each."""

    route: SeaRoute
    points: Points
    leg: Int[np.ndarray, " step"]  # of the route
    length: Vector
    course: Vector  # radians
    window: WeatherWindow
    samples: WeatherSamples

    @property
    def rules(self) -> StepRules:
        return StepRules.of(self.route, self.leg)


@dataclass(frozen=True)
class Log:
    """A voyage, step by step."""

    track: VoyageTrack
    seconds: Vector
    met: MetOcean
    known_waves: Bool[np.ndarray, " step"]
    conditions: Conditions  # at the speed held
    solution: Solution
    severity: Vector
    settled: bool
    at_bow: Sequence[Vector] = ()  # the acceleration [m/s²], and the chance of water on deck

    @property
    def duration(self) -> float:
        return float(self.seconds.sum())

    @property
    def fuel(self) -> float:
        return float(self.seconds @ np.asarray(self.solution.state.fuel_rate))

    @property
    def worst(self) -> float:
        """The highest severity that is met. It is over 1 if a limit on waves or wind is passed."""
        return float(self.severity.max())

    def mean(self, values: Vector) -> float:
        return float(self.seconds @ values / self.seconds.sum())

    @property
    def flags(self) -> Int[np.ndarray, " step"]:
        beyond = ~self.known_waves & (np.asarray(self.conditions.wind_speed) > STRONGEST_WIND_SEA)
        return np.asarray(np.asarray(self.solution.flags) | beyond * Flag.EXTRAPOLATED.value)


def tracks_of(
    routes: Sequence[SeaRoute], steps: int, window: WeatherWindow, times: Sequence[Vector] = ()
) -> list[VoyageTrack]:
    """Cut each route into steps, and read the weather for all of them at once.

    With the `times` [s] at which each route's points are to be passed, far less of it is read.
    """
    counts = [shares_of(steps, lengths(route.points)) for route in routes]
    points = np.stack([divide(r.points, count) for r, count in zip(routes, counts, strict=True)])
    middle, (north, east) = unit(points[:, :-1] + points[:, 1:]), to_degrees(points)
    out, back, length = EARTH.inv(east[:, :-1], north[:, :-1], east[:, 1:], north[:, 1:])
    course = np.radians(out + wrap_180(back + 180 - out) / 2)
    passing = [
        np.interp(np.arange(steps) + 0.5, np.append(0, count.cumsum()), at)
        for count, at in zip(counts, times, strict=False)
    ]
    samples = window.around(middle, np.array(passing)) if passing else window.along(middle)
    return [
        VoyageTrack(
            route,
            points[i],
            np.repeat(np.arange(len(counts[i])), counts[i]),
            length[i],
            course[i],
            window,
            samples.of(slice(i * steps, (i + 1) * steps)),
        )
        for i, route in enumerate(routes)
    ]


@jax.jit
def _ground(met: MetOcean, course: Cases, speed: Cases) -> Cases:
    return made_good(met, (jnp.sin(course), jnp.cos(course)), speed)


@jax.jit
def _conditions(met: MetOcean, course: Cases, speed: Cases) -> Conditions:
    ground = _ground(met, course, speed)
    velocity = ground * jnp.sin(course), ground * jnp.cos(course)
    return conditions_met(met, velocity)._replace(speed=speed)


@jax.jit
def _through_water(met: MetOcean, course: Cases, ground: Cases) -> Cases:
    return conditions_met(met, (ground * jnp.sin(course), ground * jnp.cos(course))).speed


def _middles(departure: float, seconds: Vector) -> Clock:
    return np.asarray(departure + (np.cumsum(seconds) - seconds / 2)[:, None])


def _met(track: VoyageTrack, departure: float, seconds: Vector) -> tuple[MetOcean, np.ndarray]:
    met, known = track.samples.at(_middles(departure, seconds))
    return MetOcean._make(None if field is None else field[:, 0].T for field in met), known[:, 0]


def speeds_to_keep(track: VoyageTrack, departure: float, leg_seconds: Vector) -> Vector:
    """Calculate the speed through the water [m/s] on each leg that keeps to a schedule."""
    ground = (lengths(track.route.points) / leg_seconds)[track.leg]
    seconds = track.length / ground
    water = ground
    if track.samples.current is not None:
        water = np.asarray(_through_water(_met(track, departure, seconds)[0], track.course, ground))
    return np.asarray(np.bincount(track.leg, water * seconds) / leg_seconds)


def _settled(
    ship: RoutingShip, nearby: NearbyWeather, orders: Orders, duration: float | None
) -> tuple[Timing, Conditions, MetOcean]:
    limits = ship.speed_limits
    given = np.array(orders, limits.dtype), limits, limits.dtype.type(duration or 1)
    found = np.asarray(for_blocks(settle, tuning=None)(nearby, *given))
    sizes = len(Timing._fields), len(Conditions._fields), 2, 2 * (nearby.current is not None)
    timing, conditions, *met = np.split(found, np.cumsum(sizes))
    return (
        Timing(*timing),
        Conditions(*conditions),
        MetOcean._make(x if len(x) else None for x in met),
    )


def _corrected(
    orders: Orders, timing: Timing, sailed: Vector, floor: Vector, ceiling: Vector, share: float
) -> Orders:
    """Correct the table's limits by a share of their errors. One that did not act lies beyond."""
    under = sailed - timing.floor - orders.floor_error
    over = sailed - timing.ceiling - orders.ceiling_error
    return orders._replace(
        floor_error=orders.floor_error + share * under * ((floor > 0) | (under < 0)),
        ceiling_error=orders.ceiling_error + share * over * (np.isfinite(ceiling) | (over > 0)),
    )


def simulate(
    ship: RoutingShip,
    track: VoyageTrack,
    departure: float,
    speeds: Vector,
    duration: float | None,
    first_free_leg: int = 0,
) -> Log:
    """Give the log of one voyage, as `simulating` describes."""
    return alone(simulating(ship, track, departure, speeds, duration, first_free_leg))


def simulating(
    ship: RoutingShip,
    track: VoyageTrack,
    departure: float,
    speeds: Vector,
    duration: float | None,
    first_free_leg: int = 0,
) -> Solving[Log]:
    """Sail each leg at its speed through the water, or as near as the engine allows.

    The ship slows where she needs more than her highest load, and speeds up where she needs less
    than her least. Given a duration, the speeds from `first_free_leg` on are raised or lowered
    together to arrive at that time. Canals and straits set their own speeds and waits.
    The times are settled on a table of the engine's limits, and the force balance corrects that
    table until it confirms them.
    """
    plan, rules = np.clip(speeds[track.leg], ship.least_speed, ship.top_speed), track.rules
    is_free = (track.leg >= first_free_leg) & ~rules.stowed & (duration is not None)
    highest = np.minimum(ship.top_speed, rules.speed_limit)
    # A canal sets her speed.
    fixed = np.minimum(np.maximum(np.where(rules.stowed, highest, plan), ship.least_speed), highest)
    orders = Orders(
        *(track.length, np.sin(track.course), np.cos(track.course), rules.wait, plan),
        slowest=np.where(is_free, np.minimum(ship.least_speed, highest), fixed),
        fastest=np.where(is_free, highest, fixed),
        floor_error=_NO_FLOOR * (np.isfinite(rules.speed_limit) | rules.stowed),
        ceiling_error=0 * plan,
        seconds=track.length / plan,
    )
    nearby = track.samples.nearby(departure, _middles(0, orders.seconds)[:, 0])
    for solves in range(_SOLVES):
        for _ in range(_CUTS):
            timing, conditions, met = _settled(ship, nearby, orders, duration)
            assumed = timing.seconds.astype(float)
            when, orders = _middles(0, assumed)[:, 0], orders._replace(seconds=assumed)
            if is_met := ((nearby.times[:, 0] <= when) & (when <= nearby.times[:, -1])).all():
                break
            nearby = track.samples.nearby(departure, when)
        asked = conditions._replace(speed=timing.asked)
        solution, floor, ceiling = yield from rules.solve(ship, asked, timing.expected)
        sailed = ground = np.asarray(solution.speed, float)
        if met.current is not None:
            ground = np.asarray(_ground(met, track.course, sailed), float)
        seconds = track.length / ground + rules.wait
        drift = np.abs(np.cumsum(seconds - assumed)).max() / seconds.sum()
        if settled := bool(is_met and drift < SETTLED):
            break
        share = 1.0 if solves < _FULL_CORRECTIONS else 0.5
        orders = _corrected(orders._replace(seconds=seconds), timing, sailed, floor, ceiling, share)
    known = timing.known_waves > 0
    window, arrival = track.window, departure + seconds.sum()
    if window.falls_short(arrival):
        window = replace(window, end=arrival + seconds.sum())
    if window is not track.window or not track.samples.holds(_middles(departure, assumed)):
        (track,) = tracks_of([track.route], len(plan), window)
        return (yield from simulating(ship, track, departure, speeds, duration, first_free_leg))
    c = conditions._replace(speed=solution.speed)
    if met.current is not None:  # in which her heading depends on her speed
        c = on_host(_conditions(met, track.course, sailed))
    solution = rules.with_waits(ship, solution, seconds)
    severity, *at_bow = ship.in_a_seaway(c)
    return Log(track, seconds, met, known, c, solution, severity, settled, at_bow)
