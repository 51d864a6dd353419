"""The hull form, and the propeller that goes with it.

`curves` and `open_waters` hold each ship's own speed-power and open-water curve, or None.
"""

from functools import cache
from typing import Any

import jax.numpy as jnp
import numpy as np
import scipy

from seaward.core.arrays import Matrix, Vector, published_table
from seaward.inputs.curves import SpeedPower
from seaward.inputs.particulars import ShipNumbers
from seaward.kernels.arrays import pack, pack_on_host
from seaward.kernels.by_ship import by_ship, either
from seaward.kernels.constants import GRAVITY, KNOT
from seaward.kernels.ship.design import (
    AREA_RATIOS,
    PITCH_RATIOS,
    DesignPoint,
    Match,
    match_propeller,
    past_zero_thrust,
    series_propeller,
)
from seaward.kernels.ship.holtrop import HullForm
from seaward.kernels.ship.propeller import Propeller, Series
from seaward.ship.columns import FleetParticulars, Objects
from seaward.ship.estimates import volume_m3

_RUDDER_FORM_FACTOR = 1.5
_FULL_PRISMATIC = 0.73
_MOST_WAKE = 0.7


@cache
def _b_series() -> tuple[Matrix, Matrix]:
    return published_table("bseries_kt.csv"), published_table("bseries_kq.csv")


def b_series() -> Series:
    return Series(*map(jnp.asarray, _b_series()))


def _series(ships: int) -> Series:
    return Series._make(np.broadcast_to(x, (ships, *x.shape)) for x in _b_series())


def given(items: Objects) -> np.ndarray:
    """Which ships have an item."""
    return np.fromiter((item is not None for item in items), bool)


def hull_form(p: ShipNumbers[Any]) -> HullForm:
    """The hull on an even keel, as Holtrop's method takes it."""
    return pack_on_host(
        HullForm,
        length=p.length_waterline_m,
        beam=p.beam_m,
        draught_fore=p.draught_m,
        draught_aft=p.draught_m,
        volume=volume_m3(p),
        lcb=p.lcb_pct,
        midship_coefficient=p.midship_coefficient,
        waterplane_coefficient=p.waterplane_coefficient,
        bulb_area=p.bulb_area_m2,
        bulb_height=p.bulb_height_m,
        transom_area=p.transom_area_m2,
        stern_shape=p.stern_shape,
        appendage_area=2 * p.rudder_area_m2,
        appendage_factor=np.full_like(p.beam_m, _RUDDER_FORM_FACTOR),
        known_wetted_area=np.nan_to_num(p.wetted_area_m2),
        known_entrance_angle=np.zeros_like(p.beam_m),
    )


def brake_power_kw(curve: SpeedPower, speed_kn: Vector) -> Vector:
    """The user's curve, smooth between its points and cubic in speed beyond them."""
    shape = scipy.interpolate.PchipInterpolator(curve.speed_kn, curve.power_kw / curve.speed_kn**3)
    # The change of law lies just outside the curve, or the model's table would round its ends off.
    reach = 0.02 * curve.speed_kn[-1]
    inside = np.clip(speed_kn, curve.speed_kn[0] - reach, curve.speed_kn[-1] + reach)
    return np.asarray(shape(inside) * speed_kn**3)


def measured_power_kw(curves: Objects, speed_kn: Matrix) -> Matrix:
    """Each ship's curve at her row of speeds; NaN for a ship without one."""
    power = np.full(speed_kn.shape, np.nan)
    for i in np.flatnonzero(given(curves)):
        power[i] = brake_power_kw(curves[i], speed_kn[i])
    return power


def _prismatic(p: ShipNumbers[Any]) -> Any:
    return volume_m3(p) / (p.length_waterline_m * p.beam_m * p.draught_m * p.midship_coefficient)


def holtrop_top_speed(p: ShipNumbers[Any]) -> Any:
    """The highest speed, in m/s, that Holtrop's data covers for a hull this full."""
    froude = np.where(_prismatic(p) >= _FULL_PRISMATIC, 0.24, 0.30)
    return froude * np.sqrt(GRAVITY * p.length_waterline_m)


def valid_speeds(p: ShipNumbers[Any], curves: Objects) -> Matrix:
    """The lowest and highest speed, in m/s, that each ship's curve or Holtrop's data covers."""
    speeds = np.column_stack([np.zeros(len(curves)), holtrop_top_speed(p)])
    for i in np.flatnonzero(given(curves)):
        speeds[i] = curves[i].speed_kn[[0, -1]] * KNOT * (1 - 1e-6, 1 + 1e-6)
    return speeds


def _flag_holtrop_range(p: FleetParticulars, by_holtrop: np.ndarray) -> None:
    ranges = (
        ("CP", _prismatic(p), 0.58, 0.85),
        ("L/B", p.length_waterline_m / p.beam_m, 5.1, 8.0),
        ("B/T", p.beam_m / p.draught_m, 2.4, 4.0),
    )
    outside = np.array([(x.round(2) < low) | (x.round(2) > high) for _, x, low, high in ranges])

    def message(i: int) -> str:
        which = (
            f"{name} is {x[i]:.2f}, not {low} to {high}"
            for (name, x, low, high), out in zip(ranges, outside[:, i], strict=True)
            if out
        )
        return f"Holtrop's method is extrapolated for this hull: {'; '.join(which)}."

    p.flag("hull_outside_holtrop", message, outside.any(axis=0) & by_holtrop)


def _match(p: FleetParticulars, curves: Objects) -> Match:
    watts = 1000 * p.shaft_efficiency
    point = pack(
        DesignPoint,
        speed=p.design_speed_kn * KNOT,
        delivered_power=watts * measured_power_kw(curves, p.design_speed_kn[:, None])[:, 0],
        rated_power=watts * p.mcr_kw,
        rated_revolutions=p.rated_rpm / 60,
        diameter=p.propeller_diameter_m,
        blades=p.propeller_blades,
        pitch_ratio=p.pitch_ratio,
        area_ratio=p.blade_area_ratio,
        wake_fraction=p.wake_fraction,
        thrust_deduction=p.thrust_deduction,
        rotative_efficiency=p.rotative_efficiency,
    )
    is_twin = p.propeller_count == 2
    match: Match = by_ship(match_propeller, hull_form(p), _series(len(p)), point, is_twin)
    return match


def _replace_unsound_wake(p: FleetParticulars, match: Match) -> bool:
    """Holtrop's wake grows without bound for the fullest hulls, which is no fault of the owner."""
    wake = np.asarray(match.propeller.wake_fraction)
    unsound = np.isnan(p.wake_fraction) & ~((wake >= 0) & (wake <= _MOST_WAKE))
    p.estimate("wake_fraction", 0.5 * p.block_coefficient - 0.05, "Taylor: 0.5 CB - 0.05", unsound)
    p.flag(
        "wake_outside_holtrop",
        "The hull is too full for Holtrop's wake formula, so Taylor's rule of thumb is used. "
        "Give displacement_t or wake_fraction for a better figure.",
        unsound,
    )
    return bool(unsound.any())


def _check_engine(p: FleetParticulars, match: Match, measured: np.ndarray) -> None:
    load = np.asarray(match.delivered_power) / (1000 * p.shaft_efficiency * p.mcr_kw)
    prismatic = _prismatic(p)
    p.refuse(
        lambda i: (
            f"the hull (CP {prismatic[i]:.2f}, lcb_pct {p.lcb_pct[i]:.1f}) is beyond Holtrop's "
            "formulas; check its coefficients, or give speed_power_file, wake_fraction and "
            "thrust_deduction"
        ),
        ~np.isfinite(load),
    )
    source = np.where(measured, "speed_power_file", "Holtrop's method")
    advice = np.where(measured, "", " A speed_power_file would settle it.")

    def needs(i: int) -> str:
        return f"{p.design_speed_kn[i]:g} kn in calm water takes {load[i]:.0%} of mcr_kw"

    p.refuse(
        lambda i: f"mcr_kw: {needs(i)} by {source[i]}; expected 5% to 300%. Check the units",
        (load < 0.05) | (load > 3),
    )
    p.flag(
        "design_point_mismatch",
        lambda i: f"By {source[i]}, {needs(i)}; 50% to 100% is usual.{advice[i]}",
        (load < 0.5) | (load > 1),
    )


def _flag_series_edge(p: FleetParticulars, key: str, low: float, high: float) -> None:
    at_edge = ((p[key] <= low + 1e-4) | (p[key] >= high - 1e-4)) & (p.method(key) != "")
    p.flag(
        "propeller_at_series_edge",
        lambda i: f"{key} is held at {p[key][i]:.2f}, the limit of the B-series.",
        at_edge,
    )


def add_propulsion(p: FleetParticulars, curves: Objects, own_propeller: np.ndarray) -> None:
    """Match the propeller, and check that the engine fits the hull and its design speed."""
    match, measured = _match(p, curves), given(curves)
    if _replace_unsound_wake(p, match):
        match = _match(p, curves)
    _check_engine(p, match, measured)
    p.estimate("wetted_area_m2", match.wetted_area, "Holtrop and Mennen", ~measured)
    _flag_holtrop_range(p, ~measured)
    p.estimate("wake_fraction", match.propeller.wake_fraction, "Holtrop")
    p.estimate("thrust_deduction", match.propeller.thrust_deduction, "Holtrop")
    p.estimate("rotative_efficiency", match.propeller.rotative_efficiency, "Holtrop")
    aim = np.where(
        np.isnan(p.rated_rpm),
        "B-series, matched for the least power",
        "B-series, matched for the rated rpm",
    )
    p.estimate("pitch_ratio", match.pitch_ratio, aim, ~own_propeller)
    _flag_series_edge(p, "pitch_ratio", *PITCH_RATIOS)
    p.estimate("blade_area_ratio", match.area_ratio, "Keller's cavitation limit", ~own_propeller)
    _flag_series_edge(p, "blade_area_ratio", *AREA_RATIOS)


def _behind_hull(p: FleetParticulars, thrust: Matrix, torque: Matrix, most: Vector) -> Propeller:
    return pack_on_host(
        Propeller,
        count=p.propeller_count,
        diameter=p.propeller_diameter_m,
        thrust_coefficient=thrust,
        torque_coefficient=torque,
        max_advance_ratio=most,
        wake_fraction=p.wake_fraction,
        thrust_deduction=p.thrust_deduction,
        rotative_efficiency=p.rotative_efficiency,
    )


def _own_propellers(p: FleetParticulars, open_waters: Objects) -> Propeller:
    thrust = np.stack([curve.thrust for curve in open_waters])
    torque = np.stack([curve.torque for curve in open_waters])
    return _behind_hull(p, thrust, torque, np.asarray(by_ship(past_zero_thrust, thrust)))


def _series_propellers(p: FleetParticulars) -> Propeller:
    """`add_propulsion` has matched their shapes already."""
    unset = np.zeros((len(p), 4))
    shape = p.pitch_ratio, p.blade_area_ratio, p.propeller_blades
    return by_ship(
        series_propeller, _series(len(p)), _behind_hull(p, unset, unset, unset[:, 0]), *shape
    )


def propellers(p: FleetParticulars, open_waters: Objects) -> Propeller:
    """Each ship's own propeller, or the B-series one that was matched to her."""
    return either(
        given(open_waters),
        lambda rows: _own_propellers(p.take(rows), open_waters[rows]),
        lambda rows: _series_propellers(p.take(rows)),
    )
