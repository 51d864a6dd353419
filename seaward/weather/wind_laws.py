"""How the wind at a place is spread over speed and direction, from the few figures that are kept.

Each law holds rows, one for each place and month, and gives probabilities on a grid of speeds and
of angles that lie evenly round the circle.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
import scipy
from jaxtyping import Float

from seaward.core.angles import direction_from_deg, wrap_180
from seaward.core.arrays import Matrix, Vector

MOST_CONSTANCY = 0.975  # a few ships' reports can agree better than any real wind does
_LEAST_SPREAD = 0.5  # m/s; a narrower law would fall between speeds that are 1 m/s apart


@cache
def _rice_table() -> tuple[Vector, Vector]:
    """The constancy of a Rice law, and its mean speed over its spread."""
    ratio = np.linspace(0, 6, 601)  # the mean vector's length over the spread
    x = ratio**2 / 4
    mean = np.sqrt(np.pi / 2) * ((1 + 2 * x) * scipy.special.i0e(x) + 2 * x * scipy.special.i1e(x))
    return ratio / mean, mean


def _edges(speeds: Vector) -> Vector:
    return np.concatenate([[0.0], (speeds[1:] + speeds[:-1]) / 2, [np.inf]])


def weibull_shape(mean: Any, mean_square: Any) -> Any:
    """Find the shape, from 1 to 12, of the Weibull law that has these two moments."""
    shapes = np.geomspace(12, 1, 200)
    ratios = scipy.special.gamma(1 + 2 / shapes) / scipy.special.gamma(1 + 1 / shapes) ** 2
    return np.interp(mean_square / np.maximum(mean, 1e-9) ** 2, ratios, shapes)


def weibull_scale(mean: Any, shape: Any) -> Any:
    return mean / scipy.special.gamma(1 + 1 / shape)


def usual_shape(share: Any, sectors: int) -> Any:
    """Estimate the Weibull shape of a sector's speeds: a prevailing wind is a steady one.

    The line is 2.2 + 3.3 p for a sector of 45° with the share p. It follows NOAA's GFS analyses
    over the oceans from 24 March to 6 May 2026.
    """
    return 2.2 + 3.3 * np.minimum(share * sectors / 8, 1)


@dataclass(frozen=True)
class CircularNormal:
    """The wind vector is normal about its mean, with one spread in every direction.

    Its speed then follows Rice's law, and the spread is the one that gives the known mean speed.
    """

    vector: Float[np.ndarray, "row 2"]  # the mean, eastward and northward [m/s]
    speed: Vector  # the mean [m/s]

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.vector[rows], self.speed[rows])

    def probability(
        self, speeds: Vector, angles_deg: Vector, course_deg: Vector, weight: Vector
    ) -> Float[np.ndarray, "speed angle"]:
        """Sum the rows' probabilities, by speed and by angle off each row's course."""
        constancy = np.hypot(*self.vector.T) / np.maximum(self.speed, 1e-9)
        constancy = np.minimum(constancy, MOST_CONSTANCY)
        spread = np.maximum(self.speed / np.interp(constancy, *_rice_table()), _LEAST_SPREAD)
        centre = (constancy * self.speed / spread)[:, None].astype(np.float32)
        radius = (speeds / spread[:, None]).astype(np.float32)
        off = angles_deg + (course_deg - direction_from_deg(*self.vector.T))[:, None]
        turned = (np.cos(np.radians(off)) - 1).astype(np.float32)
        exponent = (radius * centre)[:, :, None] * turned[:, None]
        exponent -= (radius - centre)[:, :, None] ** 2 / 2
        # The floor keeps out subnormal numbers, which are slow.
        density = np.exp(np.maximum(exponent, -50, out=exponent), out=exponent)
        # The trapezium rule over rings, with its end correction for a calm.
        area = np.gradient(speeds) * np.maximum(speeds, (speeds[1] - speeds[0]) / 12)
        shares = (weight / (density.sum(axis=2) @ area)).astype(np.float32)
        return np.asarray(np.tensordot(shares, density, 1) * area[:, None])


@dataclass(frozen=True)
class Sectors:
    """A rose: within each of its equal sectors, directions are even and speeds are Weibull."""

    direction: Vector  # the middle of each sector, whence the wind comes [degrees]
    share: Matrix  # by row and sector; each row adds up to 1
    mean_speed: Matrix  # [m/s]
    shape: Matrix

    def __getitem__(self, rows: Any) -> Self:
        parts = self.share[rows], self.mean_speed[rows], self.shape[rows]
        return replace(self, share=parts[0], mean_speed=parts[1], shape=parts[2])

    @property
    def speed(self) -> Vector:
        return np.asarray((self.share * self.mean_speed).sum(axis=1))

    @property
    def vector(self) -> Float[np.ndarray, "row 2"]:
        bearing = np.radians(self.direction)
        towards = -np.column_stack([np.sin(bearing), np.cos(bearing)]) * np.sinc(1 / len(bearing))
        return np.asarray((self.share * self.mean_speed) @ towards)

    def probability(
        self, speeds: Vector, angles_deg: Vector, course_deg: Vector, weight: Vector
    ) -> Float[np.ndarray, "speed angle"]:
        """Sum the rows' probabilities, by speed and by angle off each row's course."""
        shape = self.shape.astype(float)[..., None]
        scale = weibull_scale(np.maximum(self.mean_speed, 1e-3)[..., None], shape)
        by_speed = -np.diff(np.exp(-((_edges(speeds) / scale) ** shape)))
        width, step = 360 / len(self.direction), 360 / len(angles_deg)
        apart = wrap_180(self.direction[:, None] - course_deg[:, None, None] - angles_deg)
        overlap = np.clip((width + step) / 2 - np.abs(apart), 0, min(width, step))
        by_angle = overlap * (weight[:, None] * self.share / overlap.sum(axis=2))[..., None]
        return np.tensordot(by_speed, by_angle, ((0, 1), (0, 1)))
