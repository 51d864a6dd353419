"""Array types, and the small operations that every kernel needs."""

from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import Any, TypeAlias, TypeVar

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

Scalar: TypeAlias = Float[Array, ""]
Cases: TypeAlias = Float[Array, "*#cases"]
Mask: TypeAlias = Bool[Array, "*#cases"]
Bits: TypeAlias = Int[Array, "*#cases"]

T = TypeVar("T")


def pack(module: Callable[..., T], **fields: Any) -> T:
    """Build a pytree whose fields are all float arrays, so that new values never recompile."""
    return module(**{name: jnp.asarray(value, dtype=float) for name, value in fields.items()})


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


def position_on(nodes: Float[Array, " nodes"], x: Cases) -> Cases:
    """The fractional index of `x` on an uneven, rising axis."""
    return jnp.interp(x, nodes, jnp.arange(nodes.size, dtype=nodes.dtype))
