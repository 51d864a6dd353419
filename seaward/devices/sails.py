"""What hard and soft sails, suction wings and sails with a user's polar have in common."""

from collections.abc import Iterator
from functools import lru_cache, partial
from math import inf
from typing import Any, ClassVar, Self

import numpy as np
import scipy
from jaxtyping import Float
from pydantic import Field, model_validator

from seaward.core.arrays import Vector
from seaward.devices import sail_polars
from seaward.devices.base import ParkedDrag, WindDevice
from seaward.devices.builder import Body, DeviceBuilder, Group, Recipe
from seaward.devices.sail_polars import TRIM_NODES, Trims
from seaward.inputs.device_curves import SailPolar, read_sail_polar
from seaward.inputs.device_kinds import Sizes
from seaward.inputs.spec import Location, Positive
from seaward.kernels.constants import AIR_DENSITY
from seaward.kernels.devices.sail import SPEED_STEP, Sail

SPEEDS = SPEED_STEP * np.arange(241)

POLAR_FILE = (
    "Your own polar: `alpha_deg`, `cl` and `cd`; or, already trimmed, `wind_angle_deg` with `cl` "
    "and `cd`, or with `cx` and `cy`. `cp` is optional."
)
PARKED_DRAG = "Drag coefficient when parked; 0 if the sail folds down."


def max_force(default_kn_m2: float | None) -> str:
    """The description of the key max_force_kn."""
    default = f"{default_kn_m2:g} for each m²" if default_kn_m2 else "there is no limit"
    return f"Largest force on one sail, to which it is eased. If left out, {default} [kN]."


def _reach(
    polar: Float[np.ndarray, "3 angle trim"], area: float, max_force: float, max_power: float
) -> Float[np.ndarray, "speed angle"]:
    """The highest setting that keeps within the limits on force and power, in each wind."""
    speeds = np.maximum(SPEEDS, SPEED_STEP)
    force = 0.5 * AIR_DENSITY * area * speeds**2
    settings, reach = np.linspace(0, 1, TRIM_NODES), np.ones((len(SPEEDS), polar.shape[1]))
    for needed, most in (
        (np.hypot(polar[0], polar[1]), max_force / force),
        (polar[2], max_power / (force * speeds)),
    ):
        rising = np.maximum.accumulate(needed, axis=1)
        reach = np.minimum(reach, np.transpose([np.interp(most, row, settings) for row in rising]))
    # Between two angles the polar is a blend of both, so each keeps to its neighbours' limits.
    return np.asarray(scipy.ndimage.minimum_filter1d(reach, 3, axis=1))


@lru_cache(maxsize=64)
def _tables(
    trims: bytes, shape: tuple[int, ...], parked_drag: float, *limits: float
) -> tuple[np.ndarray, np.ndarray]:
    """A sail's polar and reach are slow to make, and the same on every ship and in every number."""
    polar = sail_polars.by_setting(np.frombuffer(trims).reshape(shape), parked_drag)
    return polar, _reach(polar, *limits)


def _sail(
    trims: Trims, parked_drag: float, area: float, max_force: float, max_power: float, **fields: Any
) -> dict[str, Any]:
    key = np.asarray(trims, float).tobytes(), trims.shape
    polar, reach = _tables(*key, parked_drag, area, max_force, max_power)
    return fields | {"area": area, "polar": polar, "reach": reach}


class SailDevice(WindDevice):
    """The keys and the trimming that all kinds of sail share."""

    noun: ClassVar[str] = "sail"
    force_kn_m2: ClassVar[float | None] = None  # the default of max_force_kn, for each m²
    power_kw_m2: ClassVar[float | None] = None  # the same for max_power_kw

    height_m: Sizes = Field(description="Span of the sail, from its base to its top.")
    chord_m: Sizes | None = Field(default=None, description="Mean chord. Give this or `area_m2`.")
    area_m2: Positive | None = Field(
        default=None, description="Area of one sail. Give this or `chord_m`."
    )
    polar_file: Location | None = Field(default=None, description=POLAR_FILE)
    parked_drag: ParkedDrag | None = Field(default=0.05, description=PARKED_DRAG)
    max_force_kn: Positive | None = Field(default=None, description=max_force(None))

    @model_validator(mode="after")
    def _has_size(self) -> Self:
        if not (self.chord_m or self.area_m2):
            raise ValueError(f"a {self.noun} needs chord_m or area_m2")
        return self

    def default_trims(self, part: DeviceBuilder, aspect_ratio: float, parked_drag: float) -> Trims:
        """Lift, drag and power coefficients at each trim, when there is no `polar_file`."""
        raise NotImplementedError

    def power_coefficient(self, part: DeviceBuilder, own: SailPolar) -> Vector:
        """The power coefficient at each row of the user's polar."""
        return np.zeros_like(own.lift) if own.power is None else own.power

    def efficiency(self, part: DeviceBuilder, own: SailPolar | None) -> float:
        """The polar's power over the electric power."""
        return 1.0

    def _limit(self, part: DeviceBuilder, key: str, per_m2: float | None, area: float) -> float:
        """A limit in SI units, given for each device or else in proportion to its area."""
        if self.given(key) is not None:
            return 1000 * part.value(key)
        if per_m2 is None:
            return inf
        part.value(key, per_m2 * area, f"{per_m2:g} for each m² of sail")
        return 1000 * per_m2 * area

    def groups(self, part: DeviceBuilder) -> Iterator[Group]:
        heights, length = part.each("height_m"), part.ship.length_m
        if self.chord_m and self.area_m2:
            raise part.error("size", "chord_m or area_m2, not both")
        if self.polar_file and self.given("max_lift"):
            raise part.error("max_lift", "no value, since polar_file gives the lift")
        by_area = [(self.area_m2 or 0) / height for height in heights]
        chords = part.each("chord_m", by_area, "area over height")
        if max(heights) > length or max(chords) > length / 2:
            raise part.error(
                "size", "a height below the ship's length, and a chord below half of it"
            )
        own = read_sail_polar(part.files, self.polar_file) if self.polar_file else None
        if own and self.parked_drag is None:
            least = max(float(own.drag.min()), 0.0)
            parked = part.value("parked_drag", least, "the polar's least drag")
        else:
            parked = part.value("parked_drag")
        efficiency, limits = self.efficiency(part, own), part.limits()
        for (height, chord, base), at in part.like(heights, chords, part.bases()).items():
            if own:
                rows = np.column_stack([own.lift, own.drag, self.power_coefficient(part, own)])
                trims = (
                    sail_polars.reefed(own.angle_deg, rows, parked) if own.trimmed else rows[None]
                )
            else:
                trims = self.default_trims(part, height / chord, parked)
            area, trims = height * chord, trims / (1.0, 1.0, efficiency)
            force = self._limit(part, "max_force_kn", self.force_kn_m2, area)
            power = self._limit(part, "max_power_kw", self.power_kw_m2, area)
            fields = partial(
                _sail, trims, parked, area, force, power, height=base + height / 2, **limits
            )
            yield Group(
                self.noun,
                f"of {height:g} m by {chord:.3g} m",
                at,
                Body(base, base + height, chord),
                Recipe(Sail, fields),
            )
