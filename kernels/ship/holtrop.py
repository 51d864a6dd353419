"""Calm-water resistance and propulsion factors.

Holtrop and Mennen, "An approximate power prediction method" (1982), and Holtrop, "A statistical
re-analysis of resistance and propulsion data" (1984). Numbered coefficients keep their names.
"""

from typing import Literal, NamedTuple

import equinox as eqx
import jax.numpy as jnp

from seaward.kernels.arrays import Cases, Mask, Scalar, safe_sqrt
from seaward.kernels.constants import GRAVITY, WATER_DENSITY, WATER_VISCOSITY

Edition = Literal[1982, 1984]


class HullForm(eqx.Module):
    """The underwater hull, in m, m² and m³. Lengths and coefficients are on the waterline."""

    length: Scalar
    beam: Scalar
    draught_fore: Scalar
    draught_aft: Scalar
    volume: Scalar
    lcb: Scalar  # per cent of the length, forward of its middle
    midship_coefficient: Scalar
    waterplane_coefficient: Scalar
    bulb_area: Scalar
    bulb_height: Scalar
    transom_area: Scalar
    stern_shape: Scalar  # -25 pram, -10 V sections, 0 normal, 10 U sections
    appendage_area: Scalar
    appendage_factor: Scalar
    known_wetted_area: Scalar  # 0: use the regression
    known_entrance_angle: Scalar  # half angle; 0: use the regression

    @property
    def draught(self) -> Scalar:
        return (self.draught_fore + self.draught_aft) / 2

    @property
    def block_coefficient(self) -> Scalar:
        return self.volume / (self.length * self.beam * self.draught)

    @property
    def prismatic_coefficient(self) -> Scalar:
        return self.block_coefficient / self.midship_coefficient

    @property
    def run_length(self) -> Scalar:
        """Length of the run [m], by Holtrop and Mennen's regression."""
        cp = self.prismatic_coefficient
        return self.length * (1 - cp + 0.06 * cp * self.lcb / (4 * cp - 1))

    @property
    def wetted_area(self) -> Scalar:
        """Wetted area of the bare hull [m²]: as given, or by Holtrop and Mennen's regression."""
        cb, cm = self.block_coefficient, self.midship_coefficient
        shape = (
            0.453
            + 0.4425 * cb
            - 0.2862 * cm
            - 0.003467 * self.beam / self.draught
            + 0.3696 * self.waterplane_coefficient
        )
        girth = (2 * self.draught + self.beam) * jnp.sqrt(cm)
        estimate = self.length * girth * shape + 2.38 * self.bulb_area / cb
        return jnp.where(self.known_wetted_area > 0, self.known_wetted_area, estimate)

    @property
    def entrance_angle(self) -> Scalar:
        """Half angle of the waterline at the bow [rad]: as given, or by their regression."""
        exponent = (
            (self.length / self.beam) ** 0.80856
            * (1 - self.waterplane_coefficient) ** 0.30484
            * (1 - self.prismatic_coefficient - 0.0225 * self.lcb) ** 0.6367
            * (self.run_length / self.beam) ** 0.34574
            * (100 * self.volume / self.length**3) ** 0.16302
        )
        estimate = jnp.radians(1 + 89 * jnp.exp(-exponent))
        return jnp.where(self.known_entrance_angle > 0, self.known_entrance_angle, estimate)


class Resistance(NamedTuple):
    """The components of calm-water resistance [N]. `friction` is that of a flat plate."""

    friction: Cases
    form_factor: Scalar  # 1 + k
    appendages: Cases
    waves: Cases
    bulb: Cases
    transom: Cases
    correlation: Cases

    @property
    def total(self) -> Cases:
        viscous = self.form_factor * self.friction + self.appendages
        return viscous + self.waves + self.bulb + self.transom + self.correlation


class PropulsionFactors(NamedTuple):
    wake_fraction: Scalar
    thrust_deduction: Scalar


def friction_coefficient(reynolds: Cases) -> Cases:
    """Calculate the friction coefficient of the ITTC 1957 line from the Reynolds number."""
    return 0.075 / (jnp.log10(reynolds) - 2) ** 2


def form_factor(hull: HullForm, edition: Edition = 1984) -> Scalar:
    """Calculate 1 + k, the bare hull's viscous resistance over that of a flat plate."""
    cp, ratio = hull.prismatic_coefficient, hull.draught / hull.length
    if edition == 1984:
        return 0.93 + 0.487118 * (1 + 0.011 * hull.stern_shape) * (
            (hull.beam / hull.length) ** 1.06806
            * ratio**0.46106
            * (hull.length / hull.run_length) ** 0.121563
            * (hull.length**3 / hull.volume) ** 0.36486
            * (1 - cp) ** -0.604247
        )
    shallow = 0.479948 + 48.20 * jnp.maximum(ratio - 0.02, 0.0) ** 2.078
    c12 = jnp.where(ratio > 0.05, ratio**0.2228446, shallow)
    return (1 + 0.003 * hull.stern_shape) * (
        0.93
        + c12
        * (hull.beam / hull.run_length) ** 0.92497
        * (0.95 - cp) ** -0.521448
        * (1 - cp + 0.0225 * hull.lcb) ** 0.6906
    )


def bulb_reduction(hull: HullForm) -> Scalar:
    """Calculate c2, the share of the wave resistance that remains with the hull's bulb."""
    root = safe_sqrt(hull.bulb_area)
    depth = 0.31 * root + hull.draught_fore - hull.bulb_height
    return jnp.exp(-1.89 * safe_sqrt(0.56 * root**3 / (hull.beam * hull.draught * depth)))


def _correlation_allowance(hull: HullForm) -> Scalar:
    shallow = 0.04 - jnp.minimum(hull.draught_fore / hull.length, 0.04)
    fullness = jnp.sqrt(hull.length / 7.5) * hull.block_coefficient**4 * bulb_reduction(hull)
    return 0.006 * (hull.length + 100) ** -0.16 - 0.00205 + 0.003 * fullness * shallow


def _wave_resistance(hull: HullForm, froude: Cases, edition: Edition) -> Cases:
    length, beam, draught, cp = hull.length, hull.beam, hull.draught, hull.prismatic_coefficient
    slenderness, breadth = length / jnp.cbrt(hull.volume), beam / length
    c7 = jnp.select(
        [breadth < 0.11, breadth <= 0.25],
        [0.229577 * breadth**0.33333, breadth],
        0.5 - 0.0625 / breadth,
    )
    entrance = 90 - jnp.degrees(hull.entrance_angle)
    c1 = 2223105.0 * c7**3.78613 * (draught / beam) ** 1.07961 * entrance**-1.37565
    c5 = 1 - 0.8 * hull.transom_area / (beam * draught * hull.midship_coefficient)
    c15 = jnp.clip(-1.69385 + (slenderness - 8) / 2.36, -1.69385, 0.0)
    c16 = jnp.where(
        cp < 0.8, 8.07981 * cp - 13.8673 * cp**2 + 6.984388 * cp**3, 1.73014 - 0.7067 * cp
    )
    m1 = 0.0140407 * length / draught - 1.75254 / slenderness - 4.79323 * breadth - c16
    wavelength = 1.446 * cp - 0.03 * jnp.minimum(length / beam, 12.0)
    scale = bulb_reduction(hull) * c5 * WATER_DENSITY * GRAVITY * hull.volume

    def regression(c: Scalar, m: Scalar, fn: Cases) -> Cases:
        if edition == 1982:
            hump = c15 * cp**2 * jnp.exp(-0.1 / fn**2)
        else:
            hump = 0.4 * c15 * jnp.exp(-0.034 * fn**-3.29)
        return c * scale * jnp.exp(m * fn**-0.9 + hump * jnp.cos(wavelength / fn**2))

    if edition == 1982:
        return regression(c1, m1, froude)
    c17 = (
        6919.3
        * hull.midship_coefficient**-1.3346
        * (hull.volume / length**3) ** 2.00977
        * (length / beam - 2) ** 1.40692
    )
    m3 = -7.2035 * breadth**0.326869 * (draught / beam) ** 0.605375
    slow = regression(c1, m1, jnp.minimum(froude, 0.40))
    fast = regression(c17, m3, jnp.maximum(froude, 0.55))
    return slow + jnp.clip((froude - 0.40) / 0.15, 0.0, 1.0) * (fast - slow)


def _bulb_resistance(hull: HullForm, speed: Cases) -> Cases:
    root = safe_sqrt(hull.bulb_area)
    emergence = (hull.draught_fore - 1.5 * hull.bulb_height) / (0.56 * jnp.maximum(root, 1e-3))
    immersion = GRAVITY * (hull.draught_fore - hull.bulb_height - 0.25 * root)
    froude = speed / jnp.sqrt(immersion + 0.15 * speed**2)
    weight = WATER_DENSITY * GRAVITY * root**3
    return 0.11 * jnp.exp(-3 * emergence**2) * weight * froude**3 / (1 + froude**2)


def _transom_coefficient(hull: HullForm, speed: Cases) -> Cases:
    depth = 2 * hull.transom_area / (hull.beam * (1 + hull.waterplane_coefficient))
    froude = speed / jnp.sqrt(GRAVITY * jnp.maximum(depth, 1e-6))
    return jnp.maximum(0.0, 0.2 * (1 - 0.2 * froude))


def resistance(
    hull: HullForm, speed: Cases, edition: Edition = 1984, viscosity: float = WATER_VISCOSITY
) -> Resistance:
    """Calculate calm-water resistance by Holtrop's method.

    Parameters
    ----------
    hull
        The hull's form, with lengths in metres.
    speed
        Speed through the water [m/s].
    edition
        The year of the formulas, 1982 or 1984.
    viscosity
        Kinematic viscosity of the water [m²/s].

    Returns
    -------
    Resistance
        Each component [N]. The correlation allowance includes still-air drag.

    Notes
    -----
    The data cover CP 0.58 to 0.85, L/B 5.1 to 8 and B/T 2.4 to 4, up to a Froude number of 0.30, or
    0.24 if CP is 0.73 or more.

    References
    ----------
    Holtrop, "A statistical re-analysis of resistance and propulsion data" (1984).
    """
    pressure = 0.5 * WATER_DENSITY * speed**2
    moving = jnp.maximum(speed, 0.01)  # the coefficients are singular at rest
    friction = pressure * friction_coefficient(moving * hull.length / viscosity)
    return Resistance(
        friction=friction * hull.wetted_area,
        form_factor=form_factor(hull, edition),
        appendages=friction * hull.appendage_area * hull.appendage_factor,
        waves=_wave_resistance(hull, moving / jnp.sqrt(GRAVITY * hull.length), edition),
        bulb=_bulb_resistance(hull, speed),
        transom=pressure * hull.transom_area * _transom_coefficient(hull, speed),
        correlation=pressure * hull.wetted_area * _correlation_allowance(hull),
    )


def _viscous_coefficient(hull: HullForm, speed: Scalar, edition: Edition) -> Scalar:
    friction = friction_coefficient(speed * hull.length / WATER_VISCOSITY)
    return form_factor(hull, edition) * friction + _correlation_allowance(hull)


def single_screw(
    hull: HullForm, diameter: Scalar, speed: Scalar, edition: Edition = 1984
) -> PropulsionFactors:
    """Calculate the wake fraction and thrust deduction of a single-screw ship.

    Parameters
    ----------
    hull
        The hull's form, with lengths in metres.
    diameter
        Propeller diameter [m].
    speed
        Speed through the water [m/s].
    edition
        The year of the formulas, 1982 or 1984.

    Notes
    -----
    The range is that of `resistance`. The wake grows without bound as CP nears 0.9.
    """
    length, beam, aft, stern = hull.length, hull.beam, hull.draught_aft, hull.stern_shape
    cb, cp = hull.block_coefficient, hull.prismatic_coefficient
    cv = _viscous_coefficient(hull, speed, edition)
    run = 1 - (1.45 * cp - 0.315 - 0.0225 * hull.lcb)
    width = jnp.maximum(beam / aft, 5.0)
    c8 = jnp.where(beam / aft < 5, beam / aft, (7 * width - 25) / (width - 3))
    c8 = c8 * hull.wetted_area / (length * diameter)
    c9 = jnp.where(c8 < 28, c8, 32 - 16 / (jnp.maximum(c8, 28.0) - 24))
    c11 = jnp.where(aft / diameter < 2, aft / diameter, 0.0833333 * (aft / diameter) ** 3 + 1.33333)
    frictional, potential = c9 * cv * length / aft, jnp.sqrt(beam / (length * run))
    if edition == 1982:
        c10 = jnp.where(
            length / beam > 5.2, beam / length, 0.25 - 0.003328402 / (beam / length - 0.134615385)
        )
        wake = frictional * (0.0661875 + 1.21756 * c11 * cv / run) + 0.24558 * potential
        wake += 0.11434 / (0.95 - cb) - 0.09726 / (0.95 - cp) + (0.75 * cv + 0.002) * stern
        deduction = 0.001979 * length / (beam * run) + 1.0585 * c10 - 0.00524
        deduction -= 0.1418 * diameter**2 / (beam * hull.draught)
        return PropulsionFactors(wake, deduction + 0.0015 * stern)
    c19 = jnp.where(
        cp < 0.7,
        0.12997 / (0.95 - cb) - 0.11056 / (0.95 - cp),
        0.18567 / (1.3571 - hull.midship_coefficient) - 0.71276 + 0.38648 * cp,
    )
    wake = frictional * (0.050776 + 0.93405 * c11 * cv / run) + 0.27915 * potential + c19
    deduction = (
        0.25014
        * (beam / length) ** 0.28956
        * (jnp.sqrt(beam * hull.draught) / diameter) ** 0.2624
        / (1 - cp + 0.0225 * hull.lcb) ** 0.01762
    )
    return PropulsionFactors((1 + 0.015 * stern) * wake, deduction + 0.0015 * stern)


def twin_screw(hull: HullForm, diameter: Scalar, speed: Scalar) -> PropulsionFactors:
    """Calculate the same for a twin-screw ship, from the diameter [m] and speed [m/s]."""
    cb, size = hull.block_coefficient, diameter / jnp.sqrt(hull.beam * hull.draught)
    wake = 0.3095 * cb + 10 * _viscous_coefficient(hull, speed, 1984) * cb - 0.23 * size
    return PropulsionFactors(wake, 0.325 * cb - 0.1885 * size)


def rotative_efficiency(
    hull: HullForm, area_ratio: Cases, pitch_ratio: Cases, *, twin: Mask | bool
) -> Cases:
    """Calculate the relative rotative efficiency from the propeller's AE/A0 and P/D."""
    fullness = hull.prismatic_coefficient - 0.0225 * hull.lcb
    of_two = 0.9737 + 0.111 * fullness - 0.06325 * pitch_ratio
    return jnp.where(twin, of_two, 0.9922 - 0.05908 * area_ratio + 0.07424 * fullness)
