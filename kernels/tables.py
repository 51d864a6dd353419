"""Linear look-up in tables, at fractional indices. Edge values are held, so callers flag those.

The four forms give the same values, and differ in what XLA makes of them.
"""

from itertools import product, starmap
from math import prod

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from seaward.kernels.arrays import Cases, stored

_ROW = 4  # values that a CPU reads and blends as one vector
_SLICES = jax.lax.GatherDimensionNumbers((1,), (), (0,))


def cell(position: Cases, size: int) -> tuple[Cases, Cases]:
    """The node below a position, and the share of the next."""
    inside = jnp.clip(position, 0, size - 1)
    lower = jnp.minimum(jnp.floor(inside), max(size - 2, 0))
    return lower, inside - lower


def interpolate(table: Float[Array, "..."], *positions: Cases) -> Float[Array, "..."]:
    """Interpolate linearly along the leading axes of any table, at fractional indices."""
    cells = []
    for size, position in zip(table.shape, positions, strict=False):
        below, share = cell(position, size)
        lower = below.astype(int)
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


def interpolate_rows(table: Float[Array, "... part"], *positions: Cases) -> list[Cases]:
    """Interpolate as `interpolate_parts` does, in a table of two or four parts.

    Each read fetches four adjacent values: all parts of one node, or both parts of two.
    """
    *sizes, parts = table.shape
    strides = [prod(table.shape[k + 1 :]) for k in range(len(sizes))]
    lowers, shares = zip(*map(cell, positions, sizes), strict=True)
    corner = sum(x.astype(jnp.int32) * stride for x, stride in zip(lowers, strides, strict=True))
    shape = jnp.shape(corner)
    first, *weights = (
        x.reshape(-1, 1) for x in stored([jnp.broadcast_to(x, shape) for x in (corner, *shares)])
    )

    def blend(offset: int, axis: int) -> Float[Array, "case 4"]:
        if axis == len(sizes) - (parts < _ROW):
            at = first + offset
            return jax.lax.gather(table.ravel(), at, _SLICES, (_ROW,), mode="promise_in_bounds")
        near, far = blend(offset, axis + 1), blend(offset + strides[axis], axis + 1)
        return (1 - weights[axis]) * near + weights[axis] * far

    rows = stored(blend(0, 0))
    found = [rows[:, k] for k in range(_ROW)]
    if parts < _ROW:
        found = [a + weights[-1][:, 0] * (b - a) for a, b in (found[::2], found[1::2])]
    return [stored(part).reshape(shape) for part in found]


class SharedTable(eqx.Module):
    """One ship's table, read in place from those of many ships. Only `look_up` takes it."""

    of_all: Float[Array, "ship ..."]
    row: Int[Array, ""]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.of_all.shape[1:]

    def __getitem__(self, index: None) -> "SharedTable":
        return SharedTable(self.of_all[:, index], self.row)


def look_up(tables: Float[Array, "column ..."] | SharedTable, *positions: Cases) -> list[Cases]:
    """Interpolate in several like tables by one gather, which compiles faster."""
    on_axes = zip(jnp.broadcast_arrays(*positions), tables.shape[1:], strict=True)
    lowers, shares = zip(*starmap(cell, on_axes), strict=True)
    shares = stored(shares)
    axes, first, columns = len(positions), shares[0].ndim, tables.shape[0]
    starts, box = [lower.astype(jnp.int32) for lower in lowers], (columns, *[2] * axes)
    offsets = tuple(range(first, first + axes + 1))
    numbers = jax.lax.GatherDimensionNumbers(offsets, (), tuple(range(1, axes + 1)))
    if isinstance(tables, SharedTable):
        starts, box = [jnp.full_like(starts[0], tables.row), *starts], (1, *box)
        numbers = jax.lax.GatherDimensionNumbers(offsets, (0,), (0, *range(2, axes + 2)))
        tables = tables.of_all
    start = stored(jnp.stack(starts, axis=-1))
    corners = stored(jax.lax.gather(tables, start, numbers, box, mode="promise_in_bounds"))

    def blend(*index: int) -> Cases:
        if len(index) > axes:
            return corners[(..., *index)]
        below, above = blend(*index, 0), blend(*index, 1)
        share: Cases = shares[len(index) - 1]
        return below + share * (above - below)

    return stored([blend(column) for column in range(columns)])


def position_on(nodes: Float[Array, " nodes"], x: Cases) -> Cases:
    """The fractional index of `x` on an uneven, rising axis."""
    return jnp.interp(x, nodes, jnp.arange(nodes.size, dtype=nodes.dtype))
