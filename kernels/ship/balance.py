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

from seaward.kernels.arrays import Cases, Mask, arcsin, small_arctan, stored
from seaward.kernels.devices.base import Rig, Settings
from seaward.kernels.devices.rig import Airflow, airflow, disturbances, rig_loads
from seaward.kernels.loads import Loads, total
from seaward.kernels.search import (
    RootFinder,
    as_root,
    guarded_newton,
    newton_step,
    rising_root,
)
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.wind import Wind, apparent_wind, true_wind

_SWAY_RATIOS = (-0.95, 0.95)
_ROUGH_STEPS = 2
_HULL_STEPS = 4
_TOLERANCE = 1e-3  # of the calm-water resistance, or of the side force if that is larger


class FixedLoads(NamedTuple):
    """The true wind, resistance and wave loads, which leeway and trim do not change."""

    speed: Cases
    wind: Wind
    resistance: Cases
    waves: Loads


class WindLoads(NamedTuple):
    """The wind's loads on the ship and on her devices, at one leeway."""

    windage: Loads
    devices: Loads
    power: Cases  # that the devices draw


class Balance(NamedTuple):
    """A steady state of the ship.

    Attributes
    ----------
    leeway, rudder, heel
        Positive when sliding to port, turning to starboard and heeling to starboard [rad].
    revolutions
        Of the propeller [1/s].
    thrust, device_thrust, device_side_force
        Of the propeller, and the devices' forces forward and to starboard [N].
    brake_power, device_power
        Of the main engine, and drawn by the devices [W].
    fuel_rate
        Of all consumers [kg/s].
    converged
        Whether the forces balance within 0.1% of the resistance or the side force.
    """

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


def fixed_loads(ship: ShipModel, conditions: Conditions) -> FixedLoads:
    """Calculate the loads that depend on the conditions alone."""
    speed, wind_speed, wind_angle, height, period, angle = jnp.broadcast_arrays(*conditions)
    wind, waves = true_wind(wind_speed, wind_angle), ship.waves.loads(speed, height, period, angle)
    return stored(FixedLoads(speed, wind, ship.calm_water.resistance(speed), waves))


def velocity(sea: FixedLoads, sway_ratio: Cases) -> tuple[Cases, Cases]:
    """Surge and sway speed [m/s], where the sway ratio is sway speed over speed."""
    return sea.speed * jnp.sqrt(1 - sway_ratio**2), sea.speed * sway_ratio


def windage_at(ship: ShipModel, sea: FixedLoads, sway_ratio: Cases) -> Loads:
    """The wind's loads on hull and superstructure at a sway ratio."""
    return stored(ship.windage.loads(apparent_wind(sea.wind, 1.0, *velocity(sea, sway_ratio))))


def wind_loads_with(
    ship: ShipModel,
    rig: Rig,
    sea: FixedLoads,
    air: Airflow,
    settings: Settings,
    added: tuple[Wind, ...] | None = None,
) -> Callable[[Cases], WindLoads]:
    """The wind's loads as a function of the sway ratio. `added` are the rig's `disturbances`."""
    added = disturbances(rig, air, settings) if added is None else added

    def aloft(sway_ratio: Cases) -> WindLoads:
        devices = rig_loads(rig, air, settings, added, *velocity(sea, sway_ratio))
        return WindLoads(windage_at(ship, sea, sway_ratio), *devices)

    return aloft


def _loads(ship: ShipModel, sea: FixedLoads, sway_ratio: Cases, wind: WindLoads) -> Loads:
    """From all but propeller, rudder and resistance."""
    return total(ship.hull.loads(sea.speed, sway_ratio), wind.windage, sea.waves, wind.devices)


def _moment(ship: ShipModel, loads: Loads) -> Cases:
    """About the rudder's line of action, over the ship's length."""
    return (ship.rudder.lever * loads.y - loads.yaw) / ship.hull.length


def _leeway(
    ship: ShipModel, sea: FixedLoads, aloft: Callable[[Cases], WindLoads], start: Cases
) -> tuple[Cases, WindLoads]:
    """The sway ratio, and the wind's loads there.

    Those loads are costly and change little with leeway, so their slope is taken by a secant. The
    hull's are cheap and far from linear, so each step follows their curve to its end.
    """

    def evaluate(
        v: Cases, last: tuple[Cases, WindLoads]
    ) -> tuple[Cases, Cases, tuple[Cases, WindLoads]]:
        wind = aloft(v)
        now, then = (_moment(ship, total(w.windage, w.devices)) for w in (wind, last[1]))
        moved = jnp.abs(v - last[0]) > 1e-5
        drift = moved * (now - then) / jnp.where(moved, v - last[0], 1.0)
        others, drift = stored((now + _moment(ship, sea.waves), drift))

        def moment(x: Cases) -> Cases:
            return _moment(ship, ship.hull.loads(sea.speed, x)) + others + drift * (x - v)

        end = v
        for _ in range(_HULL_STEPS):
            end = stored(newton_step(moment, end, *_SWAY_RATIOS))
        value, arrived = moment(v), end == v
        return value, jnp.where(arrived, jnp.inf, value / (v - end + arrived)), (v, wind)

    zero = jnp.zeros_like(start)
    none = Loads(zero, zero, zero, zero)
    start = jnp.clip(start, *_SWAY_RATIOS)
    sway_ratio, (_, wind) = guarded_newton(
        evaluate, start, *_SWAY_RATIOS, (start, WindLoads(none, none, zero))
    )
    return sway_ratio, wind


def solve_balance(
    ship: ShipModel, sea: FixedLoads, aloft: Callable[[Cases], WindLoads], start: Cases
) -> Balance:
    """Solve the balance from a first guess of the sway ratio. It cannot be differentiated."""
    return _at_leeway(ship, sea, *_leeway(ship, sea, aloft, start), rising_root)


def solve_balance_roughly(
    ship: ShipModel, sea: FixedLoads, aloft: Callable[[Cases], WindLoads], start: Cases
) -> Balance:
    """An estimate for searches, with a set number of Newton steps in place of each loop."""
    v = start
    for _ in range(_ROUGH_STEPS):
        v = newton_step(lambda v: _moment(ship, _loads(ship, sea, v, aloft(v))), v, *_SWAY_RATIOS)
    state = _at_leeway(ship, sea, v, aloft(v), newton_step)
    return state._replace(converged=jnp.ones_like(state.converged))


def _at_leeway(
    ship: ShipModel, sea: FixedLoads, sway_ratio: Cases, wind: WindLoads, root: RootFinder
) -> Balance:
    """Rudder, thrust, revolutions and fuel."""
    rudder, propeller = ship.rudder, ship.propeller
    loads, devices = stored(_loads(ship, sea, sway_ratio, wind)), wind.devices
    # A turbine can do no more than stop the generators.
    device_power = jnp.maximum(wind.power, -ship.engine.auxiliary_power)
    leeway, side_force = stored(-arcsin(sway_ratio)), -loads.y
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
    thrust = root(surge_force, straight, straight - reach, straight + reach)
    along, across, tangent = steer(thrust)

    driving = jnp.maximum(thrust, 0.0)
    revolutions = propeller.revolutions_for_thrust(driving, advance, root)
    brake_power = propeller.delivered_power(revolutions, advance) / ship.engine.shaft_efficiency

    error = (
        jnp.abs(_moment(ship, loads))
        + jnp.abs(rudder.side_force(along, across, tangent) - side_force)
        + jnp.abs(surge_force(thrust))
        + jnp.abs(propeller.thrust(revolutions, advance) - driving)
    )
    roll = loads.roll - side_force * ship.hull.draught / 2
    return Balance(
        leeway=leeway,
        rudder=small_arctan(tangent),
        heel=arcsin(jnp.clip(roll / ship.righting_moment, -0.999, 0.999)),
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
def balance(ship: ShipModel, rig: Rig, conditions: Conditions, settings: Settings = ()) -> Balance:
    """Solve the balance of surge, sway and yaw at a given speed and trim, with no limits.

    Parameters
    ----------
    ship, rig
        From `Ship.model` and `Ship.rig`. An empty rig is the ship without devices.
    conditions
        Speed, wind and waves in SI units and radians. The fields broadcast together.
    settings
        For each device of the rig, from 0 (parked) to 1 (full setting).

    Returns
    -------
    Balance
        The steady state. It is differentiable in every argument.

    Notes
    -----
    Heel follows from the roll moment and GM, and does not act on the forces.
    """
    return balance_under(ship, rig, fixed_loads(ship, conditions), settings)


def balance_under(ship: ShipModel, rig: Rig, sea: FixedLoads, settings: Settings = ()) -> Balance:
    """The same, for a resistance and wave loads that are already known."""
    aloft = wind_loads_with(
        ship, rig, sea, airflow(rig, sea.wind, ship.wind_exponent, sea.speed), settings
    )
    start = jnp.zeros(jnp.broadcast_shapes(sea.speed.shape, *(s.shape for s in settings)))
    found, _ = _leeway(ship, sea, aloft, start)
    sway_ratio = as_root(lambda v: _moment(ship, _loads(ship, sea, v, aloft(v))), found)
    return _at_leeway(ship, sea, sway_ratio, aloft(sway_ratio), rising_root)


def blank_balance(like: Cases) -> Balance:
    """Return a balance of zeros in this shape, as a loop's first value."""
    zero = jnp.zeros_like(like)
    return Balance._make([zero] * (len(Balance._fields) - 1) + [zero > 0])
