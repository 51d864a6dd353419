"""The force balance of many cases and ships in XLA's full blocks, as a GPU runs it.

The cases' searches lie in a pool on the device. In each round the host lists those that are not
done, with like work together, and one call takes them a step further. A block is a fixed number of
tiles from any ships. A tile holds one ship's cases, and no result depends on its neighbours.
"""

from collections.abc import Iterator
from math import prod
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int

from seaward.kernels.arrays import choose, stored
from seaward.kernels.backend import for_blocks, on_all_cores, platform
from seaward.kernels.by_ship import take
from seaward.kernels.devices.base import Rig, Settings
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.ship.speed_search import (
    DONE,
    TO_THE_END,
    TRIMS,
    Search,
    advance,
    blank_search,
    conclude,
    next_work,
)
from seaward.kernels.ship.trim import ALL_CHECKS
from seaward.kernels.tables import SharedTable


class Sizes(NamedTuple):
    """The shapes that the kernel is compiled for."""

    ships: int  # in a pool
    cases: int  # in a pool
    tiles: int  # in a block
    lanes: int  # in a tile


ONE_SHIP = {"cpu": Sizes(1, 2**14, 1, 512), "gpu": Sizes(1, 2**20, 1, 16384)}
MANY_SHIPS = {"cpu": Sizes(64, 64 * 684, 16, 32), "gpu": Sizes(2048, 2048 * 962, 2048, 8)}
_LATE_BLOCKS = 4
LAST_BLOCKS = 0.5  # so few cases stay in their blocks until all are done, which spares the calls
_LARGE_TABLE = 4096  # values; a larger table is not copied for each tile


class _Form(NamedTuple):
    """How a ship and her rig are taken apart into one row of numbers and the large tables."""

    structure: Any
    shapes: tuple[tuple[int, ...], ...]

    def model(self, numbers: Array, tables: list[Array], row: Array) -> tuple[ShipModel, Rig]:
        own, large, at = numbers[row], iter(tables), 0
        leaves: list[Any] = []
        for shape in self.shapes:
            if prod(shape) <= _LARGE_TABLE:
                leaves.append(own[at : (at := at + prod(shape))].reshape(shape))
            else:
                leaves.append(SharedTable(next(large), row) if len(numbers) > 1 else next(large)[0])
        model: tuple[ShipModel, Rig] = jax.tree.unflatten(self.structure, leaves)
        return model


def unpacked(like: Any, columns: Any) -> Any:
    """Make a pytree from the first of these columns, with the structure and types of another."""
    leaves, structure = jax.tree.flatten(like)
    return jax.tree.unflatten(
        structure,
        [
            c if c.dtype == x.dtype else c.astype(x.dtype)
            for x, c in zip(leaves, columns, strict=False)
        ],
    )


def _round(
    pool: Float[Array, "case field"],
    form: _Form,
    cases: Float[Array, "case input"],
    numbers: Float[Array, "ship number"],
    tables: list[Array],
    fixed: Settings | None,
    slots: Int[Array, "block tile lane"],
    rows: Int[Array, "block tile"],
    counts: Int[Array, " 3"],
) -> tuple[Array, Array]:
    """Advance the cases in `slots`. `counts` are the blocks in use, the steps and the checks."""

    def tile(row: Array, inputs: Array, packed: Float[Array, "lane field"]) -> tuple[Array, Array]:
        ship, rig = form.model(numbers, tables, row)
        asked, columns = Conditions(*inputs.T), packed.T
        search: Search = unpacked(blank_search(rig, asked.speed), columns)
        search = advance(ship, rig, fixed, asked, search, counts[1], counts[2])
        best = choose(search.done, conclude(ship, asked, search), search.best)
        leaves = jax.tree.leaves(search._replace(best=best))
        columns = stored(jnp.stack([x.astype(pool.dtype) for x in leaves]))
        return columns.T, next_work(ship, rig, fixed, asked, search).astype(jnp.int8)

    def block(i: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        at = state[0].at[slots[i]]
        inputs = cases.at[slots[i]].get(mode="promise_in_bounds")
        packed, work = jax.vmap(tile)(rows[i], *stored((inputs, at.get(mode="promise_in_bounds"))))
        return at.set(packed, mode="promise_in_bounds"), state[1].at[i].set(work)

    done: tuple[Array, Array] = lax.fori_loop(
        0, counts[0], block, (pool, jnp.zeros(slots.shape, jnp.int8))
    )
    return done


def tiles_of(
    kinds: Int[np.ndarray, " case"], sizes: Sizes
) -> tuple[Int[np.ndarray, "tile lane"], Int[np.ndarray, " tile"]]:
    """Cut cases into tiles of one kind, in whole blocks. Returns their positions and kinds.

    A tile is filled up with copies of its last case, and a block with copies of its last tile.
    """
    order, counts = np.argsort(kinds, kind="stable"), np.bincount(kinds)
    tiles = -(-counts // sizes.lanes)
    kind = np.repeat(np.arange(len(counts)), tiles)
    nth, ends = np.arange(len(kind)) - (tiles.cumsum() - tiles)[kind], counts.cumsum()[kind]
    first = ends - counts[kind] + sizes.lanes * nth
    # Ships' cases come in the same order, so tiles at a like place among them take like work.
    alike = np.lexsort((nth / tiles[kind], kind // sizes.ships))
    filled = alike[np.minimum(np.arange(len(kind) + -len(kind) % sizes.tiles), len(kind) - 1)]
    at = np.minimum(first[filled, None] + np.arange(sizes.lanes), ends[filled, None] - 1)
    return order[at], kind[filled]


def _padded(values: np.ndarray, rows: int, dtype: Any) -> np.ndarray:
    """With zeros added, and aligned so that a CPU's kernel reads it without a copy."""
    size = rows * prod(values.shape[1:]) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    padded = room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(rows, *values.shape[1:])
    padded[: len(values)] = values
    return np.asarray(padded)


def _solve_pool(
    models: tuple[ShipModel, Rig],
    fixed: Settings | None,
    ship: Int[np.ndarray, " case"],
    cases: Float[np.ndarray, "case input"],
    fields: int,
    sizes: Sizes,
) -> Float[np.ndarray, "case field"]:
    leaves, structure = jax.tree.flatten(models)
    form = _Form(structure, tuple(leaf.shape[1:] for leaf in leaves))
    small = np.hstack([x.reshape(len(x), -1) for x in leaves if x[0].size <= _LARGE_TABLE])
    large = [x for x in leaves if x[0].size > _LARGE_TABLE]
    numbers, *tables = jax.device_put(
        [_padded(x, sizes.ships, cases.dtype) for x in (small, *large)]
    )
    inputs = jax.device_put(_padded(cases, sizes.cases, cases.dtype))
    pool = jnp.zeros((sizes.cases, fields), cases.dtype, device=inputs.sharding)
    kernel = for_blocks(_round, tuning="short_loops", static_argnums=1, donate_argnums=0)
    room = (sizes.cases // sizes.lanes + 2 * sizes.ships) // sizes.tiles + 1
    left, work = np.arange(len(ship)), np.full(len(ship), TRIMS, np.int8)
    while len(left):
        # Cases that are left late are hard ones, and too few to be worth sorting finely.
        blocks = len(left) / (sizes.tiles * sizes.lanes)
        is_late, is_last = blocks <= _LATE_BLOCKS, blocks <= LAST_BLOCKS
        kinds = ship[left] + sizes.ships * ((work == TRIMS) & (not is_late))
        at, kind = tiles_of(kinds.astype(np.uint16), sizes)
        slots, rows = left[at].reshape(-1, *sizes[2:]), kind.reshape(-1, sizes.tiles) % sizes.ships
        steps, checks = TO_THE_END if is_last else 1, ALL_CHECKS if is_late else 1
        counts = np.array([len(slots), steps, checks], np.int32)
        lists = (_padded(x, room, np.int32) for x in (slots, rows))
        pool, after = kernel(pool, form, inputs, numbers, tables, fixed, *lists, counts)
        work[at] = np.asarray(after)[: len(slots)].reshape(at.shape)
        left, work = left[work != DONE], work[work != DONE]
    return np.asarray(pool)[: len(ship)]


def _pools(ship: Int[np.ndarray, " case"], sizes: Sizes) -> Iterator[slice]:
    """Runs of cases that fit a pool."""
    start = 0
    while start < len(ship):
        stop = min(start + sizes.cases, int(np.searchsorted(ship, ship[start] + sizes.ships)))
        yield slice(start, start := stop)


def solve_in_pools(
    models: tuple[ShipModel, Rig],
    fixed: Settings | None,
    cases: Float[np.ndarray, "input case"],
    blank: Search,
    wanted: Int[np.ndarray, " wanted"],
    solved: Float[np.ndarray, "output case"],
    *,
    is_fleet: bool,
) -> None:
    """Fill in the leaves of the wanted cases' solutions. Each ship has as many cases."""
    sizes = (MANY_SHIPS if is_fleet else ONE_SHIP)["cpu" if platform() == "cpu" else "gpu"]
    ship = wanted // max(cases.shape[1] // len(models[0].wind_exponent), 1)
    fields = len(jax.tree.leaves(blank))

    def solve(part: slice) -> None:
        first, last = ship[part][[0, -1]]
        own = take(models, slice(first, last + 1))
        at = part if len(wanted) == cases.shape[1] else wanted[part]
        pool = _solve_pool(own, fixed, ship[part] - first, cases[:, at].T, fields, sizes)
        solved[:, at] = pool[:, : len(solved)].T

    if len(parts := list(_pools(ship, sizes))) == 1:
        solve(parts[0])
    else:
        on_all_cores(solve, parts)
