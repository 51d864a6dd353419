"""A made-up ocean of wind belts and travelling lows, for trying Seaward with no weather file.

Its constants are round numbers of the right size. It is not a climatology.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from jaxtyping import Bool, Float, Int

from seaward.core.angles import wrap_180
from seaward.core.arrays import Vector
from seaward.core.errors import InputError
from seaward.core.geodesy import RADIUS, to_points
from seaward.inputs.config import WeatherSpec
from seaward.kernels.backend import for_blocks
from seaward.kernels.constants import DAY, HOUR
from seaward.kernels.synthetic_wind import WINTER, synthetic_wind
from seaward.weather.source import Source

FIRST_TIME = np.datetime64("2019-03-01T12", "s")

_SCHEME = "synthetic://"
_EPOCH = np.datetime64("0001-01-15", "s")  # midwinter in the north
_YEAR, _STEP = 365.2425 * DAY, np.timedelta64(3, "h")
_BIRTHS, _LIFE = 18 * HOUR, 6 * DAY  # the time between new lows in a hemisphere, and their life
_TIMES, _POINTS = 16, 1024  # in one call of the kernel


@lru_cache(maxsize=4096)
def _low(seed: int, hemisphere: int, number: int) -> Vector:
    """Draw a low's first position [deg], eastward speed [deg/day], radius [m] and wind [m/s]."""
    random = np.random.default_rng([seed, hemisphere + 1, number])
    return random.uniform((32, 0, 8, 5e5, 7), (50, 360, 15, 9e5, 15))


def _lows(seed: int, seconds: Vector, season: Vector) -> Float[np.ndarray, "time 2 low 5"]:
    """Give the lows at each time, as `synthetic_wind` takes them."""
    hemisphere = np.array([1, -1])[:, None]
    number = (seconds // _BIRTHS).astype(int)[:, None] - np.arange(int(_LIFE / _BIRTHS))
    born, index = np.unique(number, return_inverse=True)
    drawn = np.array([[_low(seed, side, one) for one in born.tolist()] for side in (1, -1)])
    north, east, pace, radius, peak = drawn[:, index.reshape(number.shape)].transpose(3, 1, 0, 2)
    days = ((seconds[:, None] - number * _BIRTHS) / DAY)[:, None]
    centres = to_points(hemisphere * (north + 2 * days), east + pace * days)
    peak *= np.sin(np.pi * days * DAY / _LIFE) * (1 + WINTER * hemisphere * season[:, None, None])
    rest = np.stack([radius / RADIUS, hemisphere * peak], axis=-1)
    return np.concatenate([centres, rest], axis=-1, dtype=np.float32)


def _in_whole_blocks(values: np.ndarray, size: int) -> np.ndarray:
    return values.take(np.arange(len(values) + -len(values) % size), mode="clip")


@dataclass(frozen=True)
class Ocean(Source):
    seed: int

    @property
    def axes(self) -> tuple[Vector, Vector]:
        return np.array([-90.0, 90.0]), np.array([-180.0, 180.0])

    def covers(self, latitude: Vector, longitude: Vector) -> Bool[np.ndarray, " point"]:
        return np.ones(len(latitude), bool)

    def sample(
        self, latitude: Vector, longitude: Vector, steps: Int[np.ndarray, " time"]
    ) -> Float[np.ndarray, "time point 2"]:
        seconds = (self.times[_in_whole_blocks(steps, _TIMES)] - _EPOCH) / np.timedelta64(1, "s")
        season = np.cos(2 * np.pi * seconds / _YEAR)
        lows, season = _lows(self.seed, seconds, season), season.astype(np.float32)
        degrees = np.array([_in_whole_blocks(x, _POINTS) for x in (latitude, wrap_180(longitude))])
        angles = np.radians(degrees).astype(np.float32)
        places = np.concatenate([degrees[:1], np.sin(angles), np.cos(angles)], dtype=np.float32)
        kernel = for_blocks(synthetic_wind)
        wind = np.empty((len(latitude), len(steps), 2), np.float32)
        for point in range(0, len(latitude), _POINTS):
            some = np.ascontiguousarray(places[:, point : point + _POINTS])
            for time in range(0, len(steps), _TIMES):
                during = slice(time, time + _TIMES)
                found = np.asarray(kernel(some, lows[during], season[during]))
                block = wind[point : point + _POINTS, during]
                block[:] = found[: len(block), : block.shape[1]]
        return wind.swapaxes(0, 1)


def is_synthetic(url: str) -> bool:
    return url.startswith(_SCHEME)


def synthetic_ocean(url: str, spec: WeatherSpec) -> Source:
    """Make the wind for the period in `spec`, or else for 420 days: a year and a long voyage."""
    if not (seed := url.removeprefix(_SCHEME)).isdecimal():
        raise InputError(f"weather.file: expected a seed, as in {_SCHEME}0; got {url}")
    start = np.datetime64(spec.start, "s") if spec.start else FIRST_TIME
    end = np.datetime64(spec.end, "s") if spec.end else start + np.timedelta64(420, "D")
    times = np.arange(start, max(start, end) + _STEP, _STEP)
    return Ocean(url, (), times, np.asarray, int(seed))
