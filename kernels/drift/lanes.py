"""Small operations on blocks of trajectories, shaped so that XLA compiles them well."""

from collections.abc import Callable
from functools import cache
from typing import TypeVar

import jax
import jax.numpy as jnp

from kernels.drift.state import Column, Grid

T = TypeVar("T")

# On a CPU, XLA drops barriers before it fuses, and then works out each stage of a step again for
# every result that needs it. With that pass off a step takes a third of the time.
_CPU_OPTIONS = {
    "xla_disable_hlo_passes": "cse_barrier_expander",
    "xla_cpu_enable_fast_min_max": True,
    "xla_cpu_prefer_vector_width": 512,
}


def platform() -> str:
    """Of the device in force."""
    return str(jnp.zeros(()).devices().pop().platform)


@cache
def compiled(kernel: Callable[..., T], on: str) -> Callable[..., T]:
    return jax.jit(kernel, compiler_options=_CPU_OPTIONS if on == "cpu" else None)


def kept(values: T) -> T:
    """The same values, computed once and stored."""
    stored: T = jax.lax.optimization_barrier(values)  # type: ignore[no-untyped-call]
    return stored


def select(condition: Column, chosen: T, otherwise: T) -> T:
    """`where`, over two like tuples of columns."""
    result: T = jax.tree.map(lambda a, b: jnp.where(condition, a, b), chosen, otherwise)
    return result


def runs(table: Grid, first: Column, count: int) -> Grid:
    """A row of neighbours in a flattened table. Apart from it, the sums round it vectorise."""
    flat, first = jnp.asarray(table).ravel(), kept(first.astype(jnp.int32))
    numbers = jax.lax.GatherDimensionNumbers((1,), (), (0,))
    return kept(jax.lax.gather(flat, first[:, None], numbers, (count,), mode="promise_in_bounds"))


def entries(table: Grid, first: Column, count: int) -> list[Column]:
    return kept(list(runs(table, first, count).T))


def cell(node: Column, size: int) -> tuple[Column, Column]:
    """The node below a fractional index, and the share of the next. The ends are held."""
    node = jnp.clip(node, 0, size - 1)
    lower = jnp.minimum(jnp.floor(node), size - 2)
    return lower, node - lower


def along(table: Grid, node: Column) -> Column:
    """Linear look-up at a fractional index."""
    lower, share = cell(node, table.size)
    below, above = entries(table, lower, 2)
    return below + share * (above - below)
