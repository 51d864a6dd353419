"""The search for the highest speed within the power limit, a step at a time.

Cases need from one step to over twenty. The whole state of the search is a pytree, so that the
cases which are left after a step can be gathered into full blocks for the next.
"""

from functools import reduce
from operator import or_
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax

from seaward.kernels.arrays import Bits, Cases, Mask, anywhere, choose
from seaward.kernels.constants import KNOT
from seaward.kernels.devices.base import Rig, Settings
from seaward.kernels.devices.rig import airflow
from seaward.kernels.ship.balance import (
    Balance,
    FixedLoads,
    blank_balance,
    fixed_loads,
    solve_balance,
    wind_loads_with,
)
from seaward.kernels.ship.engine import LOWEST_FITTED_LOAD
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.ship.trim import (
    ALL_CHECKS,
    Count,
    TrimGuess,
    Trimmed,
    blank_trim_guess,
    is_stale,
    trim,
)
from seaward.kernels.ship.waves import LONGEST_PERIOD, SHORTEST_PERIOD
from seaward.kernels.wind import true_wind

STEERAGE_SPEED = 2 * KNOT
TO_THE_END = 1000  # steps, which no case needs
DONE, BALANCES, TRIMS = range(3)  # what a case's next step takes

_POWER_TOLERANCE = 1e-3
_SPEED_TOLERANCE = 2e-3
_POWER_LAW, _POWER_LAWS = 2.3, (0.3, 6.0)  # power as a power of speed: a first guess, and bounds
_SECANT_SPEEDS = 6
_MOST_SPEEDS = 24


class Solution(NamedTuple):
    """The speed held [m/s], the devices' settings, the steady state, and the bits of `Flag`."""

    speed: Cases  # that the ship holds
    settings: Settings
    state: Balance
    flags: Bits


class Search(NamedTuple):
    """Where the search stands. It starts from zeros."""

    best: Solution
    trial: Cases
    slow: Cases  # the fastest speed known to be within the limit; 0 until there is one
    fast: Cases  # the slowest known to be beyond it
    last_trial: Cases
    last_excess: Cases
    speeds: Bits  # how many have been tried
    found: TrimGuess
    done: Mask


def blank_search(rig: Rig, like: Cases) -> Search:
    """Return the start of a search, in this shape."""
    zero, none = jnp.zeros_like(like), blank_trim_guess(rig, like)
    unset = Solution(zero, none.settings, blank_balance(like), none.depowered)
    return Search(unset, zero, zero, zero, zero, zero, none.depowered, none, zero > 0)


def _set(
    ship: ShipModel,
    rig: Rig,
    sea: FixedLoads,
    fixed: Settings | None,
    last: TrimGuess,
    checks: Count,
) -> tuple[Trimmed, TrimGuess]:
    if rig and fixed is None:
        return trim(ship, rig, sea, last, checks)
    allowed = (device.allowed(sea.wind, ship.wind_exponent, sea.speed) for device in rig)
    settings = tuple(x * runs for x, runs in zip(fixed or (), allowed, strict=True))
    air = airflow(rig, sea.wind, ship.wind_exponent, sea.speed)
    state = solve_balance(
        ship, sea, wind_loads_with(ship, rig, sea, air, settings), jnp.zeros_like(sea.speed)
    )
    return Trimmed(settings, state, last.depowered), last


def _step(
    ship: ShipModel,
    rig: Rig,
    fixed: Settings | None,
    conditions: Conditions,
    s: Search,
    checks: Count,
) -> Search:
    """Try one speed, or go on easing the devices at the last.

    A secant in the logarithms of speed and power. It keeps a bracket to halve, since power jumps
    where a device cuts in or out, and then answers with the side that is within the limit.
    """
    asked = conditions.speed
    floor = jnp.minimum(STEERAGE_SPEED, asked)
    speed, fast, last = choose(s.speeds == 0, (asked,) * 3, (s.trial, s.fast, s.last_trial))
    sea = fixed_loads(ship, conditions._replace(speed=speed))
    trimmed, found = _set(ship, rig, sea, fixed, s.found, checks)
    found = found._replace(checks=found.checks * ~s.done)
    waits, load = s.done | (found.checks > 0), trimmed.state.brake_power / ship.limits.power
    within = load <= 1
    best = choose(~waits & (within | (s.slow == 0)), Solution(speed, *trimmed), s.best)
    slow, fast = jnp.where(within, speed, s.slow), jnp.where(within, fast, speed)
    done = (
        (within & ((speed == asked) | (load > 1 - _POWER_TOLERANCE)))
        | (fast - slow < _SPEED_TOLERANCE)
        | (~within & (speed <= floor))
        | (s.speeds + 1 >= _MOST_SPEEDS)
    )
    # Aim just inside the limit, so that the last trial is one that can be accepted.
    excess = jnp.log(jnp.maximum(load, 1e-3) / (1 - _POWER_TOLERANCE / 2))
    moved = jnp.log(speed / last)
    law = jnp.where(speed == last, _POWER_LAW, (excess - s.last_excess) / moved)
    secant = jnp.maximum(floor, speed * jnp.exp(-excess / jnp.clip(law, *_POWER_LAWS)))
    trusted = (secant > slow) & (secant < fast) & (s.speeds < _SECANT_SPEEDS)
    halved = jnp.where(slow > 0, (slow + fast) / 2, jnp.maximum(floor, 0.8 * fast))
    trial = jnp.where(done, speed, jnp.where(trusted, secant, halved))
    moved_on = trial, slow, fast, speed, excess, s.speeds + 1
    return Search(best, *choose(waits, s[1:7], moved_on), found, s.done | (done & ~waits))


def advance(
    ship: ShipModel,
    rig: Rig,
    fixed: Settings | None,
    conditions: Conditions,
    search: Search,
    most_steps: Count = TO_THE_END,
    most_checks: Count = ALL_CHECKS,
) -> Search:
    """Take so many steps of the search, or fewer if every case is done.

    A step checks the devices' settings so many times. Neither count changes the final result.
    """
    _, last = lax.while_loop(
        lambda at: anywhere(~at[1].done) & (at[0] < most_steps),
        lambda at: (at[0] + 1, _step(ship, rig, fixed, conditions, at[1], most_checks)),
        (jnp.zeros((), int), search),
    )
    result: Search = last
    return result


def next_work(
    ship: ShipModel, rig: Rig, fixed: Settings | None, conditions: Conditions, search: Search
) -> Bits:
    """Tell whether each case is `DONE`, or its next step takes only `BALANCES`, or also `TRIMS`."""
    if not rig or fixed is not None:
        return jnp.where(search.done, DONE, BALANCES)
    wind = true_wind(conditions.wind_speed, conditions.wind_angle)
    allowed = tuple(device.allowed(wind, ship.wind_exponent, search.trial) for device in rig)
    trims = is_stale(search.found, search.trial, allowed) & reduce(or_, allowed)
    return jnp.where(search.done, DONE, jnp.where(trims, TRIMS, BALANCES))


def under_way(ship: ShipModel, state: Balance, headway: Mask) -> Balance:
    """Give full power and no steady state to the cases that make no headway."""
    power = jnp.where(headway, state.brake_power, ship.limits.power)
    return state._replace(
        brake_power=power,
        fuel_rate=ship.engine.fuel_rate(power, state.device_power),
        converged=state.converged & headway,
    )


def conclude(ship: ShipModel, asked: Conditions, search: Search) -> Solution:
    """Give the solution of a search that is done, with all its flags."""
    (speed, settings, state, flags), headway = search.best, search.slow > 0
    state = under_way(ship, state, headway)
    calm, period = ship.calm_water, asked.wave_period
    odd_waves = (asked.wave_height > 0) & ((period < SHORTEST_PERIOD) | (period > LONGEST_PERIOD))
    raised = {
        Flag.UNCONVERGED: ~state.converged,
        Flag.SPEED_REDUCED: speed < asked.speed,
        Flag.NO_HEADWAY: ~headway,
        Flag.RUDDER_OVER_LIMIT: jnp.abs(state.rudder) > ship.limits.rudder * (1 + 1e-4),
        Flag.HEEL_OVER_LIMIT: jnp.abs(state.heel) > ship.limits.heel * (1 + 1e-4),
        Flag.SURPLUS_THRUST: state.thrust < -1e-4 * calm.resistance(speed),
        Flag.LOW_ENGINE_LOAD: state.brake_power < LOWEST_FITTED_LOAD * ship.engine.mcr,
        Flag.EXTRAPOLATED: (speed < calm.valid_from) | (speed > calm.valid_to) | odd_waves,
    }
    for flag, mask in raised.items():
        flags += mask * flag.value
    return Solution(speed, settings, state, flags)
