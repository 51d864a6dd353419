"""Array types, and the small operations that every kernel needs."""

from collections.abc import Callable, Sequence
from itertools import product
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
    flat, stride, corner = table.ravel(), table.size, jnp.zeros((), int)
    axes = []
    for size, position in zip(table.shape[:-1], positions, strict=True):
        inside, stride = jnp.clip(position, 0, size - 1), stride // size
        lower = jnp.clip(inside.astype(int), 0, size - 2)
        corner = corner + lower * stride
        axes.append((stride, inside - lower))

    def blend(offset: int, axes: list[tuple[int, Cases]]) -> Cases:
        if not axes:
            index = corner + offset
            return flat.at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)
        (stride, share), *rest = axes
        near = blend(offset, rest)
        return near + share * (blend(offset + stride, rest) - near)

    return [blend(part, axes) for part in range(table.shape[-1])]


def position_on(nodes: Float[Array, " nodes"], x: Cases) -> Cases:
    """The fractional index of `x` on an uneven, rising axis."""
    return jnp.interp(x, nodes, jnp.arange(nodes.size, dtype=nodes.dtype))
