"""The forward force of a rig as MEPC.1/Circ.896 counts it: no leeway, rudder or heel."""

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int

from seaward.kernels.arrays import Cases, Scalar
from seaward.kernels.backend import for_blocks
from seaward.kernels.by_case import by_case
from seaward.kernels.devices.base import Rig, Settings
from seaward.kernels.devices.rig import airflow, disturbances, rig_loads
from seaward.kernels.search import minimise_on_unit_interval
from seaward.kernels.wind import true_wind

PROFILE_EXPONENT = 1 / 9


def forces_by_wind(
    rig: Rig, speed: Scalar, efficiency: Scalar, wind_speed: Cases, wind_angle: Cases
) -> tuple[Cases, Cases]:
    true = true_wind(wind_speed, wind_angle)
    air = airflow(rig, true, PROFILE_EXPONENT, speed)

    def thrust_and_power(settings: Settings) -> tuple[Cases, Cases]:
        loads, power = rig_loads(rig, air, settings, disturbances(rig, air, settings), speed, 0.0)
        return loads.x, power

    allowed = [device.allowed(true, PROFILE_EXPONENT, speed) for device in rig]

    def take_turn(whose: Int[Array, ""], settings: Settings) -> Settings:
        def moved(x: Cases) -> Settings:
            return tuple(
                jnp.where(whose == i, allowed[i] * jnp.maximum(x, device.flat_out), settings[i])
                for i, device in enumerate(rig)
            )

        def net_loss(x: Cases) -> Cases:
            thrust, power = thrust_and_power(moved(x))
            return power - thrust * speed / efficiency

        return moved(minimise_on_unit_interval(net_loss, parked).x)

    parked = jnp.zeros_like(true.ahead)
    return thrust_and_power(lax.fori_loop(0, len(rig), take_turn, (parked,) * len(rig)))


def force_matrix(
    rig: Rig, speed: Scalar, efficiency: Scalar, wind_speed: Cases, wind_angle: Cases
) -> tuple[Cases, Cases]:
    """Calculate a rig's force matrix, for the wind propulsion credit of the EEDI.

    Each group of devices is set in turn for the most net propulsion power. The devices shade each
    other. The wind grows with height by the power 1/9. Leeway, rudder and heel are not counted.

    Parameters
    ----------
    rig
        The ship's devices.
    speed
        Reference speed of the ship [m/s].
    efficiency
        Propulsive efficiency at that speed [-].
    wind_speed, wind_angle
        True wind at 10 m [m/s], and the angle off the bow from which it comes [rad].

    Returns
    -------
    Forward force [N], and electric power drawn [W], which is negative for a turbine.

    References
    ----------
    IMO, MEPC.1/Circ.896.
    """
    return for_blocks(forces_by_wind)(rig, speed, efficiency, wind_speed, wind_angle)


def force_matrices(
    rigs: Rig,
    speed: Float[np.ndarray, " ship"],
    efficiency: float,
    wind_speed: Float[np.ndarray, "*#wind"],
    wind_angle: Float[np.ndarray, "*#wind"],
) -> Float[np.ndarray, "2 ship *wind"]:
    """Do as `force_matrix` for rigs with a leading ship axis, all in the same winds."""
    ships = rigs, speed, np.full(len(speed), efficiency)
    winds = tuple(x[None] for x in np.broadcast_arrays(wind_speed, wind_angle))
    return by_case(forces_by_wind, ships, winds, results=2)
