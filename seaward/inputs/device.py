"""Wind devices as an owner describes them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from seaward.inputs.spec import AsList, Fraction, Location, Positive, Spec, keyword

# One value for all the devices, or one for each.
Sizes = Annotated[tuple[Positive, ...], AsList, Field(min_length=1)]
Offsets = Annotated[tuple[float, ...], AsList, Field(min_length=1)]

PER_DEVICE = (
    "height_m",
    "diameter_m",
    "endplate_diameter_m",
    "base_height_m",
    "max_rpm",
    "x_m",
    "x_ratio",
    "y_m",
)


class DeviceSpec(Spec):
    kind: Annotated[Literal["rotor", "none"], keyword()]
    count: Annotated[int, Field(ge=0, le=100)] | None = None
    height_m: Sizes | None = None
    diameter_m: Sizes | None = None
    endplate_diameter_m: Sizes | None = None
    base_height_m: Sizes | None = None  # above the water
    x_m: Offsets | None = None  # forward of midship; taken before x_ratio
    x_ratio: Offsets | None = None  # the same, over the ship's length
    y_m: Offsets | None = None  # to starboard
    polar_file: Location | None = None

    control: Annotated[Literal["best", "fixed_spin"], keyword()] = "best"
    max_rpm: Sizes | None = None
    max_spin_ratio: Annotated[float, Field(gt=0, le=10)] | None = None
    max_wind_m_s: Positive | None = None  # apparent
    min_angle_deg: Annotated[float, Field(ge=0, le=180)] | None = None
    max_angle_deg: Annotated[float, Field(ge=0, le=180)] | None = None
    drive_efficiency: Fraction | None = None

    @property
    def number(self) -> int:
        if self.kind == "none":
            return 0
        if self.count is not None:
            return self.count
        return max(len(getattr(self, key) or (0,)) for key in PER_DEVICE)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.kind == "rotor" and not (self.height_m and self.diameter_m):
            raise ValueError("a rotor needs height_m and diameter_m")
        for key in PER_DEVICE:
            values = getattr(self, key)
            if self.number and values and len(values) not in (1, self.number):
                raise ValueError(f"{key} has {len(values)} values; expected 1 or {self.number}")
        return self
