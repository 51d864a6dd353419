"""The devices' settings that burn least within the ship's limits.

The search runs on an estimate of the balance, in which the wind's loads are linear in leeway.
Its answer is then put through the full balance, and eased if that passes a limit or loses to the
parked ship. Estimate and balance each stand once, inside loops, as every copy is slow to compile.
"""

from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int

from seaward.kernels.arrays import Bits, Cases, Mask, anywhere, choose, stored
from seaward.kernels.devices.base import Rig, Settings
from seaward.kernels.devices.rig import Airflow, airflow, disturbances
from seaward.kernels.search import (
    FINE_TRIALS,
    GRID_POINTS,
    minimise_on_unit_interval,
    value_and_slope,
)
from seaward.kernels.ship.balance import (
    Balance,
    FixedLoads,
    blank_balance,
    solve_balance,
    solve_balance_roughly,
    wind_loads_with,
    windage_at,
)
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import ShipModel
from seaward.kernels.wind import Wind

T = TypeVar("T")
Count = int | Int[Array, ""]

# Costs are shares of the parked ship's fuel. A forbidden trial adds its flags to _FORBIDDEN.
_FLAT_OUT_REWARD, _FORBIDDEN = 100.0, 10_000.0
_SHARING_TRIALS = (GRID_POINTS, GRID_POINTS + 4)  # for each of several devices, in each round
_OVERREACH = 1.2  # how far beyond their shares the search may scale the settings
_SAME_SPEED = 0.01  # within this share of a speed, the settings found for it still serve
_EASINGS = (1.0, 255 / 256, 63 / 64, 15 / 16, 3 / 4)  # shares of the settings that are checked
ALL_CHECKS = len(_EASINGS)


class TrimGuess(NamedTuple):
    """The settings that the last search found, and at what speed; zero if none has run."""

    speed: Cases
    allowed: tuple[Mask, ...]
    settings: Settings
    depowered: Bits
    checks: Bits | int = 0  # made so far at this speed, if the settings are still being eased
    broken: Bits | int = 0  # the limits that those checks passed


class Trimmed(NamedTuple):
    """The devices' settings, and the steady state that they give."""

    settings: Settings
    state: Balance
    depowered: Bits  # the limits that hold the devices back


def blank_trim_guess(rig: Rig, like: Cases) -> TrimGuess:
    zero, none = jnp.zeros_like(like), jnp.zeros_like(like, int)
    return TrimGuess(zero, (zero > 0,) * len(rig), (zero,) * len(rig), none, none, none)


def _breaches(ship: ShipModel, state: Balance, parked: Balance) -> Bits:
    """Whether a state passes the rudder limit, the heel limit, or has thrust to spare.

    Where the weather alone passes a limit, the devices may not make it worse.
    """
    rudder = jnp.abs(state.rudder) > jnp.maximum(ship.limits.rudder, jnp.abs(parked.rudder))
    heel = jnp.abs(state.heel) > jnp.maximum(ship.limits.heel, jnp.abs(parked.heel))
    return (
        (rudder | (parked.converged & ~state.converged)) * Flag.DEPOWERED_FOR_RUDDER.value
        + heel * Flag.DEPOWERED_FOR_HEEL.value
        + (state.thrust < jnp.minimum(0.0, parked.thrust)) * Flag.DEPOWERED_FOR_THRUST.value
    )


def _effort(rig: Rig, settings: Settings) -> Cases:
    return jnp.asarray(sum(device.flat_out * x for device, x in zip(rig, settings, strict=True)))


def _linear(function: Callable[[Cases], T], at: Cases) -> Callable[[Cases], T]:
    value, slope = value_and_slope(function, at)

    def line(x: Cases) -> T:
        result: T = jax.tree.map(lambda a, b: a + b * (x - at), value, slope)
        return result

    return line


def _search(
    ship: ShipModel,
    rig: Rig,
    sea: FixedLoads,
    air: Airflow,
    parked: Balance,
    allowed: tuple[Mask, ...],
) -> TrimGuess:
    """Several devices are first set in turn with no limits; then all are scaled within them."""
    near = -jnp.sin(parked.leeway)
    windage = _linear(lambda v: windage_at(ship, sea, v), near)
    turns = [(i, trials) for trials in _SHARING_TRIALS for i in range(len(rig)) if len(rig) > 1]
    whose, trials = jnp.array([*turns, (-1, FINE_TRIALS)]).T
    # A lone device shades nothing, which spares a third of each estimate.
    effects = (x != 0 for x in jax.tree.leaves(air.influence))
    shaded = anywhere(reduce(or_, effects, jnp.zeros_like(near, bool)))
    undisturbed = (Wind(*[jnp.zeros_like(near)] * 2),) * len(rig)

    def cost(settings: Settings, limited: Mask) -> Cases:
        added = lax.cond(shaded, lambda: disturbances(rig, air, settings), lambda: undisturbed)
        aloft = _linear(wind_loads_with(ship, rig, sea, air, settings, added), near)
        state = solve_balance_roughly(
            ship, sea, lambda v: aloft(v)._replace(windage=windage(v)), near
        )
        value = state.fuel_rate / parked.fuel_rate - _FLAT_OUT_REWARD * _effort(rig, settings)
        broken = _breaches(ship, state, parked) * limited
        wanted = (value < 1) | (state.device_thrust > parked.device_thrust)
        return jnp.where(broken > 0, _FORBIDDEN + broken * wanted, value)

    def take_turn(turn: Int[Array, ""], last: TrimGuess) -> TrimGuess:
        together = whose[turn] < 0

        def moved(x: Cases) -> Settings:
            if not turns:
                return (x * allowed[0],)
            return tuple(
                jnp.where(
                    together,
                    jnp.minimum(_OVERREACH * x * own, 1.0),
                    jnp.where(whose[turn] == i, x * runs, own),
                )
                for i, (own, runs) in enumerate(zip(last.settings, allowed, strict=True))
            )

        def line(x: Cases) -> Cases:
            return cost(moved(x), together & (sum(moved(x)) > 0))

        best = minimise_on_unit_interval(line, near, trials[turn])
        depowered = jnp.maximum(best.right_cost - _FORBIDDEN, 0).astype(int)
        return last._replace(settings=moved(best.x), depowered=depowered)

    found: TrimGuess = lax.fori_loop(0, len(trials), take_turn, blank_trim_guess(rig, near))
    return found


def is_stale(last: TrimGuess, speed: Cases, allowed: tuple[Mask, ...]) -> Mask:
    """Tell where the settings of an earlier search do not serve at this speed."""
    stale = jnp.abs(speed - last.speed) > _SAME_SPEED * speed
    for now, then in zip(allowed, last.allowed, strict=True):
        stale |= now != then
    return stale


class _Check(NamedTuple):
    trial: Int[Array, ""]  # the first is the parked ship
    settings: Settings
    held_back: Bits  # by the search
    parked: Balance
    sway_ratio: Cases
    best: Trimmed
    checks: Bits
    done: Mask


def trim(
    ship: ShipModel, rig: Rig, sea: FixedLoads, last: TrimGuess, most_checks: Count = ALL_CHECKS
) -> tuple[Trimmed, TrimGuess]:
    """Find the devices' settings that give the whole ship the least fuel at one speed.

    Leeway, rudder drag and the devices' own power all count.

    Parameters
    ----------
    ship, rig
        From `Ship.model` and `Ship.rig`. An empty rig is the ship without devices.
    sea
        The loads at this speed, from `fixed_loads`.
    last
        An earlier search, whose settings are kept if the speed is within 1% of its own.
    most_checks
        How often the settings may be put through the full balance. Where that is too few, the
        returned guess has `checks` above zero, and a call with it at the same speed goes on.
    """
    air, zero = airflow(rig, sea.wind, ship.wind_exponent, sea.speed), jnp.zeros_like(sea.speed)
    allowed = tuple(device.allowed(sea.wind, ship.wind_exponent, sea.speed) for device in rig)
    stale = stored(is_stale(last, sea.speed, allowed))
    searches = stored(stale & reduce(or_, allowed))
    blank, none = blank_balance(zero), blank_trim_guess(rig, zero)

    def search(parked: Balance, kept: tuple[Settings, Bits]) -> tuple[Settings, Bits]:
        found = _search(ship, rig, sea, air, parked, allowed)
        return choose(searches, (found.settings, found.depowered), kept)

    def step(c: _Check) -> _Check:
        first = c.trial == 0
        share = sum((c.checks == i) * x for i, x in enumerate(_EASINGS)) * ~first
        settings = stored(tuple(share * x for x in c.settings))
        state = solve_balance(
            ship, sea, wind_loads_with(ship, rig, sea, air, settings), c.sway_ratio
        )
        state = stored(state)
        parked, kept = choose(first, state, c.parked), (c.settings, c.held_back)
        found, held_back = lax.cond(
            first & anywhere(searches), lambda: search(state, kept), lambda: kept
        )
        broken = stored(_breaches(ship, state, parked))
        loses = (_effort(rig, settings) == 0) & ~(state.fuel_rate <= parked.fuel_rate)
        passes = stored(first | (~c.done & (broken == 0) & ~loses))
        depowered = c.best.depowered | jnp.where(c.done, 0, held_back | broken)
        best = Trimmed(*choose(passes, (settings, state), c.best[:2]), depowered)
        checks = c.checks + ~first
        settled = passes | loses | (checks == ALL_CHECKS)
        done = c.done | jnp.where(first, sum(found) == 0, settled)
        # Each check starts from the parked ship, so that it gives the same in any later call.
        sway_ratio = jnp.where(parked.converged, -parked.leeway, 0.0)
        return _Check(c.trial + 1, found, held_back, parked, sway_ratio, best, checks, done)

    kept = choose(stale, (none.settings, none.depowered), (last.settings, last.depowered))
    unset, checks = (
        Trimmed(none.settings, blank, none.depowered + last.broken),
        none.depowered + last.checks,
    )
    start = _Check(jnp.zeros((), int), *kept, blank, zero, unset, checks, zero > 0)
    end = lax.while_loop(lambda c: anywhere(~c.done) & (c.trial <= most_checks), step, start)
    speed, easing = jnp.where(stale, sea.speed, last.speed), (end.checks, end.best.depowered)
    return end.best, TrimGuess(
        speed, allowed, end.settings, end.held_back, *(x * ~end.done for x in easing)
    )
