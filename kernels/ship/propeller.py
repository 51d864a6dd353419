"""Fixed-pitch propellers, with thrust and torque cubic in the advance ratio."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array, Float

from seaward.kernels.arrays import Cases, Mask, Scalar, polynomial, safe_sqrt
from seaward.kernels.constants import GRAVITY, WATER_DENSITY
from seaward.kernels.search import RootFinder, rising_root

Cubic = Float[Array, "4 *#cases"]  # constant term first
NEW_BLADE_ROUGHNESS = 30e-6  # m


class Propeller(eqx.Module):
    """One propeller, or like ones that share the thrust."""

    count: Scalar
    diameter: Scalar
    thrust_coefficient: Cubic
    torque_coefficient: Cubic
    max_advance_ratio: Scalar  # a little beyond zero thrust
    wake_fraction: Scalar
    thrust_deduction: Scalar
    rotative_efficiency: Scalar

    def inflow(self, surge: Cases, leeway: Cases | float = 0.0) -> Cases:
        """Speed of advance [m/s] at a surge speed [m/s]. Leeway [rad] weakens the wake."""
        return surge * (1 - self.wake_fraction * jnp.exp(-4 * leeway**2))

    def thrust(self, revolutions: Cases, inflow: Cases) -> Cases:
        """Thrust of all propellers [N], at revolutions [1/s] and a speed of advance [m/s]."""
        kt = polynomial(self.thrust_coefficient, inflow / (revolutions * self.diameter))
        return self.count * WATER_DENSITY * revolutions**2 * self.diameter**4 * kt

    def delivered_power(self, revolutions: Cases, inflow: Cases) -> Cases:
        """Power delivered to all propellers behind the hull [W], for the same arguments."""
        kq = polynomial(self.torque_coefficient, inflow / (revolutions * self.diameter))
        torque = WATER_DENSITY * revolutions**2 * self.diameter**5 * kq / self.rotative_efficiency
        return self.count * 2 * jnp.pi * revolutions * torque

    def revolutions_for_thrust(
        self, thrust: Cases, inflow: Cases, root: RootFinder = rising_root
    ) -> Cases:
        """Find the revolutions [1/s] that give a thrust.

        Parameters
        ----------
        thrust
            Of all propellers, zero or more: a windmilling propeller is not modelled [N].
        inflow
            Speed of advance [m/s].
        root
            The root finder.
        """
        loading = thrust / (self.count * WATER_DENSITY * self.diameter**2 * inflow**2)
        k0, k1, k2, _ = self.thrust_coefficient
        quadratic = 2 * k0 / (safe_sqrt(k1**2 + 4 * k0 * (loading - k2)) - k1)
        advance = root(
            lambda j: loading * j**2 - polynomial(self.thrust_coefficient, j),
            quadratic,
            1e-3,
            self.max_advance_ratio,
        )
        return inflow / (advance * self.diameter)

    def revolutions_for_power(self, delivered: Cases, inflow: Cases) -> Cases:
        """Find the revolutions [1/s] that absorb a power [W] at a speed of advance [m/s]."""
        scale = self.count * 2 * jnp.pi * WATER_DENSITY * self.diameter**2 * inflow**3
        loading = delivered * self.rotative_efficiency / scale
        advance = rising_root(
            lambda j: loading * j**3 - polynomial(self.torque_coefficient, j),
            jnp.cbrt(self.torque_coefficient[0] / loading),
            1e-3,
            self.max_advance_ratio,
        )
        return inflow / (advance * self.diameter)


class Series(NamedTuple):
    """Regression terms: a coefficient, then the powers of J, P/D, AE/A0 and the blade count."""

    thrust: Float[Array, "thrust_terms 5"]
    torque: Float[Array, "torque_terms 5"]


def series_cubic(
    terms: Float[Array, "terms 5"], pitch_ratio: Scalar, area_ratio: Scalar, blades: Scalar
) -> Cubic:
    """Calculate KT or KQ of a series propeller as a cubic in the advance ratio.

    Parameters
    ----------
    terms
        A field of `Series`.
    pitch_ratio, area_ratio, blades
        P/D, AE/A0 and the number of blades. The B-series covers 0.5 to 1.4, 0.3 to 1.05 and 2 to 7.

    Returns
    -------
    array
        The four coefficients, constant term first.

    References
    ----------
    Oosterveld and van Oossanen (1975), for the Wageningen B-series at a Reynolds number of 2e6.
    """
    coefficient, of_advance, of_pitch, of_area, of_blades = terms.T
    values = coefficient * pitch_ratio**of_pitch * area_ratio**of_area * blades**of_blades
    return jnp.where(of_advance == jnp.arange(4)[:, None], values, 0.0).sum(axis=1)


def full_scale_correction(
    diameter: Scalar,
    pitch_ratio: Scalar,
    area_ratio: Scalar,
    blades: Scalar,
    roughness: Scalar | float = NEW_BLADE_ROUGHNESS,
) -> tuple[Scalar, Scalar]:
    """Calculate the additions to a B-series propeller's KT and KQ at full scale.

    Parameters
    ----------
    diameter, roughness
        Propeller diameter and blade roughness [m].
    pitch_ratio, area_ratio, blades
        P/D, AE/A0 and the number of blades.

    References
    ----------
    Holtrop and Mennen, "An approximate power prediction method" (1982).
    """
    chord = 2.073 * area_ratio * diameter / blades
    thickness = (0.0185 - 0.00125 * blades) * diameter / chord
    drag = (2 + 4 * thickness) * (0.003605 - (1.89 + 1.62 * jnp.log10(chord / roughness)) ** -2.5)
    solidity = chord * blades / diameter
    return 0.3 * drag * pitch_ratio * solidity, -0.25 * drag * solidity


def keller_area_ratio(
    thrust: Scalar, diameter: Scalar, blades: Scalar, shaft_depth: Scalar, *, twin: Mask | bool
) -> Scalar:
    """Calculate the least AE/A0 that avoids cavitation, by Keller's formula.

    Parameters
    ----------
    thrust
        Of one propeller [N].
    diameter, shaft_depth
        Propeller diameter, and depth of the shaft below the surface [m].
    blades, twin
        The number of blades, and whether the ship has two propellers.
    """
    pressure = 99047 + WATER_DENSITY * GRAVITY * shaft_depth
    return 0.2 - 0.1 * twin + (1.3 + 0.3 * blades) * thrust / (diameter**2 * pressure)
