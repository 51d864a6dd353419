"""The forward force of a rig as MEPC.1/Circ.896 counts it: no leeway, rudder or heel."""

from functools import partial

import jax
import jax.numpy as jnp

from kernels.arrays import Cases, Scalar
from kernels.devices.base import Rig, Settings
from kernels.devices.rig import airflow, disturbances, rig_loads
from kernels.search import minimise_on_unit_interval
from kernels.wind import true_wind

PROFILE_EXPONENT = 1 / 9


@jax.jit
def force_matrix(
    rig: Rig, speed: Scalar, efficiency: Scalar, wind_speed: Cases, wind_angle: Cases
) -> tuple[Cases, Cases]:
    """Forward force and power drawn, each device set in turn for the most net propulsion power.

    Devices shade each other. Power that a turbine generates is drawn negatively.
    """
    true = true_wind(wind_speed, wind_angle)
    air = airflow(rig, true, PROFILE_EXPONENT, speed)

    def thrust_and_power(settings: Settings) -> tuple[Cases, Cases]:
        loads, power = rig_loads(rig, air, settings, disturbances(rig, air, settings), speed, 0.0)
        return loads.x, power

    def net_loss(settings: Settings, i: int, setting: Cases) -> Cases:
        thrust, power = thrust_and_power((*settings[:i], setting, *settings[i + 1 :]))
        return power - thrust * speed / efficiency

    parked = jnp.zeros_like(true.ahead)
    settings = (parked,) * len(rig)
    for i, device in enumerate(rig):
        best = minimise_on_unit_interval(partial(net_loss, settings, i), parked).x
        allowed = device.allowed(true, PROFILE_EXPONENT, speed)
        setting = allowed * jnp.where(device.flat_out > 0, 1.0, best)
        settings = (*settings[:i], setting, *settings[i + 1 :])
    return thrust_and_power(settings)
