"""A blend at a draught and trim, measured as the regressions of resistance need it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from seaward.kernels.arrays import Cases, Scalar
from seaward.kernels.by_ship import on_host
from seaward.kernels.exported import exported
from seaward.kernels.hull.hydrostatics import Hydrostatics, cell_areas
from seaward.kernels.hull.lines import (
    MAX_SHIFT,
    Lines,
    blend,
    moment_weights,
    trapezoid_weights,
)
from seaward.kernels.hull.power import PRISMATIC_RANGE, holtrop_form
from seaward.kernels.hull.wave_factor import wave_factors
from seaward.kernels.search import newton_step
from seaward.kernels.ship.holtrop import HullForm, bulb_reduction

_TIP = 0.02  # of the greatest breadth or area: thinner ends count only in part towards a length
_FULLEST_WATERPLANE = 0.95  # Holtrop's wave resistance has a pole at 1
_HIGHEST_BULB = 0.6  # of the draught, as Holtrop limits it
_STEPS = 3


class Loading(NamedTuple):
    """The draught amidships and the trim by the stern [m]. A NaN draught keeps the displacement."""

    draught: Cases
    trim: Cases


class Afloat(NamedTuple):
    """A hull as she floats, in m and m²."""

    hull: Hydrostatics
    ordinary: HullForm  # with her main particulars, the usual LCB and no bulb
    submerged_length: Cases  # from end to end under water
    design_draught: Cases
    design_lcb: Cases  # on an even keel, in per cent of the length forward of midship
    usual_lcb: Cases  # for her fullness, in the same unit
    wave_factors: Float[Array, "*case speed"]  # see `wave_factor.wave_factors`


def usual_lcb(prismatic: Cases) -> Cases:
    """Calculate the usual centre of buoyancy [% of the length, forward of midship] from CP.

    This is Schneekluth and Bertram's line. It is within 0.4 of all five Series 60 parents.
    """
    return -13.5 + 19.4 * prismatic.clip(*PRISMATIC_RANGE)


def _under_water(hull: Lines, draughts: Float[Array, " station"]) -> Float[Array, "station wet"]:
    """Half-breadths at the design waterlines' fractions of each station's own draught."""
    heights = draughts[:, None] * hull.wet_z / hull.wet_z[-1]
    return jax.vmap(jnp.interp, (0, None, 0))(heights, hull.z, hull.y)


def _inclined(hull: Lines, design: Hydrostatics, loading: Loading) -> tuple[Hydrostatics, Array]:
    """The hydrostatics at a loading, and the half-breadths that give her areas on an even keel."""
    shares, lengths = hull.wet_z / hull.wet_z[-1], trapezoid_weights(hull.x)

    def sections(draught: Scalar) -> tuple[Array, Array, Array]:
        local = jnp.maximum(draught + loading.trim * (0.5 - hull.x / hull.length), 1e-3 * draught)
        y = _under_water(hull, local)
        return local, y, 2 * local * (y @ trapezoid_weights(shares))

    def level(_: int, draught: Scalar) -> Scalar:
        return draught + (design.volume - lengths @ sections(draught)[2]) / design.waterplane_area

    level_draught = jax.lax.fori_loop(0, _STEPS, level, design.draught)
    draught = jnp.where(jnp.isnan(loading.draught), level_draught, loading.draught)
    local, y, areas = sections(draught)
    heights = (local[1:] + local[:-1])[:, None] / 2 * jnp.diff(shares)
    side = cell_areas(y[:, :-1], y[:, 1:], jnp.diff(hull.x)[:, None], heights).sum()
    volume = lengths @ areas
    kb = lengths @ (2 * local**2 * (y @ moment_weights(shares))) / volume
    floating = design._replace(
        beam=2 * y.max(),
        draught=draught,
        volume=volume,
        wetted_area=2 * side + 2 * lengths @ y[:, 0] + areas[0] + areas[-1],
        waterplane_area=2 * lengths @ y[:, -1],
        # A trimmed ship's deepest section is not her largest for the regressions.
        section_area=(areas * draught / local).max(),
        lcb=areas @ moment_weights(hull.x - hull.length / 2) / (volume * hull.length),
        kb=kb,
        km=kb + 2 / 3 * lengths @ y[:, -1] ** 3 / volume,
    )
    return floating, y * (local / draught)[:, None]


def _extent(x: Float[Array, " station"], sizes: Float[Array, " station"]) -> tuple[Scalar, Scalar]:
    """The length over which `sizes` are not zero, and its middle. Both vary smoothly in a blend."""
    present = jnp.minimum(sizes / (_TIP * sizes.max()), 1)
    length = present @ trapezoid_weights(x)
    return length, present @ moment_weights(x) / length


def _stations_for(hull: Lines, lcb: Scalar) -> Float[Array, " station"]:
    """Stretch one end and shorten the other, so that the shoulders move, to give an LCB."""
    areas, half = hull.wet_y @ trapezoid_weights(hull.wet_z), hull.length / 2
    moves = jnp.maximum(half - jnp.abs(hull.x - half), 0)

    def miss(share: Scalar) -> Scalar:
        x = hull.x + share * moves
        return areas @ moment_weights(x) / (areas @ trapezoid_weights(x)) - half * (1 + 2 * lcb)

    def newton(_: int, share: Scalar) -> Scalar:
        return newton_step(miss, share, -MAX_SHIFT, MAX_SHIFT)

    return jnp.asarray(hull.x + moves * jax.lax.fori_loop(0, _STEPS, newton, jnp.zeros_like(lcb)))


def _one_afloat(
    hull: Lines, design: Hydrostatics, floating: Hydrostatics, y: Array, trim: Scalar
) -> Afloat:
    # Thin-ship theory sees the stations moved to the usual LCB, so moving volume earns little.
    usual = usual_lcb(design.prismatic_coefficient)
    x = _stations_for(hull, usual / 100)
    z = hull.wet_z * floating.draught / design.draught
    up, along = trapezoid_weights(z), trapezoid_weights(x)
    areas = 2 * y @ up
    length, middle = _extent(x, y[:, -1])
    lcb = (areas @ moment_weights(x) / (areas @ along) - middle) / length
    waterplane = (
        floating.waterplane_area * (y[:, -1] @ along) / (y[:, -1] @ trapezoid_weights(hull.x))
    )
    ordinary = replace(
        holtrop_form(floating._replace(length=length, lcb=lcb)),
        draught_fore=floating.draught - trim / 2,
        draught_aft=floating.draught + trim / 2,
        waterplane_coefficient=jnp.minimum(
            waterplane / (length * floating.beam), _FULLEST_WATERPLANE
        ),
        transom_area=areas[0],
    )
    # The bulb is what stands out beyond the waterline's breadth at the stem.
    bulge, stem = 2 * jnp.maximum(y - y[:, -1:], 0), middle + length / 2
    area, moment = (jnp.interp(stem, x, bulge @ weights) for weights in (up, moment_weights(z)))
    height = jnp.minimum(moment / jnp.maximum(area, 1e-9), _HIGHEST_BULB * ordinary.draught_fore)
    bulb = bulb_reduction(replace(ordinary, bulb_area=area, bulb_height=height))
    lines = (x - middle) / length, (z - z[-1]) / length, 2 * y / floating.beam
    return Afloat(
        hull=floating,
        ordinary=replace(ordinary, lcb=100 * ((0.5 + usual / 100) * hull.length - middle) / length),
        submerged_length=_extent(x, areas)[0],
        design_draught=design.draught,
        design_lcb=100 * design.lcb,
        usual_lcb=usual,
        wave_factors=wave_factors(ordinary, bulb, *lines),
    )


@jax.jit
def _blends(family: Lines, weights: Array, shifts: Array) -> tuple[Lines, Array]:
    hulls: Lines = jax.vmap(partial(blend, family))(weights, shifts)
    return hulls, hulls.wet_y


@jax.jit
@exported
def _each_inclined(
    hulls: Lines, design: Hydrostatics, loading: Loading
) -> tuple[Hydrostatics, Array]:
    return jax.vmap(_inclined)(hulls, design, loading)


@jax.jit
@exported
def _each_afloat(
    hulls: Lines, design: Hydrostatics, floating: Hydrostatics, y: Array, trim: Array
) -> Afloat:
    return jax.vmap(_one_afloat)(hulls, design, floating, y, trim)


def float_blends(
    family: Lines,
    weights: Float[Array, "hull parent"],
    shifts: Float[Array, "hull 2"],
    design: Hydrostatics,
    loading: Loading | None = None,
) -> Afloat:
    """Measure blends for `regression.powering`.

    Parameters
    ----------
    family
        The parents' lines [m].
    weights
        A row of the parents' weights for each blend.
    shifts, design
        Each blend's shift of stations and its hydrostatics, from `hydrostatics.measure_blends`.
    loading
        Each blend's draught and trim. If left out, the design draught on an even keel. The keel
        should stay under water at both ends, and the deck above it.
    """
    # In three kernels, so that the largest is compiled once for all families and loadings.
    (hulls, y), floating, trim = _blends(family, weights, shifts), design, 0 * design.draught
    if loading is not None:
        # These arrays are tied to their device, for which JAX would compile the next kernel again.
        (floating, y), trim = on_host(_each_inclined(hulls, design, loading)), loading.trim
    afloat: Afloat = _each_afloat(hulls, design, floating, y, trim)
    return afloat
