"""The forward force of a rig as MEPC.1/Circ.896 counts it: no leeway, rudder or heel."""

from functools import partial

import jax
import jax.numpy as jnp

from kernels.arrays import Cases, Scalar
from kernels.devices.base import Device, Rig
from kernels.search import minimise_on_unit_interval
from kernels.wind import Wind, true_wind

PROFILE_EXPONENT = 1 / 9


@jax.jit
def force_matrix(
    rig: Rig, speed: Scalar, efficiency: Scalar, wind_speed: Cases, wind_angle: Cases
) -> tuple[Cases, Cases]:
    """Forward force and power drawn, each device set for the most net propulsion power."""
    true = true_wind(wind_speed, wind_angle)
    force = power = parked = jnp.zeros_like(true.ahead)
    for device in rig:
        run = partial(_thrust_and_power, device, true, speed)
        loss = partial(_net_loss, device, true, speed, efficiency)
        best, _ = minimise_on_unit_interval(loss, loss(parked))
        allowed = device.may_run(device.wind(true, PROFILE_EXPONENT, speed, 0.0))
        thrust, drawn = run(allowed * jnp.where(device.flat_out > 0, 1.0, best))
        force, power = force + thrust, power + drawn
    return force, power


def _thrust_and_power(
    device: Device, true: Wind, speed: Scalar, setting: Cases
) -> tuple[Cases, Cases]:
    loads, power = device.loads(true, PROFILE_EXPONENT, speed, 0.0, setting)
    return loads.x, power


def _net_loss(
    device: Device, true: Wind, speed: Scalar, efficiency: Scalar, setting: Cases
) -> Cases:
    thrust, power = _thrust_and_power(device, true, speed, setting)
    return power - thrust * speed / efficiency
