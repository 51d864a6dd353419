"""The steady balance of surge, sway and yaw, solved for leeway, rudder angle and revolutions.

After Sogihara, Kume and Tsujimoto's study of a rotor ship in a seaway. The three equations are
solved one after another, which is exact and more robust than a joint Newton iteration:

1. Moments about the rudder's line of action leave leeway as the only unknown.
2. Sway then gives the rudder's side force, and surge the thrust that goes with its angle.
3. The propeller curve gives the revolutions for that thrust.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp

from kernels.arrays import Cases, Mask
from kernels.devices.base import Rig, Settings
from kernels.devices.rig import airflow, disturbances, rig_loads
from kernels.loads import Loads, total
from kernels.search import rising_root
from kernels.ship.model import Conditions, Ship
from kernels.wind import Wind, apparent_wind, true_wind

_MAX_SWAY_RATIO = 0.95
_TOLERANCE = 1e-3  # of the calm-water resistance, or of the side force if that is larger


class Seaway(NamedTuple):
    """All that is fixed at one speed, whatever the leeway and the devices' settings."""

    speed: Cases
    wind: Wind
    resistance: Cases
    waves: Loads


class Aloft(NamedTuple):
    """What the wind does at one leeway."""

    windage: Loads
    devices: Loads
    power: Cases  # that the devices draw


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


def electric_load(ship: Ship, drawn: Cases) -> Cases:
    """What the devices add to the generators' load. A turbine can do no more than stop them."""
    return jnp.maximum(drawn, -ship.engine.auxiliary_power)


def velocity(sea: Seaway, sway_ratio: Cases) -> tuple[Cases, Cases]:
    return sea.speed * jnp.sqrt(1 - sway_ratio**2), sea.speed * sway_ratio


def windage_at(ship: Ship, sea: Seaway, sway_ratio: Cases) -> Loads:
    return ship.windage.loads(apparent_wind(sea.wind, 1.0, *velocity(sea, sway_ratio)))


@jax.jit
def balance_in(ship: Ship, rig: Rig, sea: Seaway, settings: Settings) -> Balance:
    """The balance in a prepared seaway, with the devices' settings given and no limit applied."""
    air = airflow(rig, sea.wind, ship.wind_exponent, sea.speed)
    added = disturbances(rig, air, settings)

    def aloft(sway_ratio: Cases) -> Aloft:
        devices = rig_loads(rig, air, settings, added, *velocity(sea, sway_ratio))
        return Aloft(windage_at(ship, sea, sway_ratio), *devices)

    start = jnp.zeros(jnp.broadcast_shapes(sea.speed.shape, *(s.shape for s in settings)))
    return settle(ship, sea, aloft, start)


def settle(ship: Ship, sea: Seaway, aloft: Callable[[Cases], Aloft], start: Cases) -> Balance:
    """The balance under wind loads that depend on the sway ratio, which is sought from `start`."""
    rudder, propeller = ship.rudder, ship.propeller

    def all_loads(sway_ratio: Cases, wind: Aloft) -> Loads:
        """From all but propeller, rudder and resistance."""
        return total(ship.hull.loads(sea.speed, sway_ratio), wind.windage, sea.waves, wind.devices)

    def unbalanced(loads: Loads) -> Cases:
        return (rudder.lever * loads.y - loads.yaw) / ship.hull.length

    sway_ratio = rising_root(
        lambda v: unbalanced(all_loads(v, aloft(v))), start, -_MAX_SWAY_RATIO, _MAX_SWAY_RATIO
    )
    wind = aloft(sway_ratio)
    loads, devices = all_loads(sway_ratio, wind), wind.devices
    device_power = electric_load(ship, wind.power)
    leeway, side_force = -jnp.arcsin(sway_ratio), -loads.y
    advance = propeller.inflow(velocity(sea, sway_ratio)[0], leeway)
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
