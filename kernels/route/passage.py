"""The cost of a ship's passage along a corridor, through weather that changes with time.

The corridor is a row of cross-sections along the shortest route. A node is an offset along its
cross-section, as a share of the route's length, with a delay (for least fuel) or a throttle (for
least time). Legs are great circles, so the date line and the route's direction play no part.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import ClassVar, NamedTuple, Self, TypeAlias

import equinox as eqx
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float

from seaward.kernels.arrays import Cases, Mask, Scalar, safe_sqrt, stored
from seaward.kernels.route.currents import speed_over_ground
from seaward.kernels.route.optimise import Index, Legs, Node, Nodes
from seaward.kernels.ship.engine import Engine
from seaward.kernels.ship.model import Conditions
from seaward.kernels.ship.seakeeping import Seakeeping
from seaward.kernels.ship.waves import WaveResponse
from seaward.kernels.tables import interpolate_parts, interpolate_rows
from seaward.kernels.wind import Wind, wind_sea

Parts: TypeAlias = Sequence[Cases]

SAMPLES = 3  # of the weather, on each leg
TIME_WINDOW = 0.15  # of the duration, either side of the time at a steady speed
THROTTLE_SCALE = 10.0  # from a node's second number to the share of full speed given up
_NEAR_LAND = 0.3  # of the space between the points of a cross-section

# Each limit costs this many voyages, times the square of the share by which it is passed.
POWER_PENALTY, SEA_PENALTY, LAND_PENALTY = 100.0, 300.0, 30.0


class MetOcean(NamedTuple):
    """The wind, current and waves at some points, each as a sequence of components.

    Wind and current are eastward and northward [m/s]. Waves are the significant height [m], the
    mean period [s], and the eastward and northward parts of the direction they travel in.
    """

    wind: Parts
    current: Parts | None
    waves: Parts | None  # height, mean period, heading


class Fields(NamedTuple):
    """`MetOcean` over time at each point of a corridor, in order of leg, sample and offset."""

    wind: Float[Array, "point time 2"]
    current: Float[Array, "point time 2"] | None
    waves: Float[Array, "point time 4"] | None


class Corridor(NamedTuple):
    """The geometry of the water that is searched, on the unit sphere."""

    centre: Float[Array, "node 3"]  # unit vectors
    side: Float[Array, "node 3"]  # to port, as long as the route is in radians
    width: Float[Array, " node"]  # the largest offset
    progress: Float[Array, " node"]
    share: Float[Array, " leg"]  # of the route's length
    metres: Float[Array, " leg"]  # for each radian; more in a channel that winds
    blocked: Float[Array, "leg across across"]  # 1 where the leg between two points is not clear
    surcharge: Float[Array, "leg across across"] | None = None  # on that leg's fuel, as a share


class RateTable(eqx.Module):
    """A ship's performance in the sea that the wind raises, with no limit on power, in SI."""

    least_speed: Scalar
    top_speed: Scalar
    wind_step: Scalar
    power_limit: Scalar
    # Fuel rate and brake power, each over `cubic`; severity; added resistance in waves.
    # The angles run from -π to π.
    values: Float[Array, "speed wind_speed wind_angle 4"]
    power_per_newton: Float[Array, " speed"]  # of more resistance
    engine: Engine
    waves: WaveResponse
    seakeeping: Seakeeping
    least_load: Scalar = eqx.field(default_factory=lambda: jnp.zeros(()))  # of the power limit

    @staticmethod
    def cubic(share_of_top_speed: Cases) -> Cases:
        """Give the cubic that rates are divided by, so that they interpolate well linearly."""
        return share_of_top_speed**3 + 0.02

    def at(self, c: Conditions, *, own_sea: bool) -> tuple[Cases, Cases, Cases]:
        """Interpolate the fuel rate [kg/s], the share of the power limit, and the severity.

        With `own_sea` the waves are those of `c`, and the power is corrected to first order for
        the difference between their added resistance and that of the wind's sea.
        """
        speeds, _, angles, _ = self.values.shape
        row = (c.speed - self.least_speed) / (self.top_speed - self.least_speed) * (speeds - 1)
        column = (c.wind_angle / jnp.pi + 1) / 2 * (angles - 1)
        *rates, severity, resistance = interpolate_rows(
            self.values, row, c.wind_speed / self.wind_step, column
        )
        fuel, power = (rate * self.cubic(c.speed / self.top_speed) for rate in rates)
        if not own_sea:
            return fuel, power / self.power_limit, severity
        sea = c.speed, c.wave_height, c.wave_period, c.wave_angle
        more = -self.waves.loads(*sea).x - resistance
        (per_newton,) = interpolate_parts(self.power_per_newton[:, None], row)
        needed = jnp.maximum(power + more * per_newton, 0.0)
        idle = jnp.zeros(())
        fuel += self.engine.fuel_rate(needed, idle) - self.engine.fuel_rate(power, idle)
        severity = jnp.maximum(severity, self.seakeeping.severity(*sea))
        return fuel, needed / self.power_limit, severity

    def at_least_load(self, fuel: Cases, load: Cases) -> Cases:
        """Raise a fuel rate [kg/s] to that of the least load, so that nothing is saved below it."""
        idle, held = jnp.zeros(()), jnp.maximum(load, self.least_load)
        at_held, at_load = (self.engine.fuel_rate(x * self.power_limit, idle) for x in (held, load))
        return fuel + (at_held - at_load)


def waves_or_wind_sea(
    waves: Float[Array, "*#cases 4"], wind: Float[Array, "*cases 2"]
) -> tuple[Float[Array, "*cases 4"], Mask]:
    """Fill missing waves with those that the wind [m/s] raises, and tell where they were known.

    Waves are a height [m], a period [s] and the two parts of the direction that they travel in.
    """
    known, speed = jnp.isfinite(waves).all(axis=-1), jnp.linalg.norm(wind, axis=-1, keepdims=True)
    raised = jnp.concatenate([*wind_sea(speed), wind / (speed + 1e-6)], axis=-1)
    return jnp.where(known[..., None], waves, raised), known


def _current(met: MetOcean) -> Node:
    still = jnp.zeros(())
    return (still, still) if met.current is None else (met.current[0], met.current[1])


def _off_bow(east: Cases, north: Cases, heading: Node) -> Cases:
    """Where a flow comes from, from -π to π."""
    ahead = -(east * heading[0] + north * heading[1])
    starboard = north * heading[0] - east * heading[1]
    return jnp.where(starboard < 0, -1.0, 1.0) * Wind(ahead, starboard).off_bow


def conditions_met(met: MetOcean, ground: Node) -> Conditions:
    """Calculate the conditions that a ship meets, relative to the moving water.

    Parameters
    ----------
    met
        The weather. Without waves, the sea is that which the wind over the water raises.
    ground
        The ship's eastward and northward velocity over the ground [m/s].

    Returns
    -------
    Conditions
        Speeds [m/s], angles off the bow [rad], and the waves' height [m] and period [s].
    """
    current = _current(met)
    heading = ground[0] - current[0], ground[1] - current[1]
    east, north = met.wind[0] - current[0], met.wind[1] - current[1]
    wind_speed, wind_angle = safe_sqrt(east**2 + north**2), _off_bow(east, north, heading)
    speed = safe_sqrt(heading[0] ** 2 + heading[1] ** 2)
    if met.waves is None:
        return Conditions(speed, wind_speed, wind_angle, *wind_sea(wind_speed), wind_angle)
    height, period, east, north = met.waves
    return Conditions(speed, wind_speed, wind_angle, height, period, _off_bow(east, north, heading))


def made_good(met: MetOcean, track: Node, speed: Cases) -> Cases:
    """Calculate the ground speed along the unit vector `track`, at a water speed [m/s]."""
    east, north = _current(met)
    along, across = east * track[0] + north * track[1], east * track[1] - north * track[0]
    return speed_over_ground(speed, along, across)


def _over(share: Cases) -> Cases:
    return jnp.maximum(share - 1, 0.0) ** 2


def _mean(samples: Cases) -> Cases:
    """The mean along the first axis. XLA's own would store every array that leads to it."""
    mean: Cases = reduce(jnp.add, stored(samples)) / len(samples)
    return mean


class _Passage(eqx.Module):
    corridor: Corridor
    rates: RateTable
    weather: Fields
    duration: Scalar
    fuel: Scalar  # the unit of cost
    caution: Float[Array, "*#leg"]  # the severity to keep under, on all legs or on each
    samples: tuple[int, ...] = eqx.field(static=True, default=tuple(range(SAMPLES)))

    def rough(self) -> Self:
        return replace(self, samples=(SAMPLES // 2,))

    def _samples(self, *like: Cases) -> Cases:
        return jnp.array(self.samples).reshape(-1, *[1] * max(x.ndim for x in like))

    def _ends(self, i: Index, offset: Cases) -> list[Cases]:
        centre, side = self.corridor.centre[i], self.corridor.side[i]
        parts = [centre[..., k] + offset * side[..., k] for k in range(3)]
        scale = lax.rsqrt(sum(part**2 for part in parts))
        return stored([part * scale for part in parts])

    def _track(self, i: Index, a: Cases, b: Cases, u: Cases) -> tuple[Cases, Node]:
        """A leg's length, and its direction east and north at the shares `u` of the way."""
        start, end = self._ends(i, a), self._ends(i + 1, b)
        dx, dy, dz = (q - p for p, q in zip(start, end, strict=True))
        chord = jnp.sqrt(dx**2 + dy**2 + dz**2 + 1e-16)
        x, y, z = start[0] + u * dx, start[1] + u * dy, start[2] + u * dz
        east, north = x * dy - y * dx, dz * (x**2 + y**2) - z * (x * dx + y * dy)
        scale = lax.rsqrt(east**2 + north**2 + 1e-20)
        length = chord * (1 + chord**2 / 24) * self.corridor.metres[i]
        return stored((length, (east * scale, north * scale)))

    def _across(self, offset: Cases, width: Cases) -> Cases:
        last = self.corridor.blocked.shape[-1] - 1
        return jnp.clip(offset / jnp.maximum(width, 1e-9) + 1, 0, 2) * (last / 2)

    def _met(self, i: Index, a: Cases, b: Cases, sample: Cases, delay: Cases) -> MetOcean:
        u, width = (sample + 0.5) / SAMPLES, self.corridor.width
        across = self._across(a + u * (b - a), width[i] + u * (width[i + 1] - width[i]))
        row = (i * SAMPLES + sample) * self.corridor.blocked.shape[-1] + across
        when = (delay / TIME_WINDOW + 1) / 2 * (self.weather.wind.shape[1] - 1)
        wind, *rest = self.weather
        current, waves = (None if f is None else interpolate_rows(f, row, when) for f in rest)
        return MetOcean(interpolate_rows(wind, row, when), current, waves)

    def _rates(
        self, met: MetOcean, track: Node, ground: Cases
    ) -> tuple[Cases, Cases, Cases, Cases]:
        conditions = conditions_met(met, (ground * track[0], ground * track[1]))
        return conditions.speed, *self.rates.at(conditions, own_sea=met.waves is not None)

    def _of_leg(
        self, table: Float[Array, "leg across across"], i: Index, a: Cases, b: Cases
    ) -> Cases:
        width, across = self.corridor.width, table.shape[-1]
        row, column = i * across + self._across(a, width[i]), self._across(b, width[i + 1])
        return interpolate_parts(table.reshape(-1, across, 1), row, column)[0]

    def _land(self, i: Index, a: Cases, b: Cases) -> Cases:
        return self._of_leg(self.corridor.blocked, i, a, b)

    @abstractmethod
    def _sampled(self, index: Index, start: Node, end: Node, so_far: Cases) -> tuple[Cases, Cases]:
        """The cost of legs and the severity that is met, at each of their samples."""

    def leg(self, index: Index, start: Node, end: Node, so_far: Cases) -> Cases:
        """Calculate the cost of legs, with the penalties for rough seas and for land."""
        cost, severity = self._sampled(index, start, end, so_far)
        caution = jnp.broadcast_to(self.caution, self.corridor.share.shape)[index]
        cost += SEA_PENALTY / len(self.corridor.share) * _over(severity / caution)
        return _mean(cost) + stored(LAND_PENALTY * self._land(index, start[0], end[0]) ** 2)

    def severity(self, nodes: Nodes, so_far: Legs) -> Legs:
        """Calculate the highest severity that the search sees on each leg of a route."""
        start, end = (nodes[:-1, 0], nodes[:-1, 1]), (nodes[1:, 0], nodes[1:, 1])
        return self._sampled(jnp.arange(len(so_far)), start, end, so_far)[1].max(axis=0)

    def at_a_wall(self, nodes: Nodes) -> Mask:
        offset, legs = nodes[:, 0], jnp.arange(len(nodes) - 1)
        cell = 2 * self.corridor.width / (self.corridor.blocked.shape[-1] - 1)
        probe = offset + _NEAR_LAND * jnp.array([[-1], [1]]) * cell
        ahead = self._land(legs, probe[:, :-1], offset[1:]).max(axis=0)
        behind = self._land(legs, offset[:-1], probe[:, 1:]).max(axis=0)
        touches = jnp.pad(ahead, (0, 1)) + jnp.pad(behind, (1, 0)) > 0
        return jnp.stack([touches, jnp.zeros_like(touches)], axis=1)


class LeastFuel(_Passage):
    """The fuel of a passage with a fixed arrival, with penalties for passing limits.

    A node's delay is a share of the duration. The last has none, so every route is on time.
    """

    is_sequential: ClassVar[bool] = False

    def _sampled(self, index: Index, start: Node, end: Node, so_far: Cases) -> tuple[Cases, Cases]:
        (a, early), (b, late), share = start, end, self.corridor.share[index]
        sample = self._samples(*start, *end)
        u = (sample + 0.5) / SAMPLES
        length, track = self._track(index, a, b, u)
        time = self.duration * jnp.maximum(share + late - early, share / 20)
        met = self._met(index, a, b, sample, early + u * (late - early))
        speed, fuel, load, severity = self._rates(met, track, length / time)
        limits = _over(load) + _over(speed / self.rates.top_speed)
        limits += _over(2 - speed / self.rates.least_speed)
        limits += _over(1 + self.rates.least_load - load)
        fuel = self.rates.at_least_load(fuel, load)
        if self.corridor.surcharge is not None:
            fuel *= 1 + self._of_leg(self.corridor.surcharge, index, a, b)
        return time * fuel / self.fuel + POWER_PENALTY * share * limits, severity


class LeastTime(_Passage):
    """The time of a passage, as a share of `duration`, with penalties for passing limits.

    A leg is sailed at the speed of full power, less the throttle of the node that ends it.
    """

    is_sequential: ClassVar[bool] = True

    def _sampled(self, index: Index, start: Node, end: Node, so_far: Cases) -> tuple[Cases, Cases]:
        a, b, rates = start[0], end[0], self.rates
        sample = self._samples(*start, *end, so_far)
        length, track = self._track(index, a, b, (sample + 0.5) / SAMPLES)
        met = self._met(index, a, b, sample, so_far - self.corridor.progress[index])

        def toward_full_power(speed: Cases, _: None) -> tuple[Cases, None]:
            load = self._rates(met, track, made_good(met, track, speed))[2]
            faster = speed * jnp.maximum(load, 0.1) ** -0.4
            return jnp.clip(faster, rates.least_speed, rates.top_speed), None

        guess = jnp.full(met.wind[0].shape, rates.top_speed / 1.5)
        full = lax.scan(toward_full_power, guess, length=4)[0]
        speed = jnp.maximum(full * (1 - THROTTLE_SCALE * end[1]), rates.least_speed)
        ground = made_good(met, track, speed)
        return length / ground / self.duration, self._rates(met, track, ground)[3]
