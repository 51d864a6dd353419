"""Running a kernel that is written for one ship over many ships."""

from collections.abc import Callable
from math import prod
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int

from seaward.kernels.backend import Tuning, for_blocks, on_all_cores, platform

T = TypeVar("T")
R = TypeVar("R")

_FEW_SHIPS, _MANY_SHIPS = 32, 256  # in one call
_LIGHT = 2048  # numbers of a ship; a CPU takes many such ships at once, to spare the calls


def on_host(tree: T) -> T:
    """The same pytree with NumPy leaves. On a CPU nothing is copied."""
    result: T = jax.tree.map(np.asarray, tree)
    return result


def stack(trees: list[T]) -> T:
    """Like pytrees, joined along a new first axis, with NumPy leaves."""
    result: T = jax.tree.map(lambda *leaves: np.stack(leaves), *trees)
    return result


def take(tree: T, rows: Any) -> T:
    """Some rows of a pytree whose leaves share their first axis."""
    result: T = jax.tree.map(lambda leaf: leaf[rows], tree)
    return result


def row_reader(tree: T) -> Callable[[Int[np.ndarray, " row"]], T]:
    """A function that gathers rows of a pytree, which goes to the device only once."""
    if platform() == "cpu":
        held = on_host(tree)
        return lambda rows: take(held, rows)
    held = jax.device_put(tree)
    return lambda rows: jax.jit(take)(held, rows)


def _block(
    kernel: Callable[..., R],
    options: tuple[tuple[str, Any], ...],
    in_turn: bool,
    count: Int[Array, ""],
    ships: tuple[Any, ...],
    shared: tuple[Any, ...],
) -> R:
    @jax.jit  # so that it is traced once, for its shapes and for the loop
    def one(arguments: tuple[Any, ...]) -> R:
        return kernel(*arguments, *shared, **dict(options))

    if not in_turn:
        together: R = jax.vmap(one)(ships)
        return together

    # A compiled loop skips the padding, so that a single ship costs no more than one.
    def step(i: Int[Array, ""], results: R) -> R:
        done: R = jax.tree.map(lambda all_, x: all_.at[i].set(x), results, one(take(ships, i)))
        return done

    size, shapes = len(jax.tree.leaves(ships)[0]), jax.eval_shape(one, take(ships, 0))
    blank = jax.tree.map(lambda x: jnp.zeros((size, *x.shape), x.dtype), shapes)
    results: R = lax.fori_loop(0, count, step, blank)
    return results


def by_ship(
    kernel: Callable[..., R],
    *ships: Any,
    shared: tuple[Any, ...] = (),
    tuning: Tuning | None = None,
    **options: Any,
) -> R:
    """Apply a kernel for one ship to each of many, in blocks that compile once.

    Parameters
    ----------
    kernel
        A pure function, defined at module level so that its compilation is kept.
    *ships
        Its arguments: pytrees whose leaves have a leading ship axis.
    shared
        Further arguments, which are the same for every ship and have no such axis.
    tuning
        As in `for_blocks`, for a kernel that works on large arrays of each ship.
    **options
        Static keyword arguments, the same for every ship.

    Returns
    -------
    The kernel's results as NumPy arrays, with a leading ship axis. A ship's result does not depend
    on the other ships.
    """
    on_cpu, count = platform() == "cpu", len(jax.tree.leaves(ships)[0])
    is_heavy = tuning or sum(prod(leaf.shape[1:]) for leaf in jax.tree.leaves(ships)) > _LIGHT
    size, read = _FEW_SHIPS if on_cpu and is_heavy else _MANY_SHIPS, row_reader(ships)

    compiled = for_blocks(
        _block, tuning=tuning if is_heavy else "little_work", static_argnums=(0, 1, 2)
    )

    def run(start: int) -> R:
        rows, used = np.minimum(start + np.arange(size), count - 1), min(size, count - start)
        block = compiled(kernel, tuple(options.items()), on_cpu, used, read(rows), shared)
        results: R = take(on_host(block), slice(used))
        return results

    parts = on_all_cores(run, range(0, count, size)) if count > size else [run(0)]
    joined: R = jax.tree.map(lambda *leaves: np.concatenate(leaves), *parts)
    return joined


def either(
    chosen: np.ndarray, if_true: Callable[[np.ndarray], R], if_false: Callable[[np.ndarray], R]
) -> R:
    """Join, in the ships' order, what two functions of row numbers give for their own rows."""
    groups = [
        (f, np.flatnonzero(m)) for f, m in ((if_true, chosen), (if_false, ~chosen)) if m.any()
    ]
    order = np.argsort(np.concatenate([rows for _, rows in groups]))
    parts = [function(rows) for function, rows in groups]
    joined: R = jax.tree.map(lambda *leaves: np.concatenate(leaves)[order], *parts)
    return joined
