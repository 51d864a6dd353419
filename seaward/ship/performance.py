"""The performance table: how a ship sails with and without its devices, as stored arrays."""

from collections.abc import Sequence
from math import pi
from typing import Any

import jax.numpy as jnp
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seaward.core.arrays import Arrays, stacked
from seaward.core.flags import ResultFlag
from seaward.core.variables import Variable, text
from seaward.kernels.by_case import by_case
from seaward.kernels.by_ship import on_host, take
from seaward.kernels.constants import DAY, KNOT
from seaward.kernels.devices.base import Rig, Settings
from seaward.kernels.devices.rotor import Rotor
from seaward.kernels.devices.rotor_speed import fastest_rotor
from seaward.kernels.route.voyage import PerformanceTable, Rates, flag_columns
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.fleet import operate_ships
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.ship.operate import Solution, operate_in_blocks
from seaward.ship.rigs import RigGroup, all_or

WIND_SPEEDS = np.array([*range(31), 32, 35, 40, 45, 50], float)  # of a ship's stored table
WIND_ANGLES = np.arange(0.0, 360.0, 10.0)
RIG = text("rig", ["no_wind", "wind"], "without and with the wind devices")
FLAG_NAMES = {flag: str(flag.name).lower() for flag in Flag}
FLAG_MEANINGS = {
    Flag.UNCONVERGED: "no steady state was found",
    Flag.SPEED_REDUCED: "the engine cannot hold the speed",
    Flag.NO_HEADWAY: "the ship cannot make 2 kn, and is counted at 2 kn and full power",
    Flag.DEPOWERED_FOR_RUDDER: "the devices are depowered to keep the rudder within its limit",
    Flag.DEPOWERED_FOR_HEEL: "the devices are depowered to keep the heel within its limit",
    Flag.DEPOWERED_FOR_THRUST: "the devices are depowered, as they give more thrust than is needed",
    Flag.RUDDER_OVER_LIMIT: "the rudder passes its limit even with any devices parked",
    Flag.HEEL_OVER_LIMIT: "the heel passes its limit even with any devices parked",
    Flag.SURPLUS_THRUST: "the weather alone drives the ship faster than asked",
    Flag.LOW_ENGINE_LOAD: "the engine is under 10% load, below the range of the fuel curve",
    Flag.EXTRAPOLATED: "the speed, wind or wave period is beyond the range of its model",
}


_T_PER_DAY = DAY / 1000
_QUANTITIES = {
    "speed_held": ("knot", "speed through the water that the ship holds"),
    "fuel_rate": ("t day-1", "fuel for main engine, ship's load and devices"),
    "brake_power": ("kW", "main engine brake power"),
    "propeller_speed": ("min-1", "propeller revolutions"),
    "leeway": ("degree", "leeway, positive when sliding to port"),
    "rudder": ("degree", "rudder angle, positive turning to starboard"),
    "heel": ("degree", "heel, positive to starboard"),
    "device_thrust": ("kN", "forward force of the devices"),
    "device_side_force": ("kN", "force of the devices to starboard"),
    "device_power": ("kW", "electric power drawn by the devices; negative if they generate"),
    "rotor_speed": ("min-1", "revolutions of the fastest rotor"),
}


def table_variables(dims: tuple[str, ...]) -> tuple[Variable, ...]:
    bits = {
        "flag_masks": [flag.value for flag in Flag],
        "flag_meanings": " ".join(FLAG_NAMES.values()),
    }
    return (
        *(Variable(name, dims, *about) for name, about in _QUANTITIES.items()),
        Variable(
            "flags",
            dims,
            "1",
            "limits reached, and results outside a method's range",
            "int16",
            bits,
        ),
    )


def stored_arrays(solution: Solution, angular_speed: ArrayLike) -> Arrays:
    """Give a solution under the names and in the units of `table_variables`."""
    state = solution.state
    values = {
        "speed_held": solution.speed / KNOT,
        "fuel_rate": state.fuel_rate * _T_PER_DAY,
        "brake_power": state.brake_power / 1000,
        "propeller_speed": state.revolutions * 60,
        "leeway": np.degrees(state.leeway),
        "rudder": np.degrees(state.rudder),
        "heel": np.degrees(state.heel),
        "device_thrust": state.device_thrust / 1000,
        "device_side_force": state.device_side_force / 1000,
        "device_power": state.device_power / 1000,
        "rotor_speed": np.asarray(angular_speed) * 30 / pi,
        "flags": solution.flags,
    }
    return {name: np.asarray(value) for name, value in values.items()}


def _fastest_rotors(rigs: Rig, exponent: Any, conditions: Conditions, solution: Solution) -> Any:
    """The angular speed of each ship's fastest rotor, on (ship, *cases)."""
    if not any(isinstance(device, Rotor) for device in rigs):
        return 0 * solution.speed
    wind = conditions.wind_speed, conditions.wind_angle
    cases = *wind, solution.speed, solution.state.leeway, solution.settings
    return by_case(fastest_rotor, (rigs, exponent), cases)[0]


def performance_table(
    ship: ShipModel, rig: Rig, conditions: Conditions, fixed: Settings | None = None
) -> Arrays:
    """One ship's variables on (rig, *cases). `fixed` holds each device at one setting."""
    solution = operate_in_blocks(ship, (), conditions)
    plain = stored_arrays(solution, 0 * solution.speed)
    if not rig:
        return stacked([plain, plain])
    solution = operate_in_blocks(ship, rig, conditions, fixed)
    one_ship = on_host((rig, ship.wind_exponent, conditions, solution))
    (turning,) = _fastest_rotors(*take(one_ship, None))
    return stacked([plain, stored_arrays(solution, turning)])


def fleet_table(ships: ShipModel, rigs: Sequence[RigGroup], conditions: Conditions) -> Arrays:
    """Calculate the performance of many ships, without and with their devices.

    Parameters
    ----------
    ships, rigs
        From `Fleet.model` and `Fleet.rigs`.
    conditions
        In SI units and radians. Together they broadcast to (ship, *cases).

    Returns
    -------
    dict
        The variables of `table_variables`, each on (ship, rig, *cases).
    """
    ships, solution = on_host(ships), operate_ships(ships, (), conditions)
    cases = Conditions._make(np.broadcast_to(x, solution.speed.shape) for x in conditions)
    plain = stored_arrays(solution, 0 * solution.speed)
    table = {name: np.stack([values, values], axis=1) for name, values in plain.items()}
    for rows, rig in (group for group in rigs if group.rig):
        rows = all_or(rows, len(cases.speed))
        own, met = take((ships, cases), rows)
        solution = operate_ships(own, rig, met)
        turning = _fastest_rotors(rig, own.wind_exponent, met, solution)
        for name, values in stored_arrays(solution, turning).items():
            table[name][rows, 1] = values
    return table


def saving_pct(fuel_rate: xr.DataArray, speed: xr.DataArray, flags: xr.DataArray) -> xr.DataArray:
    """The saving of fuel per mile, from arrays along `rig`. NaN where there is no steady state.

    Fuel per mile is a fair measure when the ship holds a higher speed with her devices.
    """
    per_mile = (fuel_rate / speed).where(flags & Flag.UNCONVERGED.value == 0)
    return 100 * (1 - per_mile.sel(rig="wind", drop=True) / per_mile.sel(rig="no_wind", drop=True))


def case_flags(bits: np.ndarray) -> list[ResultFlag]:
    """A sentence for each flag that any case has."""
    return [
        ResultFlag(FLAG_NAMES[flag], f"In {count} of {bits.size} cases {FLAG_MEANINGS[flag]}.")
        for flag in Flag
        if (count := np.count_nonzero(bits & flag.value))
    ]


def as_kernel_table(stored: xr.Dataset) -> PerformanceTable:
    """One ship's table for one rig, on (wind_speed, wind_angle), back in SI units."""
    rates = Rates(
        speed=jnp.asarray(stored["speed_held"].values * KNOT, float),
        fuel_rate=jnp.asarray(stored["fuel_rate"].values / _T_PER_DAY, float),
        brake_power=jnp.asarray(stored["brake_power"].values * 1000, float),
        device_power=jnp.asarray(stored["device_power"].values * 1000, float),
        flagged=flag_columns(jnp.asarray(stored["flags"].values)),
    )
    return PerformanceTable(jnp.asarray(stored["wind_speed"].values, float), rates)
