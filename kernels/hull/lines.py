"""Hulls as half-breadths on a grid, their blends, and the shifting of their stations."""

from typing import NamedTuple, TypeAlias

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from kernels.arrays import Scalar

Stations: TypeAlias = Float[Array, " station"]
Weights: TypeAlias = Float[Array, " parent"]
Shift: TypeAlias = Float[Array, "2"]  # of the afterbody and the forebody; positive is fuller

MAX_SHIFT = 0.8  # at 1, stations would meet
_NEWTON_STEPS = 4


class Lines(eqx.Module):
    """One hull, or a family along a first axis. The surface is linear between grid points."""

    length: Float[Array, "*parent"]  # between perpendiculars
    x: Float[Array, "*parent station"]  # forward of the aft perpendicular
    z: Float[Array, "*parent waterline"]  # above the keel, up to the deck
    y: Float[Array, "*parent station waterline"]  # zero where there is no hull
    wet: int = eqx.field(static=True)  # waterlines up to and with the design waterline

    @property
    def wet_z(self) -> Float[Array, "*parent wet"]:
        return self.z[..., : self.wet]

    @property
    def wet_y(self) -> Float[Array, "*parent station wet"]:
        return self.y[..., : self.wet]


class Targets(NamedTuple):
    """What stations are shifted to meet. A NaN keeps the blend's own value."""

    volume: Scalar
    lcb: Scalar  # forward of midship, over the length


def blend(family: Lines, weights: Weights) -> Lines:
    """Each point is the weighted mean of the parents' corresponding points."""
    blended: Lines = jax.tree.map(lambda values: jnp.tensordot(weights, values, 1), family)
    return blended


def trapezoid_weights(nodes: Float[Array, " node"]) -> Float[Array, " node"]:
    steps = jnp.diff(nodes)
    return (jnp.pad(steps, (1, 0)) + jnp.pad(steps, (0, 1))) / 2


def moment_weights(nodes: Float[Array, " node"]) -> Float[Array, " node"]:
    """Weights for the first moment of values that are linear between the nodes."""
    low, high = nodes[:-1], nodes[1:]
    below, above = (high - low) * (2 * low + high), (high - low) * (low + 2 * high)
    return (jnp.pad(below, (0, 1)) + jnp.pad(above, (1, 0))) / 6


def section_areas(hull: Lines) -> Stations:
    return 2 * hull.wet_y @ trapezoid_weights(hull.wet_z)


def _shifted_stations(hull: Lines, shift: Shift) -> Stations:
    """Lackenby's parabolic shift, which leaves midship and both perpendiculars in place."""
    half = hull.length / 2
    out = jnp.minimum(jnp.abs(hull.x / half - 1), 1.0)
    return hull.x + half * out * (1 - out) * jnp.where(hull.x < half, -shift[0], shift[1])


def shifted(hull: Lines, shift: Shift) -> Lines:
    return Lines(hull.length, _shifted_stations(hull, shift), hull.z, hull.y, hull.wet)


def shift_for(hull: Lines, targets: Targets) -> Shift:
    """The shift that meets the targets, held within `MAX_SHIFT`. Callers check what it met."""
    areas = section_areas(hull)

    def volume_and_lcb(shift: Shift) -> Float[Array, "2"]:
        x = _shifted_stations(hull, shift) - hull.length / 2
        volume = areas @ trapezoid_weights(x)
        return jnp.stack([volume, areas @ moment_weights(x) / (volume * hull.length)])

    def newton(_: int, shift: Shift) -> Shift:
        (a, b), (c, d) = jax.jacfwd(volume_and_lcb)(shift)
        volume, lcb = wanted - volume_and_lcb(shift)
        step = jnp.stack([d * volume - b * lcb, a * lcb - c * volume]) / (a * d - b * c)
        return jnp.clip(shift + jnp.nan_to_num(step), -MAX_SHIFT, MAX_SHIFT)

    none, given = jnp.zeros(2, areas.dtype), jnp.stack(targets)
    wanted = jnp.where(jnp.isnan(given), volume_and_lcb(none), given)
    return jnp.where(
        jnp.isnan(given).all(), none, jax.lax.fori_loop(0, _NEWTON_STEPS, newton, none)
    )
