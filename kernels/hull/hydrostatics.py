"""Hydrostatics of blends, upright and on an even keel."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from kernels.arrays import Cases, Scalar
from kernels.hull.lines import (
    Lines,
    Targets,
    Weights,
    blend,
    moment_weights,
    section_areas,
    shift_for,
    shifted,
    trapezoid_weights,
)


class Hydrostatics(NamedTuple):
    length: Cases  # between perpendiculars
    beam: Cases  # the greatest under water
    draught: Cases
    depth: Cases
    volume: Cases
    wetted_area: Cases
    waterplane_area: Cases
    section_area: Cases  # the greatest
    lcb: Cases  # forward of midship, over the length
    kb: Cases
    km: Cases
    volume_to_deck: Cases

    @property
    def block_coefficient(self) -> Cases:
        return self.volume / (self.length * self.beam * self.draught)

    @property
    def prismatic_coefficient(self) -> Cases:
        return self.volume / (self.length * self.section_area)

    @property
    def midship_coefficient(self) -> Cases:
        return self.section_area / (self.beam * self.draught)

    @property
    def waterplane_coefficient(self) -> Cases:
        return self.waterplane_area / (self.length * self.beam)


def _side_area(hull: Lines) -> Scalar:
    """Of one side. A cell with one corner on the hull holds one triangle of it."""
    y, dx, dz = hull.wet_y, jnp.diff(hull.x)[:, None], jnp.diff(hull.wet_z)
    low_aft, low_fore, high_aft, high_fore = y[:-1, :-1], y[1:, :-1], y[:-1, 1:], y[1:, 1:]
    along = (low_fore + high_fore - low_aft - high_aft) / 2
    up = (high_aft + high_fore - low_aft - low_fore) / 2
    corners = sum(jnp.sign(corner) for corner in (low_aft, low_fore, high_aft, high_fore))
    flat = jnp.minimum(corners, 2) / 2 * dx * dz
    return jnp.sqrt(flat**2 + (along * dz) ** 2 + (up * dx) ** 2).sum()


def hydrostatics(hull: Lines) -> Hydrostatics:
    y, areas = hull.wet_y, section_areas(hull)
    along, waterline = trapezoid_weights(hull.x), y[:, -1]
    volume = areas @ along
    kb = 2 * along @ (y @ moment_weights(hull.wet_z)) / volume
    ends_and_bottom = areas[0] + areas[-1] + 2 * along @ y[:, 0]
    return Hydrostatics(
        length=hull.length,
        beam=2 * y.max(),
        draught=hull.wet_z[-1],
        depth=hull.z[-1],
        volume=volume,
        wetted_area=2 * _side_area(hull) + ends_and_bottom,
        waterplane_area=2 * along @ waterline,
        section_area=areas.max(),
        lcb=areas @ moment_weights(hull.x - hull.length / 2) / (volume * hull.length),
        kb=kb,
        km=kb + 2 / 3 * along @ waterline**3 / volume,
        volume_to_deck=2 * along @ (hull.y @ trapezoid_weights(hull.z)),
    )


@jax.jit
def measure_blends(
    family: Lines, targets: Targets, weights: Float[Array, "hull parent"]
) -> tuple[Hydrostatics, Float[Array, "hull 2"]]:
    """Each blend's hydrostatics, and the shift of its stations that they include."""

    def one(own: Weights) -> tuple[Hydrostatics, Float[Array, "2"]]:
        hull = blend(family, own)
        shift = shift_for(hull, targets)
        return hydrostatics(shifted(hull, shift)), shift

    return jax.vmap(one)(weights)
