"""The force balance of many cases and ships at once, on the device in use."""

from dataclasses import replace
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from seaward.kernels.arrays import Mask
from seaward.kernels.by_ship import on_host, take
from seaward.kernels.devices.base import Rig, Settings
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.ship.pools import solve_in_pools, unpacked
from seaward.kernels.ship.speed_search import Search, Solution, advance, blank_search, conclude
from seaward.kernels.ship.waves import TABLE_SHAPE
from seaward.kernels.simd.cases import search_cases

Models = tuple[ShipModel, Rig]


def _step(
    models: tuple[Models, Settings | None], asked: Conditions, search: Search
) -> tuple[Search, Solution, Mask]:
    (ship, rig), fixed = models
    search = advance(ship, rig, fixed, asked, search, most_steps=1)
    return search, conclude(ship, asked, search), search.done


@cache
def _blank(devices: int, dtype: Any) -> Search:
    """The structure and the types of a search."""
    rig: Any = (None,) * devices
    blank: Search = jax.eval_shape(lambda: blank_search(rig, jnp.zeros((), dtype)))
    return blank


def _operate(
    models: Models,
    fixed: Settings | None,
    conditions: Conditions,
    where: np.ndarray | bool = True,
    *,
    is_fleet: bool,
) -> Solution:
    shape = np.broadcast_shapes(*map(np.shape, conditions))
    shape, dtype = (len(models[0].wind_exponent), *shape[1:]), jax.dtypes.canonicalize_dtype(float)
    cases = np.empty((len(conditions), *shape), dtype)
    for row, values in zip(cases, conditions, strict=True):
        row[...] = values
    wanted, cases = np.flatnonzero(np.broadcast_to(where, shape)), cases.reshape(len(cases), -1)
    blank = _blank(len(models[1]), dtype)
    solved = np.zeros((len(jax.tree.leaves(blank.best)), cases.shape[1]), dtype)
    ships = models, jax.tree.map(lambda x: np.asarray(x).reshape(1), fixed)
    if not search_cases(_step, ships, Conditions(*cases), blank, wanted, solved):
        solve_in_pools(models, fixed, cases, blank, wanted, solved, is_fleet=is_fleet)
    solution: Solution = unpacked(blank.best, solved.reshape(len(solved), *shape))
    return solution


def operate_in_blocks(
    ship: ShipModel, rig: Rig, conditions: Conditions, fixed: Settings | None = None
) -> Solution:
    """Do as `operate` for NumPy conditions of any shape, with one compilation for them all."""
    cases = Conditions._make(x[None] for x in np.broadcast_arrays(*conditions))
    solution = _operate(
        jax.tree.map(lambda x: np.asarray(x)[None], (ship, rig)), fixed, cases, is_fleet=False
    )
    return take(solution, (0, ...))


def operate_ships(
    ships: ShipModel, rigs: Rig, conditions: Conditions, where: np.ndarray | bool = True
) -> Solution:
    """Find how each of many ships sails, as `operate` does for one.

    Parameters
    ----------
    ships, rigs
        Pytrees whose leaves have a leading ship axis. All rigs have the same kinds of device.
    conditions
        NumPy arrays in SI units and radians, which broadcast to (ship, *cases).
    where
        The cases to solve. The others are returned as zeros.

    Returns
    -------
    Solution
        NumPy arrays on (ship, *cases). The kernel compiles once for each mix of device kinds.
    """
    ships, rigs = on_host((ships, rigs))
    if (table := ships.waves.resistance).shape[1:] != TABLE_SHAPE and not table.any():
        calm: Any = np.broadcast_to(table.dtype.type(0), (len(table), *TABLE_SHAPE))
        ships = replace(ships, waves=replace(ships.waves, resistance=calm))  # to share the kernel
    return _operate((ships, rigs), None, conditions, where, is_fleet=True)


def calm_water_powers(
    ships: ShipModel, speeds: Float[np.ndarray, "ship speed"]
) -> Float[np.ndarray, "ship speed"]:
    """Do as `calm_water_power` for many ships, with the kernel that their tables have compiled."""
    free = on_host(ships.in_calm_water()).without_power_limit()
    calm = Conditions._make([speeds, 0.0, 0.0, 0.0, 0.0, 0.0])
    return np.asarray(operate_ships(free, (), calm).state.brake_power)
