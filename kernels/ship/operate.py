"""How a ship really sails: devices trimmed, and speed given up where the engine is at its limit."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

from kernels.arrays import Bits, Cases, Mask
from kernels.constants import KNOT
from kernels.devices.base import Rig, Settings
from kernels.search import as_root
from kernels.ship.balance import Balance, Seaway, balance, balance_in, seaway
from kernels.ship.engine import LOWEST_FITTED_LOAD
from kernels.ship.flags import Flag
from kernels.ship.model import Conditions, Ship
from kernels.ship.trim import Found, breaches, nothing_found, trim
from kernels.ship.waves import LONGEST_PERIOD, SHORTEST_PERIOD

STEERAGE_SPEED = 2 * KNOT

_POWER_TOLERANCE = 1e-3
_SPEED_TOLERANCE = 2e-3
_SPEED_STEPS = 24
_PROBE = 0.02  # a step in setting that is beyond the trim search's resolution


class Solution(NamedTuple):
    speed: Cases  # that the ship holds
    settings: Settings
    state: Balance
    flags: Bits


class _Search(NamedTuple):
    trial: Cases
    slow: Cases  # the fastest speed known to be within the limit; 0 until there is one
    slow_excess: Cases
    fast: Cases  # the slowest known to be beyond it
    fast_excess: Cases
    was_within: Mask
    settings: Settings
    found: Found
    done: Mask
    steps: Int[Array, ""]


def _set(
    ship: Ship, rig: Rig, sea: Seaway, fixed: Settings | None, last: Found
) -> tuple[Settings, Balance, Found]:
    if fixed is None:
        return trim(ship, rig, sea, last)
    allowed = (device.allowed(sea.wind, ship.wind_exponent, sea.speed) for device in rig)
    settings = tuple(x * runs for x, runs in zip(fixed, allowed, strict=True))
    return settings, balance_in(ship, rig, sea, settings), last


def _hold_speed(
    ship: Ship, rig: Rig, conditions: Conditions, fixed: Settings | None
) -> tuple[Cases, Settings, Mask]:
    """The highest speed up to the asked one within the power limit, its trim, and if one exists.

    False position with the Illinois correction. It keeps a bracket, since power jumps where a
    device cuts in or out, and then answers with the side that is within the limit.
    """
    asked = conditions.speed
    floor = jnp.minimum(STEERAGE_SPEED, asked)

    def step(s: _Search) -> _Search:
        sea = seaway(ship, conditions._replace(speed=s.trial))
        settings, state, found = _set(ship, rig, sea, fixed, s.found)
        load = state.brake_power / ship.limits.power
        within = load <= 1
        # Aim just inside the limit, so that the last trial is one that can be accepted.
        excess = load - (1 - _POWER_TOLERANCE / 2)
        stale = jnp.where(within == s.was_within, 0.5, 1.0)
        keep = ~s.done & (within | (s.slow == 0))
        slow = jnp.where(within & ~s.done, s.trial, s.slow)
        slow_excess = jnp.where(within, excess, stale * s.slow_excess)
        fast = jnp.where(within, s.fast, s.trial)
        fast_excess = jnp.where(within, stale * s.fast_excess, excess)
        done = (
            s.done
            | (within & ((s.trial == asked) | (load > 1 - _POWER_TOLERANCE)))
            | (fast - slow < _SPEED_TOLERANCE)
            | (~within & (s.trial <= floor))
        )
        secant = slow + (fast - slow) * slow_excess / jnp.minimum(slow_excess - fast_excess, -1e-9)
        # Power rises faster than speed, so this step goes far enough to give a bracket.
        retreat = jnp.maximum(floor, s.trial * jnp.minimum(load ** -(2 / 3), 0.98))
        trial = jnp.where(done, s.trial, jnp.where(slow > 0, secant, retreat))
        kept = tuple(jnp.where(keep, *pair) for pair in zip(settings, s.settings, strict=True))
        return _Search(
            trial, slow, slow_excess, fast, fast_excess, within, kept, found, done, s.steps + 1
        )

    zero, no = jnp.zeros_like(asked), jnp.zeros(asked.shape, bool)
    none = nothing_found(rig, asked)
    first = _Search(asked, zero, zero, asked, zero, no, none.settings, none, no, jnp.zeros((), int))
    last = lax.while_loop(lambda s: ~s.done.all() & (s.steps < _SPEED_STEPS), step, first)
    return jnp.maximum(last.slow, floor), last.settings, last.slow > 0


def _depowering(ship: Ship, rig: Rig, conditions: Conditions, settings: Settings) -> Bits:
    """The limits that a little more setting would pass, on devices that could give more."""
    sea = seaway(ship, conditions)
    probes = []
    for device, setting in zip(rig, settings, strict=True):
        allowed = device.allowed(sea.wind, ship.wind_exponent, sea.speed)
        more = jnp.minimum(setting + _PROBE, 1.0) * allowed
        probes.append(jnp.stack([jnp.zeros_like(setting), setting, more]))
    states = balance_in(ship, rig, sea, tuple(probes))
    parked, now, more_state = (Balance(*(field[i] for field in states)) for i in range(3))
    rudder, heel, thrust = breaches(ship, more_state, parked)
    insists = sum(device.flat_out for device in rig) > 0
    held_back = (
        insists
        | (more_state.device_thrust > now.device_thrust)
        | (more_state.fuel_rate < now.fuel_rate)
    )
    return held_back * (
        rudder * Flag.DEPOWERED_FOR_RUDDER.value
        + heel * Flag.DEPOWERED_FOR_HEEL.value
        + thrust * Flag.DEPOWERED_FOR_THRUST.value
    )


@jax.jit
def operate(
    ship: Ship, rig: Rig, conditions: Conditions, fixed: Settings | None = None
) -> Solution:
    """The ship's state within its limits; or with the trim `fixed`, and the engine's limit only.

    Derivatives follow the balance and the loss of speed, with the settings held. Where there is
    no headway the case is given the steerage speed and the full power, and is flagged.
    """
    asked = Conditions(*jnp.broadcast_arrays(*conditions))
    found, settings, headway = _hold_speed(*lax.stop_gradient((ship, rig, asked, fixed)))
    reduced = found < asked.speed

    def active_limit(speed: Cases) -> Cases:
        power = balance(ship, rig, asked._replace(speed=speed), settings).brake_power
        return jnp.where(reduced, power / ship.limits.power - 1, speed - asked.speed)

    sailed = asked._replace(speed=as_root(active_limit, found))
    state = balance(ship, rig, sailed, settings)
    power = jnp.where(headway, state.brake_power, ship.limits.power)
    state = state._replace(
        brake_power=power,
        fuel_rate=ship.engine.fuel_rate(power, state.device_power),
        converged=state.converged & headway,
    )
    calm, period = ship.calm_water, asked.wave_period
    odd_waves = (asked.wave_height > 0) & ((period < SHORTEST_PERIOD) | (period > LONGEST_PERIOD))
    raised = {
        Flag.UNCONVERGED: ~state.converged,
        Flag.SPEED_REDUCED: reduced,
        Flag.NO_HEADWAY: ~headway,
        Flag.RUDDER_OVER_LIMIT: jnp.abs(state.rudder) > ship.limits.rudder * (1 + 1e-4),
        Flag.HEEL_OVER_LIMIT: jnp.abs(state.heel) > ship.limits.heel * (1 + 1e-4),
        Flag.SURPLUS_THRUST: state.thrust < -1e-4 * calm.resistance(found),
        Flag.LOW_ENGINE_LOAD: power < LOWEST_FITTED_LOAD * ship.engine.mcr,
        Flag.EXTRAPOLATED: (found < calm.valid_from) | (found > calm.valid_to) | odd_waves,
    }
    flags = jnp.zeros(found.shape, int)
    if rig and fixed is None:
        flags = _depowering(*lax.stop_gradient((ship, rig, sailed, settings)))
    for flag, mask in raised.items():
        flags += mask * flag.value
    return Solution(sailed.speed, settings, state, flags)


@jax.jit
def calm_water_power(ship: Ship, speeds: Float[Array, " speed"]) -> Float[Array, " speed"]:
    """Brake power with no wind, waves or devices, and no limit."""
    zero = jnp.zeros_like(speeds)
    state: Balance = balance(ship, (), Conditions(speeds, zero, zero, zero, zero, zero))
    return state.brake_power
