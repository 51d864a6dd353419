"""From a hull form to a matched propeller and a resistance curve."""

from dataclasses import replace
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from seaward.kernels.arrays import Mask, Scalar, choose, polynomial
from seaward.kernels.ship import holtrop
from seaward.kernels.ship.propeller import (
    Cubic,
    Propeller,
    Series,
    full_scale_correction,
    keller_area_ratio,
    series_cubic,
)
from seaward.kernels.ship.windage import Windage
from seaward.kernels.wind import Wind

PITCH_RATIOS = (0.5, 1.4)  # the range of the Wageningen B-series
AREA_RATIOS = (0.3, 1.05)
_PITCH_NODES = 181
_TYPICAL_EFFICIENCY = 0.7


class DesignPoint(eqx.Module):
    """What a propeller is matched to, in SI units. A NaN field is unknown, and is calculated."""

    speed: Scalar
    delivered_power: Scalar  # at that speed, if it was measured
    rated_power: Scalar  # delivered at MCR
    rated_revolutions: Scalar
    diameter: Scalar
    blades: Scalar
    pitch_ratio: Scalar
    area_ratio: Scalar
    wake_fraction: Scalar
    thrust_deduction: Scalar
    rotative_efficiency: Scalar


class Match(NamedTuple):
    propeller: Propeller
    pitch_ratio: Scalar
    area_ratio: Scalar
    delivered_power: Scalar
    wetted_area: Scalar


def _known(value: Scalar, otherwise: Scalar) -> Scalar:
    return jnp.where(jnp.isnan(value), otherwise, value)


def past_zero_thrust(thrust_coefficient: Cubic) -> Scalar:
    """An advance ratio a little beyond that of zero thrust, to bound searches."""
    advance = jnp.linspace(0.0, 2.5, 126)
    return advance[jnp.argmax(polynomial(thrust_coefficient, advance) < 0)] + 0.02


def series_propeller(
    series: Series, behind: Propeller, pitch_ratio: Scalar, area_ratio: Scalar, blades: Scalar
) -> Propeller:
    """Give a propeller the full-scale curves of the series, for its P/D, AE/A0 and blades."""
    shape = pitch_ratio, area_ratio, blades
    more_thrust, more_torque = full_scale_correction(behind.diameter, *shape)
    kt = series_cubic(series.thrust, *shape).at[0].add(more_thrust)
    kq = series_cubic(series.torque, *shape).at[0].add(more_torque)
    return replace(
        behind, thrust_coefficient=kt, torque_coefficient=kq, max_advance_ratio=past_zero_thrust(kt)
    )


@jax.jit
def match_propeller(
    hull: holtrop.HullForm, series: Series, point: DesignPoint, twin: Mask | bool
) -> Match:
    """Choose a B-series propeller for the design speed in calm water.

    If the rated revolutions are known, the pitch puts the engine's rated point on the propeller
    curve. Otherwise it is the pitch that needs the least power. The blade area is Keller's.

    Parameters
    ----------
    hull, series
        The hull's form, and the terms of the series.
    point
        The design point, with whatever is known of the propeller.
    twin
        Whether there are two propellers.

    Returns
    -------
    Match
        The propeller, its P/D and AE/A0, the power delivered [W] and the wetted area [m²].
    """
    count, behind = jnp.asarray(1 + twin, point.speed.dtype), (hull, point.diameter, point.speed)
    factors = choose(jnp.asarray(twin), holtrop.twin_screw(*behind), holtrop.single_screw(*behind))
    wake = _known(point.wake_fraction, factors.wake_fraction)
    deduction = _known(point.thrust_deduction, factors.thrust_deduction)
    measured = point.delivered_power * _TYPICAL_EFFICIENCY / point.speed
    thrust = _known(measured, holtrop.resistance(hull, point.speed).total) / (1 - deduction)
    depth = hull.draught_aft - 0.55 * point.diameter
    least_area = keller_area_ratio(thrust / count, point.diameter, point.blades, depth, twin=twin)
    area = _known(point.area_ratio, jnp.clip(least_area, *AREA_RATIOS))

    def with_pitch(pitch: Scalar) -> Propeller:
        rotative = holtrop.rotative_efficiency(hull, area, pitch, twin=twin)
        rotative, unset = _known(point.rotative_efficiency, rotative), jnp.zeros(4)
        behind = Propeller(count, point.diameter, unset, unset, unset[0], wake, deduction, rotative)
        return series_propeller(series, behind, pitch, area, point.blades)

    def running(pitch: Scalar) -> tuple[Scalar, Scalar]:
        propeller = with_pitch(pitch)
        inflow = propeller.inflow(point.speed)
        revolutions = propeller.revolutions_for_thrust(thrust, inflow)
        return revolutions, propeller.delivered_power(revolutions, inflow)

    pitches = jnp.linspace(*PITCH_RATIOS, _PITCH_NODES)
    revolutions, power = jax.vmap(running)(pitches)
    off_curve = jnp.abs(revolutions / point.rated_revolutions - jnp.cbrt(power / point.rated_power))
    pitch = _known(point.pitch_ratio, pitches[jnp.argmin(_known(off_curve, power))])
    delivered = _known(point.delivered_power, jnp.interp(pitch, pitches, power))
    return Match(with_pitch(pitch), pitch, area, delivered, hull.wetted_area)


def _without_air(
    windage: Windage, resistance: Float[Array, " speed"], speeds: Float[Array, " speed"]
) -> Float[Array, " speed"]:
    # Holtrop's allowance and a trial curve both hold still-air drag, which the balance adds again.
    return (resistance + windage.loads(Wind(speeds, jnp.zeros_like(speeds))).x) / speeds**2


@jax.jit
def resistance_from_form(
    hull: holtrop.HullForm, windage: Windage, speeds: Float[Array, " speed"]
) -> Float[Array, " speed"]:
    """Calculate the hull's resistance coefficient by Holtrop (1984).

    Parameters
    ----------
    hull, windage
        The ship below and above the water.
    speeds
        Speeds through the water, above zero [m/s].

    Returns
    -------
    array
        Resistance without still-air drag, over the speed squared [N s²/m²].
    """
    return _without_air(windage, holtrop.resistance(hull, speeds).total, speeds)


@jax.jit
def resistance_from_power(
    propeller: Propeller,
    windage: Windage,
    speeds: Float[Array, " speed"],
    delivered: Float[Array, " speed"],
) -> Float[Array, " speed"]:
    """Calculate the hull's resistance coefficient from a measured speed-power curve.

    Parameters
    ----------
    propeller, windage
        The propeller, and the ship above the water.
    speeds
        Speeds through the water, above zero [m/s].
    delivered
        Power delivered to the propeller at each speed, in calm water and still air [W].

    Returns
    -------
    array
        Resistance without still-air drag, over the speed squared [N s²/m²].
    """
    inflow = propeller.inflow(speeds)
    thrust = propeller.thrust(propeller.revolutions_for_power(delivered, inflow), inflow)
    return _without_air(windage, (1 - propeller.thrust_deduction) * thrust, speeds)
