"""Devices set one by one, against the prices in fuel of thrust, side force and electric power.

This needs no balance for each trial, so its cost hardly grows with the number of devices.
"""

from functools import partial

import jax
import jax.numpy as jnp

from kernels.arrays import Cases
from kernels.devices.base import Rig, Settings
from kernels.devices.rig import Airflow, disturbances
from kernels.search import minimise_on_unit_interval
from kernels.ship.balance import Balance, Seaway, electric_load
from kernels.ship.model import Ship


def _thrust_price(ship: Ship, sea: Seaway, state: Balance) -> Cases:
    """Fuel rate for each further newton that the propeller must give."""
    propeller = ship.propeller
    advance = propeller.inflow(sea.speed, state.leeway)

    def thrust_and_fuel(revolutions: Cases) -> tuple[Cases, Cases]:
        power = propeller.delivered_power(revolutions, advance) / ship.engine.shaft_efficiency
        return propeller.thrust(revolutions, advance), ship.engine.fuel_rate(power, 0 * power)

    _, (thrust, fuel) = jax.jvp(thrust_and_fuel, (state.revolutions,), (jnp.ones_like(advance),))
    price: Cases = fuel / thrust
    return price


def priced_settings(
    ship: Ship,
    rig: Rig,
    sea: Seaway,
    air: Airflow,
    parked: Balance,
    now: Balance,
    settings: Settings,
) -> Settings:
    """Each device in turn at its least cost, by the prices that hold at the balance `now`."""
    price, effective = _thrust_price(ship, sea, now), 1 - ship.propeller.thrust_deduction
    # Thrust that the devices' drive did not replace went to leeway and rudder drag.
    lost = now.thrust - parked.thrust + (now.device_thrust - parked.device_thrust) / effective
    side = now.device_side_force - parked.device_side_force
    side_drag = jnp.maximum(lost, 0.0) / (side**2 + (0.01 * sea.resistance) ** 2)
    added = disturbances(rig, air, settings)
    surge, sway = sea.speed * jnp.cos(now.leeway), -sea.speed * jnp.sin(now.leeway)

    def gives(i: int, setting: Cases) -> tuple[Cases, Cases, Cases]:
        loads, power = rig[i].loads(sea.wind, ship.wind_exponent, surge, sway, setting, added[i])
        return loads.x, loads.y, power

    def cost(i: int, others: tuple[Cases, ...], setting: Cases) -> Cases:
        x, y, power = (own + rest for own, rest in zip(gives(i, setting), others, strict=True))
        drag = side_drag * (y - parked.device_side_force) ** 2
        thrust = parked.thrust - (x - parked.device_thrust) / effective + drag
        electric = ship.engine.auxiliary_consumption * electric_load(ship, power)
        return price * jnp.maximum(thrust, 0.0) + electric

    zero, chosen = jnp.zeros_like(sea.speed), list(settings)
    for i, device in enumerate(rig):
        rest = (gives(j, x) for j, x in enumerate(chosen) if j != i)
        line = partial(cost, i, tuple(sum(p, zero) for p in zip((zero,) * 3, *rest, strict=True)))
        best, _ = minimise_on_unit_interval(line, line(zero))
        allowed = device.allowed(sea.wind, ship.wind_exponent, sea.speed)
        chosen[i] = allowed * jnp.where(device.flat_out > 0, 1.0, best)
    return tuple(chosen)
