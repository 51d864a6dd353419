"""A ship in service: at any draught and trim, with a rough and fouled hull and propeller.

`in_condition` can be differentiated in the fields of `Condition`.
"""

from dataclasses import replace
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from seaward.kernels.arrays import Cases, Scalar
from seaward.kernels.by_ship import on_host
from seaward.kernels.constants import WATER_DENSITY
from seaward.kernels.devices.base import Rig
from seaward.kernels.ship import holtrop
from seaward.kernels.ship.added_resistance import SeakeepingForm
from seaward.kernels.ship.fleet import calm_water_powers
from seaward.kernels.ship.holtrop import HullForm
from seaward.kernels.ship.manoeuvring import Hull
from seaward.kernels.ship.model import CalmWater, ShipModel
from seaward.kernels.ship.propeller import NEW_BLADE_ROUGHNESS, Propeller, full_scale_correction
from seaward.kernels.ship.windage import Windage

NEW_HULL_ROUGHNESS = 150e-6  # m, as the ITTC and Holtrop's correlation allowance assume
PROPELLER_TIP = 1.05  # the height of the blade tips above the keel, in diameters


class Condition(eqx.Module):
    """How a ship differs from her trial, when she was clean and at her summer draught."""

    draught: Scalar  # amidships [m]
    trim: Scalar  # by the stern [m]
    resistance_factor: Scalar  # on all of the calm-water resistance
    hull_roughness: Scalar  # average hull roughness [m]
    fouling: Scalar  # added share of the viscous resistance
    blade_roughness: Scalar  # [m]
    wave_factor: Scalar  # on the added resistance in waves


class Form(eqx.Module):
    """The shapes of the hull at the summer draught, and of the propeller."""

    hull: HullForm
    pitch_ratio: Scalar
    area_ratio: Scalar
    blades: Scalar


def volume_exponent(block_coefficient: Any, waterplane_coefficient: Any) -> Any:
    """The power of the draught that the displacement follows, CWP/CB.

    It gives the right tonnes per centimetre at the summer draught. Arrays may be NumPy's.
    """
    return (waterplane_coefficient / block_coefficient).clip(min=1.0)


def hull_at(hull: HullForm, draught: Scalar, trim: Scalar) -> HullForm:
    """Calculate the underwater form at another draught and trim.

    Parameters
    ----------
    hull
        The form at the summer draught.
    draught, trim
        Draught amidships, and trim by the stern [m]. The bow must stay in the water.

    Returns
    -------
    HullForm
        The bulb shrinks with the forward draught, since Holtrop's formulas do not cover a bulb
        that breaks the surface.
    """
    ratio, fore = draught / hull.draught, (draught - trim / 2) / hull.draught
    exponent = volume_exponent(hull.block_coefficient, hull.waterplane_coefficient)
    by_regression = replace(hull, known_wetted_area=jnp.zeros_like(ratio))
    floating = replace(
        by_regression,
        draught_fore=draught - trim / 2,
        draught_aft=draught + trim / 2,
        volume=hull.volume * ratio**exponent,
        waterplane_coefficient=hull.waterplane_coefficient * ratio ** (exponent - 1),
        bulb_area=hull.bulb_area * fore**2,
        bulb_height=hull.bulb_height * fore,
        transom_area=hull.transom_area * ratio**2,
    )
    area = hull.wetted_area * floating.wetted_area / by_regression.wetted_area
    return replace(floating, known_wetted_area=area)


def seakeeping_at(form: SeakeepingForm, hull: HullForm, draught: Scalar) -> SeakeepingForm:
    """The form that the formulas for waves take, at another draught [m]."""
    finer = hull_at(hull, draught, jnp.zeros_like(draught)).block_coefficient
    block = form.block_coefficient * finer / hull.block_coefficient
    return replace(form, draught=draught, block_coefficient=block)


def roughness_allowance(roughness: Cases, length: Scalar) -> Cases:
    """Calculate the friction coefficient that a rough hull adds to a new one's.

    Parameters
    ----------
    roughness
        Average hull roughness [m]. The formula is for paint and corrosion, not for shell or weed.
    length
        Waterline length [m].

    Returns
    -------
    The increase in CF [-], 0.044 ((k/L)^⅓ - (150 µm/L)^⅓).

    References
    ----------
    Townsin's formula, as the 1978 ITTC performance prediction method uses it.
    """
    return 0.044 * (jnp.cbrt(roughness / length) - jnp.cbrt(NEW_HULL_ROUGHNESS / length))


def immersed_share(draught_aft: Cases, diameter: Scalar) -> Cases:
    """The share of the propeller's disc that is under water, at an aft draught [m]."""
    depth = 2 * (draught_aft / diameter - PROPELLER_TIP) + 1  # of the shaft, in radii
    inside = jnp.clip(depth, -0.999, 0.999)
    share = 1 - (jnp.arccos(inside) - inside * jnp.sqrt(1 - inside**2)) / jnp.pi
    return jnp.where(depth < 0.999, share, 1.0)


def _calm_water(trial: CalmWater, summer: HullForm, condition: Condition) -> CalmWater:
    """Holtrop's method gives only the changes, so a measured curve keeps its level and shape."""
    nodes = trial.coefficient.size
    speeds = trial.top_speed * jnp.maximum(jnp.arange(nodes), 1) / (nodes - 1)
    hull = hull_at(summer, condition.draught, condition.trim)
    parts = holtrop.resistance(hull, speeds)
    viscous = parts.total - parts.waves - parts.bulb - parts.transom
    change = (parts.total + condition.fouling * viscous) / holtrop.resistance(summer, speeds).total
    # A ship with a measured curve may have a hull that Holtrop's formulas cannot take.
    by_area = (1 + condition.fouling) * hull.wetted_area / summer.wetted_area
    change = jnp.where(jnp.isfinite(change), change, by_area)
    rough = roughness_allowance(condition.hull_roughness, hull.length)
    coefficient = trial.coefficient * change + 0.5 * WATER_DENSITY * hull.wetted_area * rough
    return replace(trial, coefficient=condition.resistance_factor * coefficient)


def _propeller(trial: Propeller, form: Form, condition: Condition) -> Propeller:
    shape = trial.diameter, form.pitch_ratio, form.area_ratio, form.blades
    rough, new = (
        jnp.stack(full_scale_correction(*shape, roughness))
        for roughness in (condition.blade_roughness, NEW_BLADE_ROUGHNESS)
    )
    more_thrust, more_torque = rough - new
    wet = immersed_share(condition.draught + condition.trim / 2, trial.diameter)
    return replace(
        trial,
        thrust_coefficient=wet * trial.thrust_coefficient.at[0].add(more_thrust),
        torque_coefficient=wet * trial.torque_coefficient.at[0].add(more_torque),
    )


def _windage(trial: Windage, length: Scalar, rise: Scalar) -> Windage:
    """A strip of the hull's side comes out of the water."""
    strip = length * rise
    area = trial.lateral_area + strip
    moment = trial.lateral_area * (trial.centre_height + rise) + strip * rise / 2
    return replace(
        trial,
        frontal_area=trial.frontal_area + trial.beam * rise,
        lateral_area=area,
        centre_x=trial.centre_x * trial.lateral_area / area,
        centre_height=moment / area,
        bridge_height=trial.bridge_height + rise,
    )


def _hull_in_leeway(trial: Hull, draught: Scalar) -> Hull:
    """The linear derivatives follow the aspect ratio 2T/L, as a low wing's lift does."""
    change = 2 * (draught - trial.draught) / trial.length
    n_v = trial.n_v * draught / trial.draught
    y_v = jnp.minimum(trial.y_v - jnp.pi / 2 * change, trial.y_v * draught / trial.draught)
    return replace(trial, draught=draught, y_v=y_v, n_v=n_v)


@jax.jit
def in_condition(trial: ShipModel, form: Form, condition: Condition) -> ShipModel:
    """Turn the model of a ship on trial into the model of her in service.

    Parameters
    ----------
    trial
        The clean ship at her summer draught. Her table of wave resistance is only scaled, so make
        it for the new draught first, with `seakeeping_at`.
    form
        Her hull and propeller.
    condition
        Draught, trim, roughness and factors.

    Returns
    -------
    ShipModel
        With new resistance, propeller curves, windage and side force in leeway. Wake, thrust
        deduction and righting moment stay as on trial. Lift her devices with `raised`.
    """
    rise = trial.hull.draught - condition.draught
    return replace(
        trial,
        calm_water=_calm_water(trial.calm_water, form.hull, condition),
        hull=_hull_in_leeway(trial.hull, condition.draught),
        propeller=_propeller(trial.propeller, form, condition),
        windage=_windage(trial.windage, trial.hull.length, rise),
        waves=replace(trial.waves, resistance=condition.wave_factor * trial.waves.resistance),
    )


def speed_factor(speed_ratio: Any, exponent: Any) -> Any:
    """The factor on resistance at a share of the design speed. Arrays may be NumPy's.

    It is constant below a third of the design speed, so that it stays finite at rest.
    """
    return speed_ratio.clip(min=1 / 3) ** exponent


def scaled_rig(rig: Rig, factor: Cases | float) -> Rig:
    """The same devices with a factor on their forces and their power."""
    return tuple(replace(device, count=device.count * factor) for device in rig)


def raised(rig: Rig, rise: Cases | float) -> Rig:
    """The devices of a ship that floats higher by `rise` [m]."""
    return tuple(
        replace(
            device,
            **{
                key: getattr(device, key) + rise
                for key in ("height", "mast_height")
                if hasattr(device, key)
            },
        )
        for device in rig
    )


def fuel_for_speed_spread(
    ships: ShipModel, speed: Float[np.ndarray, " ship"], spread: Float[np.ndarray, " ship"]
) -> Float[np.ndarray, " ship"]:
    """Calculate the fuel that a varying speed takes beyond that of its mean, in calm water.

    Parameters
    ----------
    ships
        The ships, with a leading ship axis.
    speed, spread
        The mean of the speed over time, and its standard deviation [m/s].

    Returns
    -------
    Fuel rate [kg/s], from sailing half of the time at each of `speed` ± `spread`. This is exact
    for a cubic fuel curve and any symmetric distribution.
    """
    power: Any = calm_water_powers(ships, np.stack([speed - spread, speed, speed + spread], 1)).T
    slow, mean, fast = np.asarray(on_host(ships.engine).fuel_rate(power, 0 * power))
    return np.asarray(np.maximum((slow + fast) / 2 - mean, 0.0))
