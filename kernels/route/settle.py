"""Matching a voyage's times to the weather that she meets at those times.

The times decide the weather, the weather decides the speeds that the engine allows, and those
decide the times. This repeats the three on a table of the engine's limits until they agree, so
that the full force balance has only to confirm the result.
"""

from typing import Any, NamedTuple, TypeAlias

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

from seaward.kernels.arrays import Cases, Mask, Scalar
from seaward.kernels.route.passage import MetOcean, conditions_met, made_good, waves_or_wind_sea
from seaward.kernels.search import guarded_newton, value_and_slope
from seaward.kernels.ship.model import Conditions
from seaward.kernels.tables import interpolate_parts

ByStep: TypeAlias = Any  # floats on (step,): NumPy's on the host, and JAX's in the kernel

SETTLED = 1e-4  # of the duration, between the times that are assumed and those that follow
WIND_STEP = 2.0  # m/s, between the rows of a ship's tables

_FULL_STEPS, _MOST_STEPS = 8, 60  # after the full steps, half steps damp a swing
_SLOWEST = 0.5  # m/s


class NearbyWeather(NamedTuple):
    """A few successive fields at each step, round the time at which the ship is expected there."""

    times: Float[Array, "step field"]  # s after the departure
    wind: Float[Array, "step field 2"]
    current: Float[Array, "step field 2"] | None
    waves: Float[Array, "step field 4"] | None


class Orders(NamedTuple):
    """What is asked of the ship at each step, in SI units. Speeds are through the water."""

    length: ByStep
    east: ByStep  # the unit vector of the course
    north: ByStep
    wait: ByStep
    plan: ByStep  # the speed, before it is scaled to arrive on time
    slowest: ByStep  # to which it may be scaled
    fastest: ByStep
    floor_error: ByStep  # the true speed at the least load, less the table's
    ceiling_error: ByStep  # the same at the highest load
    seconds: ByStep  # a first guess


class Timing(NamedTuple):
    """The times at which the weather was taken, and the speeds [m/s] that follow from it."""

    seconds: ByStep
    asked: ByStep
    expected: ByStep  # within the engine's limits
    floor: ByStep  # of the table, without its error
    ceiling: ByStep
    known_waves: ByStep  # 1 where the waves are from data


class _State(NamedTuple):
    steps: Int[Array, ""]
    drift: Scalar
    slowness: Scalar  # the plan's speeds over those asked, in which the time is nearly linear
    seconds: Cases
    ground: Cases
    found: Float[Array, "row step"]


def _met(weather: NearbyWeather, when: Cases) -> tuple[MetOcean, Mask]:
    steps, fields = weather.times.shape
    before = jnp.arange(steps) * fields + (weather.times[:, 1:-1] <= when[:, None]).sum(axis=1)

    def at(values: Array, row: Array) -> Array:
        return values.reshape(steps * fields, -1).at[row].get(mode="promise_in_bounds")

    start, end = (at(weather.times, row) for row in (before, before + 1))
    share = jnp.clip((when[:, None] - start) / jnp.maximum(end - start, 1e-3), 0, 1)

    def blend(values: Array) -> Array:
        earlier = at(values, before)
        return jnp.where(share > 0, earlier + share * (at(values, before + 1) - earlier), earlier)

    wind, known = blend(weather.wind), jnp.zeros(steps, bool)
    current = None if weather.current is None else list(blend(weather.current).T)
    if weather.waves is None:
        return MetOcean(list(wind.T), current, None), known
    waves, known = waves_or_wind_sea(blend(weather.waves), wind)
    return MetOcean(list(wind.T), current, list(waves.T)), known


def settle(
    weather: NearbyWeather,
    rows: Float[Array, "row step"],
    limits: Float[Array, "wind_speed wind_angle 2"],
    duration: Scalar,
) -> Float[Array, "row step"]:
    """Find the time of each step of a voyage, in the weather that holds at that time.

    Parameters
    ----------
    weather
        Its first and last fields hold before and after, so the caller checks the times against it.
    rows
        The fields of `Orders`, in one array.
    limits
        The speeds [m/s] at the engine's least and highest load, by true wind speed, every
        `WIND_STEP`, and by its angle off the bow, from -π to π.
    duration
        The time [s] in which to arrive, as nearly as the orders and the limits allow.

    Returns
    -------
    array
        The fields of `Timing`, then those of `Conditions` at the expected speed, and then the
        parts of the wind, the current and the waves.
    """
    o = Orders(*rows)
    track = o.east, o.north
    least = (o.plan / o.fastest).min()
    most = jnp.maximum((o.plan / o.slowest).max(), least)

    def conditions(met: MetOcean, ground: Cases) -> Conditions:
        return conditions_met(met, (ground * o.east, ground * o.north))

    def middles(seconds: Cases) -> Cases:
        return jnp.cumsum(seconds) - seconds / 2

    def step(state: _State) -> _State:
        met, _ = _met(weather, middles(state.seconds))
        c = conditions(met, state.ground)
        column = (c.wind_angle / jnp.pi + 1) / 2 * (limits.shape[1] - 1)
        floor, ceiling = interpolate_parts(limits, c.wind_speed / WIND_STEP, column)
        lowest, highest = floor + o.floor_error, jnp.maximum(ceiling + o.ceiling_error, _SLOWEST)

        def speeds(slowness: Scalar) -> tuple[Cases, Cases, Cases]:
            asked = jnp.clip(o.plan / slowness, o.slowest, o.fastest)
            expected = jnp.minimum(jnp.maximum(asked, lowest), highest)
            return (
                asked,
                expected,
                expected if met.current is None else made_good(met, track, expected),
            )

        def lateness(slowness: Scalar) -> Scalar:
            return jnp.sum(o.length / speeds(slowness)[2] + o.wait) / duration - 1

        slowness, _ = guarded_newton(
            lambda x, _: (*value_and_slope(lateness, x), None), state.slowness, least, most, None
        )
        asked, expected, ground = speeds(slowness)
        change = o.length / ground + o.wait - state.seconds
        drift = jnp.abs(jnp.cumsum(change)).max() / state.seconds.sum()
        seconds = state.seconds + jnp.where(state.steps < _FULL_STEPS, 1.0, 0.5) * change
        found = jnp.stack([state.seconds, asked, expected, floor, ceiling])
        return _State(state.steps + 1, drift, slowness, seconds, ground, found)

    def goes_on(state: _State) -> Mask:
        return (state.drift > SETTLED / 4) & (state.steps < _MOST_STEPS)

    one, blank = jnp.ones((), rows.dtype), jnp.zeros((5, rows.shape[1]), rows.dtype)
    first = _State(jnp.zeros((), int), one, one, o.seconds, o.plan, blank)
    last = lax.while_loop(goes_on, step, first)
    met, known = _met(weather, middles(last.found[0]))
    parts = (part for field in met for part in field or ())
    return jnp.stack([*last.found, known, *conditions(met, last.ground), *parts])
