"""True wind by height, apparent wind, and the sea that a wind raises."""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np

from seaward.kernels.arrays import Cases, safe_sqrt, small_arctan

REFERENCE_HEIGHT = 10.0
PROFILE_CEILING = 300.0

# Open-sea state at the top of each Beaufort class, from DNV-ST-0111.
_SEA_WIND = (0.0, 1.5, 3.4, 5.4, 7.9, 10.7, 13.8, 17.1, 20.7, 24.4, 28.4, 32.6)
_SEA_HEIGHT = (0.0, 0.1, 0.4, 0.8, 1.3, 2.1, 3.1, 4.2, 5.7, 7.4, 9.5, 12.1)
_SEA_PEAK_PERIOD = (3.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.0, 10.0, 10.5, 11.5, 12.0)
STRONGEST_WIND_SEA = _SEA_WIND[-1]

# Periods of the ITTC two-parameter spectrum, as multiples of the mean period T1.
PEAK_PERIOD = 1.296
ZERO_CROSSING_PERIOD = 0.921
ENERGY_PERIOD = 1.111


class Wind(NamedTuple):
    """A wind as seen from the ship, by its components from ahead and from starboard [m/s]."""

    ahead: Cases
    starboard: Cases

    @property
    def speed(self) -> Cases:
        return safe_sqrt(self.ahead**2 + self.starboard**2)

    @property
    def off_bow(self) -> Cases:
        """The angle in 0 to π; zero, with a finite gradient, in no wind."""
        along, across = jnp.abs(self.ahead), jnp.abs(self.starboard)
        steep = across > along
        longer = jnp.where(steep, across, jnp.where(along > 0, along, 1.0))
        angle = small_arctan(jnp.where(steep, along, across) / longer)
        angle = jnp.where(steep, jnp.pi / 2 - angle, angle)
        return jnp.where(self.ahead < 0, jnp.pi - angle, angle)


def true_wind(speed: Cases, angle: Cases) -> Wind:
    """Resolve a wind speed [m/s] and the angle it comes from, clockwise from the bow [rad]."""
    return Wind(speed * jnp.cos(angle), speed * jnp.sin(angle))


def height_factor(height: Cases, exponent: Cases | float) -> Cases:
    """Calculate the wind speed at a height over that at 10 m, by a power law.

    Parameters
    ----------
    height
        Above the sea. The factor is constant above 300 [m].
    exponent
        Of the power law; the IMO's wind credit takes 1/9.
    """
    return (jnp.minimum(height, PROFILE_CEILING) / REFERENCE_HEIGHT) ** exponent


def apparent_wind(true: Wind, factor: Cases | float, surge: Cases, sway: Cases | float) -> Wind:
    """Calculate the wind felt on board.

    Parameters
    ----------
    true
        True wind at 10 m [m/s].
    factor
        From `height_factor`. It acts on the true wind alone.
    surge, sway
        The ship's speed forward and to starboard [m/s].
    """
    return Wind(factor * true.ahead + surge, factor * true.starboard + sway)


def wind_sea_period(height: Cases) -> Cases:
    """Mean period T1 [s] of the wind sea that has this significant height [m]."""
    return jnp.interp(height, jnp.asarray(_SEA_HEIGHT), jnp.asarray(_SEA_PEAK_PERIOD)) / PEAK_PERIOD


def wind_sea(wind_speed: Cases | np.ndarray, xp: Any = jnp) -> tuple[Cases, Cases]:
    """Calculate the sea that a wind raises on the open ocean, without swell.

    Parameters
    ----------
    wind_speed
        True wind at 10 m. The sea grows no more above 32.6 [m/s].
    xp
        The array library: JAX's, or NumPy for a few values that are not worth compiling for.

    Returns
    -------
    height, period
        Significant wave height [m] and mean period T1 [s].

    References
    ----------
    DNV-ST-0111, its table of sea states by Beaufort number.
    """
    nodes = xp.asarray(_SEA_WIND)
    height = xp.interp(wind_speed, nodes, xp.asarray(_SEA_HEIGHT))
    return height, xp.interp(wind_speed, nodes, xp.asarray(_SEA_PEAK_PERIOD)) / PEAK_PERIOD
