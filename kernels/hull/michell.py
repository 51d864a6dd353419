"""Wave resistance of a thin ship in deep water.

Michell, "The wave resistance of a ship" (1898). With k = g/U² and λ = cosh t,

    R = 4 ρ g²/(π U²) ∫ |A|² cosh² t dt,    A = ∬ ∂y/∂x exp(k λ² z + i k λ x) dx dz.

A is exact for a surface that is linear between grid points. A transom is closed: the water is
taken to fill in behind it, as it does at a merchant ship's speed.
"""

from math import pi

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from kernels.arrays import Scalar
from kernels.constants import GRAVITY, WATER_DENSITY
from kernels.hull.lines import Lines, Shift, Weights, blend, shifted

# The integrand is even in t, so the midpoint rule needs only one node to each of its waves.
_NODES, _LAST = 128, 3.2
_SECANTS = np.cosh((np.arange(_NODES) + 0.5) * _LAST / _NODES)
_SERIES_BELOW = 0.1


def _depth_weights(
    z: Float[Array, " wet"], decay: Float[Array, "angle 1"]
) -> Float[Array, "angle wet"]:
    """Weights for ∫ y exp(decay · (z - draught)) dz."""
    step = jnp.diff(z)
    a, at_top = decay * step, step * jnp.exp(decay * (z[1:] - z[-1]))
    mean = -jnp.expm1(-a) / a
    # The closed form cancels in float32 for thin layers.
    series = 1 / 2 - a * (1 / 6 - a * (1 / 24 - a / 120))
    upper = jnp.where(a < _SERIES_BELOW, series, (1 - mean) / a)
    to_upper, to_lower = at_top * upper, at_top * (mean - upper)
    return jnp.pad(to_upper, ((0, 0), (1, 0))) + jnp.pad(to_lower, ((0, 0), (0, 1)))


def spectrum(hull: Lines, speed: Scalar) -> Float[Array, " part"]:
    """The real and imaginary parts of A, scaled so that their squares sum to the resistance."""
    secant = jnp.asarray(_SECANTS, hull.y.dtype)
    wavenumber, y = GRAVITY / speed**2 * secant, hull.wet_y
    depth = _depth_weights(hull.wet_z, (wavenumber * secant)[:, None])
    # By parts along the ship, which leaves the changes of slope and the steps at the two ends.
    slopes = jnp.pad(jnp.diff(y, axis=0) / jnp.diff(hull.x)[:, None], ((1, 1), (0, 0)))
    kinks = depth @ jnp.diff(slopes, axis=0).T
    phase = wavenumber[:, None] * (hull.x - hull.length / 2)
    aft, fore = depth @ y[0], depth @ y[-1]
    real = aft * jnp.cos(phase[:, 0]) - fore * jnp.cos(phase[:, -1])
    imaginary = aft * jnp.sin(phase[:, 0]) - fore * jnp.sin(phase[:, -1])
    real -= (kinks * jnp.sin(phase)).sum(axis=1) / wavenumber
    imaginary += (kinks * jnp.cos(phase)).sum(axis=1) / wavenumber
    scale = 2 * GRAVITY / speed * (WATER_DENSITY * _LAST / (pi * _NODES)) ** 0.5 * secant
    return jnp.concatenate([scale * real, scale * imaginary])


@jax.jit
def wave_resistance(
    family: Lines,
    weights: Float[Array, "hull parent"],
    shifts: Float[Array, "hull 2"],
    speeds: Float[Array, " hull"],
) -> Float[Array, " hull"]:
    def one(own: Weights, shift: Shift, speed: Scalar) -> Scalar:
        return (spectrum(shifted(blend(family, own), shift), speed) ** 2).sum()

    return jax.vmap(one)(weights, shifts, speeds)


@jax.jit
def quadratic_form(
    family: Lines, speeds: Float[Array, " speed"]
) -> Float[Array, "speed parent parent"]:
    """M, such that a blend's resistance is wᵀMw. The parents must share their x and z."""

    def at(speed: Scalar) -> Float[Array, "parent parent"]:
        spectra = jax.vmap(spectrum, (0, None))(family, speed)
        return spectra @ spectra.T

    forms: Float[Array, "speed parent parent"] = jax.lax.map(at, speeds)
    return forms
