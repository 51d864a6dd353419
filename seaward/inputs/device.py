"""Wind devices as an owner describes them. docs/devices.md describes each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from seaward.inputs.spec import AsList, Fraction, Location, NonNegative, Positive, Spec, keyword

Kind = Literal[
    "rotor",
    "hard_sail",
    "soft_sail",
    "suction_wing",
    "polar",
    "kite",
    "wing_hull",
    "force_matrix",
    "turbine",
    "none",
]

# One value for all the devices, or one for each.
Sizes = Annotated[tuple[Positive, ...], AsList, Field(min_length=1)]
Offsets = Annotated[tuple[float, ...], AsList, Field(min_length=1)]
Angle = Annotated[float, Field(ge=0, le=180)]
WindLimit = Annotated[float, Field(ge=0, le=60)]

PER_DEVICE = (
    "height_m",
    "diameter_m",
    "endplate_diameter_m",
    "chord_m",
    "base_height_m",
    "max_rpm",
    "x_m",
    "x_ratio",
    "y_m",
)
LISTS = (*PER_DEVICE, "speed_up", "speed_up_angles_deg")

_PLACED = "count base_height_m x_m x_ratio y_m max_wind_m_s min_angle_deg max_angle_deg"
_SAIL = f"{_PLACED} height_m chord_m area_m2 polar_file parked_drag max_force_kn"
_POWERED = f"{_SAIL} max_power_kw drive_efficiency"
_KEYS = {
    "rotor": f"{_PLACED} height_m diameter_m endplate_diameter_m polar_file parked_drag control "
    "max_rpm max_spin_ratio drive_efficiency",
    "hard_sail": f"{_SAIL} max_lift",
    "soft_sail": _SAIL,
    "suction_wing": _POWERED,
    "polar": _POWERED,
    "kite": f"{_PLACED} area_m2 flight_height_m tether_length_m max_lift lift_to_drag max_force_kn "
    "pattern_width_deg pattern_height_deg min_wind_m_s min_launch_wind_m_s max_launch_wind_m_s",
    "wing_hull": "count head_drag suction_share polar_file",
    "force_matrix": f"{_PLACED} height_m force_file side_force_file power_file matrix_speed_kn",
    "turbine": f"{_PLACED} height_m diameter_m rated_power_kw min_wind_m_s max_tip_speed_m_s "
    "drive_efficiency tower_diameter_m parked_drag speed_up speed_up_angles_deg curve_file "
    "blade_file airfoil_file blade_count file_diameter_m",
    "none": "count",
}
_NEEDS = {  # one of each list
    "rotor": (["height_m"], ["diameter_m"]),
    "hard_sail": (["height_m"], ["chord_m", "area_m2"]),
    "soft_sail": (["height_m"], ["chord_m", "area_m2"]),
    "suction_wing": (["height_m"], ["chord_m", "area_m2"]),
    "polar": (["height_m"], ["chord_m", "area_m2"], ["polar_file"]),
    "kite": (["area_m2"],),
    "force_matrix": (["force_file"], ["matrix_speed_kn"]),
    "turbine": (["diameter_m"],),
}
_KIND_SYNONYMS = keyword(
    flettner="rotor",
    rotor_sail="rotor",
    wing_sail="hard_sail",
    rigid_sail="hard_sail",
    suction_sail="suction_wing",
    wind_turbine="turbine",
)


class DevicePart(Spec):
    """Devices of one kind."""

    kind: Annotated[Kind, _KIND_SYNONYMS]
    count: Annotated[int, Field(ge=0, le=100)] | None = None
    height_m: Sizes | None = None  # of a turbine: its hub, above the base
    diameter_m: Sizes | None = None
    endplate_diameter_m: Sizes | None = None
    chord_m: Sizes | None = None
    area_m2: Positive | None = None
    base_height_m: Sizes | None = None  # above the water
    x_m: Offsets | None = None  # forward of midship; taken before x_ratio
    x_ratio: Offsets | None = None  # the same, over the ship's length
    y_m: Offsets | None = None  # to starboard
    polar_file: Location | None = None
    parked_drag: Annotated[float, Field(ge=0, le=2)] | None = None  # 0 if it stows
    max_lift: Annotated[float, Field(ge=0.3, le=3)] | None = None

    control: Annotated[Literal["best", "fixed_spin"], keyword()] = "best"
    max_rpm: Sizes | None = None
    max_spin_ratio: Annotated[float, Field(gt=0, le=10)] | None = None
    min_wind_m_s: WindLimit | None = None  # apparent
    max_wind_m_s: Positive | None = None
    min_angle_deg: Angle | None = None
    max_angle_deg: Angle | None = None
    max_force_kn: Positive | None = None
    max_power_kw: Positive | None = None
    drive_efficiency: Fraction | None = None

    flight_height_m: Positive | None = None  # above the water
    tether_length_m: Annotated[float, Field(ge=20, le=2000)] | None = None
    lift_to_drag: Annotated[float, Field(ge=1.5, le=15)] | None = None
    pattern_width_deg: Annotated[float, Field(ge=1, le=90)] | None = None
    pattern_height_deg: Annotated[float, Field(ge=1, le=40)] | None = None
    min_launch_wind_m_s: WindLimit | None = None
    max_launch_wind_m_s: WindLimit | None = None

    head_drag: Annotated[float, Field(gt=0, le=1.5)] | None = None
    suction_share: Annotated[float, Field(ge=0, le=1)] | None = None

    force_file: Location | None = None
    side_force_file: Location | None = None
    power_file: Location | None = None
    matrix_speed_kn: Annotated[float, Field(ge=0, le=45)] | None = None

    rated_power_kw: Positive | None = None
    max_tip_speed_m_s: Annotated[float, Field(ge=30, le=130)] | None = None
    tower_diameter_m: NonNegative | None = None  # the mean
    speed_up: Annotated[tuple[Annotated[float, Field(ge=0.2, le=2)], ...], AsList] | None = None
    speed_up_angles_deg: Annotated[tuple[Angle, ...], AsList] | None = None
    curve_file: Location | None = None
    blade_file: Location | None = None
    airfoil_file: Location | None = None
    blade_count: Annotated[int, Field(ge=1, le=8)] | None = None
    file_diameter_m: Positive | None = None  # that the curve or blade file is for

    @property
    def number(self) -> int:
        if self.kind == "none":
            return 0
        if self.count is not None:
            return self.count
        return max(len(getattr(self, key) or (0,)) for key in PER_DEVICE)

    def takes(self, key: str) -> bool:
        """Whether a key means anything for this kind. Keys of the whole rig always do."""
        return (
            key == "kind" or key not in DevicePart.model_fields or key in _KEYS[self.kind].split()
        )

    @property
    def stray_keys(self) -> list[str]:
        return [key for key in self.model_dump(exclude_defaults=True) if not self.takes(key)]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        needs = _NEEDS.get(self.kind, ())
        if not all(any(getattr(self, key) is not None for key in keys) for keys in needs):
            listed = " and ".join(" or ".join(keys) for keys in needs)
            raise ValueError(f"a {self.kind.replace('_', ' ')} needs {listed}")
        for key in PER_DEVICE:
            values = getattr(self, key)
            if self.number and values and len(values) not in (1, self.number):
                raise ValueError(f"{key} has {len(values)} values; expected 1 or {self.number}")
        return self


def _as_parts(value: Any) -> Any:
    return (value,) if isinstance(value, dict) else value or ()


class DeviceSpec(DevicePart):
    """All of a ship's devices: those of the first kind, and any others under `also`."""

    also: Annotated[tuple[DevicePart, ...], BeforeValidator(_as_parts), Field(max_length=8)] = ()
    shading: bool = True

    @property
    def parts(self) -> list[DevicePart]:
        return [part for part in (self, *self.also) if part.number]
