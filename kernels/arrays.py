"""Array types, and the small operations that every kernel needs."""

from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import Any, TypeAlias, TypeVar

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

Scalar: TypeAlias = Float[Array, ""]
Cases: TypeAlias = Float[Array, "*#cases"]
Mask: TypeAlias = Bool[Array, "*#cases"]
Bits: TypeAlias = Int[Array, "*#cases"]

T = TypeVar("T")

# Of arctan(x)/x in x², within 2e-8: Abramowitz and Stegun, 4.4.49.
_ARCTAN = (
    1.0,
    -0.3333314528,
    0.1999355085,
    -0.1420889944,
    0.1065626393,
    -0.07528964,
    0.0429096138,
    -0.0161657367,
    0.0028662257,
)


def pack(module: Callable[..., T], **fields: Any) -> T:
    """Build a pytree whose fields are all float arrays, so that new values never recompile."""
    return module(**{name: jnp.asarray(value, dtype=float) for name, value in fields.items()})


def choose(mask: Mask, chosen: T, other: T) -> T:
    """`where`, over two like pytrees."""
    result: T = jax.tree.map(lambda a, b: jnp.where(mask, a, b), chosen, other)
    return result


def stored(values: T) -> T:
    """The same arrays, worked out once. XLA would repeat their sums in each loop that needs them.

    On a CPU this acts only in a kernel from `backend.for_blocks`.
    """
    result: T = jax.tree.map(jax.lax.optimization_barrier, values)
    return result


def safe_sqrt(x: Cases) -> Cases:
    """Square root that is zero, with a finite gradient, at and below zero."""
    positive = x > 0
    return jnp.where(positive, jnp.sqrt(jnp.where(positive, x, 1.0)), 0.0)


def fold(angle: Cases) -> Cases:
    """The angle off the bow in 0 to π, whichever the side."""
    return jnp.abs(angle - 2 * jnp.pi * jnp.round(angle / (2 * jnp.pi)))


def polynomial(coefficients: Sequence[float] | Float[Array, " terms"], x: Cases) -> Cases:
    """Horner's rule, constant term first."""
    total = jnp.zeros_like(x)
    for power in reversed(range(len(coefficients))):
        total = total * x + coefficients[power]
    return total


def small_arctan(x: Cases) -> Cases:
    """For -1 to 1. XLA's own inverse functions are library calls, which do not vectorise."""
    return x * polynomial(_ARCTAN, x**2)


def arcsin(x: Cases) -> Cases:
    return 2 * small_arctan(x / (1 + jnp.sqrt(1 - x**2)))


def interpolate(table: Float[Array, "..."], *positions: Cases) -> Float[Array, "..."]:
    """Multilinear look-up at fractional indices of the leading axes; edge values are held.

    Callers flag the positions that fall outside a table.
    """
    cells = []
    for size, position in zip(table.shape, positions, strict=False):
        inside = jnp.clip(position, 0, size - 1)
        lower = jnp.minimum(inside.astype(int), max(size - 2, 0))
        share = inside - lower
        cells.append([(lower, 1 - share), (jnp.minimum(lower + 1, size - 1), share)])
    trailing = (...,) + (None,) * (table.ndim - len(positions))
    total = jnp.zeros(())
    for corner in product(*cells):
        weight = corner[0][1]
        for _, share in corner[1:]:
            weight = weight * share
        index = tuple(node for node, _ in corner)
        total = total + weight[trailing] * table.at[index].get(mode="promise_in_bounds")
    return total


def interpolate_parts(table: Float[Array, "... part"], *positions: Cases) -> list[Cases]:
    """As `interpolate`, for each of a few parts, on axes of two nodes or more.

    Each value is fetched singly by one flat index, so that a CPU runs it all as one vector loop.
    """
    *sizes, parts = table.shape
    strides = [prod(table.shape[k + 1 :]) for k in range(len(sizes))]
    inside = (jnp.clip(x, 0, size - 1) for x, size in zip(positions, sizes, strict=True))
    # XLA would work a position out again for each value fetched; but it never repeats a root.
    spots = [jnp.sqrt(x**2 + 1e-30) for x in inside]
    lower = [jnp.clip(x.astype(int), 0, size - 2) for x, size in zip(spots, sizes, strict=True)]
    corner = sum(map(jnp.multiply, lower, strides))

    def blend(offset: int, axis: int) -> Cases:
        if axis == len(sizes):
            value = table.ravel().at[corner + offset]
            return value.get(mode="promise_in_bounds", wrap_negative_indices=False)
        near, far = blend(offset, axis + 1), blend(offset + strides[axis], axis + 1)
        return near + (spots[axis] - lower[axis]) * (far - near)

    return [blend(part, 0) for part in range(parts)]


def look_up(tables: Float[Array, "column ..."], *positions: Cases) -> list[Cases]:
    """`interpolate` in several like tables, by one gather, which compiles in a part of the time."""
    lowers, shares = [], []
    for size, position in zip(tables.shape[1:], jnp.broadcast_arrays(*positions), strict=True):
        inside = jnp.clip(position, 0, size - 1)
        lowers.append(jnp.minimum(jnp.floor(inside), size - 2))
        shares.append(inside - lowers[-1])
    axes, first = len(positions), shares[0].ndim
    numbers = jax.lax.GatherDimensionNumbers(
        tuple(range(first, first + axes + 1)), (), tuple(range(1, axes + 1))
    )
    start, cell = stored(jnp.stack(lowers, axis=-1).astype(jnp.int32)), (len(tables), *[2] * axes)
    corners = stored(jax.lax.gather(tables, start, numbers, cell, mode="promise_in_bounds"))

    def blend(*index: int) -> Cases:
        if len(index) > axes:
            return corners[(..., *index)]
        below, above = blend(*index, 0), blend(*index, 1)
        return below + shares[len(index) - 1] * (above - below)

    return [blend(column) for column in range(len(tables))]


def position_on(nodes: Float[Array, " nodes"], x: Cases) -> Cases:
    """The fractional index of `x` on an uneven, rising axis."""
    return jnp.interp(x, nodes, jnp.arange(nodes.size, dtype=nodes.dtype))
