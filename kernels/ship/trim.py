"""The devices' settings that burn least within the ship's limits.

The search runs on an estimate of the balance, in which the wind's loads are linear in leeway.
Its answer is then put through the full balance, and eased if that passes a limit or loses to the
parked ship.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import lax

from kernels.arrays import Cases, Mask, Scalar
from kernels.devices.base import Rig, Settings
from kernels.devices.rig import airflow, disturbances, rig_loads
from kernels.search import minimise_on_unit_interval
from kernels.ship.balance import Aloft, Balance, Seaway, balance_in, settle, velocity, windage_at
from kernels.ship.model import Ship
from kernels.ship.prices import priced_settings

T = TypeVar("T")

# Far above any change in fuel, which is counted as a share of the parked ship's.
_FLAT_OUT_REWARD = 100.0
_OVERREACH = 1.2  # how far beyond the priced settings the search may scale them
_PRICE_ROUNDS = 2
_SAME_SPEED = 0.01  # within this share of a speed, the settings found for it still serve
_FIRST_EASING, _EASING_GROWTH = 1 / 256, 4.0


class Found(NamedTuple):
    """The last search's answer. A speed of zero stands for none."""

    speed: Cases
    allowed: tuple[Mask, ...]
    settings: Settings


def nothing_found(rig: Rig, like: Cases) -> Found:
    zero = jnp.zeros_like(like)
    return Found(zero, (zero > 0,) * len(rig), (zero,) * len(rig))


def breaches(ship: Ship, state: Balance, parked: Balance) -> tuple[Mask, Mask, Mask]:
    """Whether a state passes the rudder limit, the heel limit, or has thrust to spare.

    Where the weather alone passes a limit, the devices may not make it worse.
    """
    rudder = jnp.abs(state.rudder) > jnp.maximum(ship.limits.rudder, jnp.abs(parked.rudder))
    return (
        rudder | (parked.converged & ~state.converged),
        jnp.abs(state.heel) > jnp.maximum(ship.limits.heel, jnp.abs(parked.heel)),
        state.thrust < jnp.minimum(0.0, parked.thrust),
    )


def _choose(mask: Mask, chosen: T, other: T) -> T:
    result: T = jax.tree.map(partial(jnp.where, mask), chosen, other)
    return result


def _effort(rig: Rig, settings: Settings) -> Cases:
    return jnp.asarray(sum(device.flat_out * x for device, x in zip(rig, settings, strict=True)))


def _linear(function: Callable[[Cases], T], at: Cases) -> Callable[[Cases], T]:
    value, slope = jax.jvp(function, (at,), (jnp.ones_like(at),))

    def line(x: Cases) -> T:
        result: T = jax.tree.map(lambda a, b: a + b * (x - at), value, slope)
        return result

    return line


def _search(
    ship: Ship, rig: Rig, sea: Seaway, parked: Balance, allowed: tuple[Mask, ...]
) -> Settings:
    """Unlike devices get their shares by price; then all the settings are scaled together."""
    air, near = airflow(rig, sea.wind, ship.wind_exponent, sea.speed), -jnp.sin(parked.leeway)
    windage = _linear(lambda v: windage_at(ship, sea, v), near)

    def estimate(settings: Settings) -> Balance:
        added = disturbances(rig, air, settings)
        devices = _linear(lambda v: rig_loads(rig, air, settings, added, *velocity(sea, v)), near)
        return settle(ship, sea, lambda v: Aloft(windage(v), *devices(v)), near)

    def reprice(_: int, settings: Settings) -> Settings:
        now = estimate(settings)
        basis = _choose(now.converged, (now, settings), (parked, stopped))
        return priced_settings(ship, rig, sea, air, parked, *basis)

    stopped = (jnp.zeros_like(sea.speed),) * len(rig)
    furthest = tuple(runs.astype(sea.speed.dtype) for runs in allowed)
    if len(rig) > 1:
        furthest = tuple(_OVERREACH * x for x in lax.fori_loop(0, _PRICE_ROUNDS, reprice, stopped))

    def scaled(scale: Cases) -> Settings:
        return tuple(jnp.minimum(scale * x, 1.0) for x in furthest)

    def cost(scale: Cases) -> Cases:
        state = estimate(scaled(scale))
        rudder, heel, thrust = breaches(ship, state, parked)
        value = state.fuel_rate / parked.fuel_rate - _FLAT_OUT_REWARD * _effort(rig, scaled(scale))
        return jnp.where(rudder | heel | thrust, jnp.inf, value)

    return scaled(minimise_on_unit_interval(cost, jnp.ones_like(sea.speed))[0])


class _Check(NamedTuple):
    share: Cases  # of the settings that the search found
    easing: Scalar
    state: Balance
    done: Mask


def _checked(
    ship: Ship, rig: Rig, sea: Seaway, parked: Balance, settings: Settings
) -> tuple[Settings, Balance]:
    insists = _effort(rig, settings) > 0

    def step(c: _Check) -> _Check:
        state = balance_in(ship, rig, sea, tuple(c.share * x for x in settings))
        rudder, heel, thrust = breaches(ship, state, parked)
        loses = ~insists & ~(state.fuel_rate <= parked.fuel_rate)
        passes = ~c.done & ~(rudder | heel | thrust | loses)
        share = jnp.where(c.done | passes, c.share, ~loses * (1 - c.easing))
        done = c.done | passes | (share <= 0)
        return _Check(share, c.easing * _EASING_GROWTH, _choose(passes, state, c.state), done)

    easing = jnp.asarray(_FIRST_EASING, sea.speed.dtype)
    first = _Check(jnp.ones_like(sea.speed), easing, parked, jnp.asarray(sum(settings)) == 0)
    last = lax.while_loop(lambda c: ~c.done.all(), step, first)
    return tuple(last.share * x for x in settings), last.state


def trim(ship: Ship, rig: Rig, sea: Seaway, last: Found) -> tuple[Settings, Balance, Found]:
    """Trim for the whole ship's fuel, so leeway, rudder drag and drive power all count.

    While the ship's speed is being sought, `last` spares the search at nearly the same speed.
    """
    parked = balance_in(ship, rig, sea, tuple(jnp.zeros_like(sea.speed) for _ in rig))
    if not rig:
        return (), parked, last
    allowed = tuple(device.allowed(sea.wind, ship.wind_exponent, sea.speed) for device in rig)
    stale = jnp.abs(sea.speed - last.speed) > _SAME_SPEED * sea.speed
    for now, then in zip(allowed, last.allowed, strict=True):
        stale |= now != then

    def search() -> Found:
        fresh = Found(sea.speed, allowed, _search(ship, rig, sea, parked, allowed))
        return _choose(stale, fresh, last)

    found: Found = lax.cond(stale.any(), search, lambda: last)
    return *_checked(ship, rig, sea, parked, found.settings), found
