"""The wind of a made-up ocean: belts round the globe, and lows that travel along them."""

from functools import reduce

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float

from seaward.kernels.arrays import stored

WINTER = 0.2  # the share by which the westerlies and the lows are stronger in midwinter

_REACH_DEG = 20  # beyond the equator, where the wind of a low is under 1e-6 m/s


def synthetic_wind(
    places: Float[Array, "5 point"],
    lows: Float[Array, "time hemisphere low 5"],
    season: Float[Array, " time"],
) -> Float[Array, "point time 2"]:
    """Calculate the eastward and northward wind [m/s] at each time and point.

    Parameters
    ----------
    places
        The latitude [degrees], the sines of latitude and longitude, and their cosines.
    lows
        North and then south: the unit vector of each centre, the radius [rad] at which its wind
        peaks, and that wind [m/s], which is positive anticlockwise.
    season
        From 1 in the northern midwinter to -1 in the southern.
    """
    latitude, sin_north, sin_east, cos_north, cos_east = places
    trades, westerlies, polar = (
        jnp.exp(-(((jnp.abs(latitude) - middle) / width) ** 2))
        for middle, width in ((15, 10), (47, 12), (75, 8))
    )
    easterlies, inflow = 6.5 * trades + 3 * polar, 3 * trades * jnp.tanh(latitude / 4)
    here = cos_north * cos_east, cos_north * sin_east, sin_north
    here, westerlies, easterlies, inflow = stored((here, 7 * westerlies, easterlies, inflow))

    def add_lows(spin: Array, of_side: tuple[Array, Array]) -> tuple[Array, None]:
        own, reached = of_side

        def added() -> Array:
            centre, radius = own[..., :3, None], own[..., 3, None]
            sharpness, strength = stored((0.5 / radius**2, own[..., 4, None] / radius))
            apart = sum((centre[:, :, k] - here[k]) ** 2 for k in range(3))
            weight = stored(strength * jnp.exp(0.5 - sharpness * apart))
            each = (centre[:, k].swapaxes(0, 1) * weight[:, k] for k in range(own.shape[1]))
            return spin + reached * reduce(jnp.add, each)

        return lax.cond(reached.any(), added, lambda: spin), None

    still = jnp.zeros((3, len(lows), len(latitude)), places.dtype)
    sides = lows.swapaxes(0, 1), jnp.stack([latitude, -latitude]) > -_REACH_DEG
    (x, y, z), _ = lax.scan(add_lows, still, sides)
    belts = westerlies * (1 + WINTER * jnp.sign(latitude) * season[:, None]) - easterlies
    eastward = belts + z * cos_north - (x * cos_east + y * sin_east) * sin_north
    return stored(jnp.stack([eastward, x * sin_east - y * cos_east - inflow])).T
