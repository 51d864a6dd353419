"""Small operations on blocks of trajectories, shaped so that XLA compiles them well.

On a CPU, XLA would run a step as some two hundred kernels, and spend more on handing them to its
threads than on the sums. So each loop is marked to be compiled as one function. The marks are
hints, and change no result.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax.experimental.xla_metadata import set_xla_metadata

from kernels.drift.state import Column, Grid

T = TypeVar("T")

_CPU_OPTIONS = {"xla_cpu_enable_fast_min_max": True, "xla_cpu_prefer_vector_width": 512}
_config: Any = jax.config  # its options are made at run time
_mark: Any = set_xla_metadata
_copy = jax.jit(lambda column: column * 1)


def device() -> Any:
    """The one in force."""
    return _config.jax_default_device or jax.devices()[0]


def platform() -> str:
    return str(device().platform)


@cache
def compiled(kernel: Callable[..., T], on: str) -> Callable[..., T]:
    """The kernel must return a single array."""
    if on != "cpu":
        return jax.jit(kernel)

    def whole(*arguments: Any) -> Any:
        return _mark(jax.jit(kernel)(*arguments), xla_cpu_small_call="true", inlineable="false")

    return jax.jit(whole, compiler_options=_CPU_OPTIONS)


def kept(values: T) -> T:
    """The same values, stored. On a CPU, XLA would work them out again for each result."""
    if platform() != "cpu":
        return values
    stored: T = jax.tree.map(lambda column: _mark(_copy(column), inlineable="false"), values)
    return stored


def select(condition: Column, chosen: T, otherwise: T) -> T:
    """`where`, over two like tuples of columns."""
    result: T = jax.tree.map(lambda a, b: jnp.where(condition, a, b), chosen, otherwise)
    return result


def entries(table: Grid, first: Column, count: int) -> list[Column]:
    """Neighbours in a flattened table."""
    flat, first = jnp.asarray(table).ravel(), kept(first.astype(jnp.int32))
    look_up = {"mode": "promise_in_bounds", "wrap_negative_indices": False}
    return kept([flat.at[first + i].get(**look_up) for i in range(count)])  # type: ignore[arg-type]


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
