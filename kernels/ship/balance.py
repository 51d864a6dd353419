"""The steady balance of surge, sway and yaw, solved for leeway, rudder angle and revolutions.

After Sogihara, Kume and Tsujimoto's study of a rotor ship in a seaway. The three equations are
solved one after another, which is exact and more robust than a joint Newton iteration:

1. Moments about the rudder's line of action leave leeway as the only unknown.
2. Sway then gives the rudder's side force, and surge the thrust that goes with its angle.
3. The propeller curve gives the revolutions for that thrust.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from kernels.arrays import Cases, Mask
from kernels.devices.base import Rig
from kernels.loads import Loads, total
from kernels.search import rising_root
from kernels.ship.model import Conditions, Ship
from kernels.wind import Wind, apparent_wind, true_wind

Settings = tuple[Cases, ...]  # one for each device of a rig

_MAX_SWAY_RATIO = 0.95
_TOLERANCE = 1e-3  # of the calm-water resistance, or of the side force if that is larger


class Seaway(NamedTuple):
    """All that is fixed at one speed, whatever the leeway and the devices' settings."""

    speed: Cases
    wind: Wind
    resistance: Cases
    waves: Loads


class Balance(NamedTuple):
    leeway: Cases
    rudder: Cases
    heel: Cases
    revolutions: Cases  # a second
    thrust: Cases  # that the balance asks for; below zero the propeller gives none
    brake_power: Cases
    device_thrust: Cases
    device_side_force: Cases
    device_power: Cases
    fuel_rate: Cases
    converged: Mask


def seaway(ship: Ship, conditions: Conditions) -> Seaway:
    speed, wind_speed, wind_angle, height, period, angle = jnp.broadcast_arrays(*conditions)
    return Seaway(
        speed,
        true_wind(wind_speed, wind_angle),
        ship.calm_water.resistance(speed),
        ship.waves.loads(speed, height, period, angle),
    )


def _loads(
    ship: Ship, rig: Rig, sea: Seaway, settings: Settings, sway_ratio: Cases
) -> tuple[Loads, Loads, Cases]:
    """Loads from all but propeller, rudder and resistance; the devices' part; their power."""
    surge, sway = sea.speed * jnp.sqrt(1 - sway_ratio**2), sea.speed * sway_ratio
    power = nothing = jnp.zeros_like(sway)
    devices = Loads(nothing, nothing, nothing, nothing)
    for device, setting in zip(rig, settings, strict=True):
        loads, drawn = device.loads(sea.wind, ship.wind_exponent, surge, sway, setting)
        devices, power = total(devices, loads), power + drawn
    windage = ship.windage.loads(apparent_wind(sea.wind, 1.0, surge, sway))
    hull = ship.hull.loads(sea.speed, sway_ratio)
    return total(hull, windage, sea.waves, devices), devices, power


@jax.jit
def balance_in(ship: Ship, rig: Rig, sea: Seaway, settings: Settings) -> Balance:
    """The balance in a prepared seaway, with the devices' settings given and no limit applied."""
    rudder, propeller = ship.rudder, ship.propeller

    def unbalanced(loads: Loads) -> Cases:
        return (rudder.lever * loads.y - loads.yaw) / ship.hull.length

    sway_ratio = rising_root(
        lambda v: unbalanced(_loads(ship, rig, sea, settings, v)[0]),
        jnp.zeros(jnp.broadcast_shapes(sea.speed.shape, *(s.shape for s in settings))),
        -_MAX_SWAY_RATIO,
        _MAX_SWAY_RATIO,
    )
    loads, devices, device_power = _loads(ship, rig, sea, settings, sway_ratio)
    leeway, side_force = -jnp.arcsin(sway_ratio), -loads.y
    advance = propeller.inflow(sea.speed * jnp.sqrt(1 - sway_ratio**2), leeway)
    effective = 1 - propeller.thrust_deduction

    def steer(thrust: Cases) -> tuple[Cases, Cases, Cases]:
        along, across = rudder.inflow(propeller, thrust, advance, sea.speed, leeway)
        return along, across, rudder.tangent_for(along, across, side_force)

    def surge_force(thrust: Cases) -> Cases:
        steering = rudder.surge_force(side_force, steer(thrust)[2])
        return effective * thrust + loads.x + steering - sea.resistance

    straight = (sea.resistance - loads.x) / effective
    reach = (jnp.abs(side_force) + 0.1 * sea.resistance) / effective
    thrust = rising_root(surge_force, straight, straight - reach, straight + reach)
    along, across, tangent = steer(thrust)

    driving = jnp.maximum(thrust, 0.0)
    revolutions = propeller.revolutions_for_thrust(driving, advance)
    brake_power = propeller.delivered_power(revolutions, advance) / ship.engine.shaft_efficiency

    error = (
        jnp.abs(unbalanced(loads))
        + jnp.abs(rudder.side_force(along, across, tangent) - side_force)
        + jnp.abs(surge_force(thrust))
        + jnp.abs(propeller.thrust(revolutions, advance) - driving)
    )
    roll = loads.roll - side_force * ship.hull.draught / 2
    return Balance(
        leeway=leeway,
        rudder=jnp.arctan(tangent),
        heel=jnp.arcsin(jnp.clip(roll / ship.righting_moment, -0.999, 0.999)),
        revolutions=revolutions,
        thrust=thrust,
        brake_power=brake_power,
        device_thrust=devices.x,
        device_side_force=devices.y,
        device_power=device_power,
        fuel_rate=ship.engine.fuel_rate(brake_power, device_power),
        converged=error <= _TOLERANCE * jnp.maximum(sea.resistance, jnp.abs(side_force)),
    )


@jax.jit
def balance(ship: Ship, rig: Rig, conditions: Conditions, settings: Settings = ()) -> Balance:
    """The balance at the asked speed and settings. Differentiable in every argument."""
    state: Balance = balance_in(ship, rig, seaway(ship, conditions), settings)
    return state
