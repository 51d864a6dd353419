"""Flettner rotors."""

from collections.abc import Iterator
from functools import partial
from math import inf, isclose, pi
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from seaward.devices.base import MAX_ANGLE, MAX_WIND, MIN_ANGLE, ParkedDrag, WindDevice
from seaward.devices.builder import Body, DeviceBuilder, Group, Recipe
from seaward.devices.rotor_polar import (
    ASPECT_RATIOS,
    ENDPLATE_RATIOS,
    HIGHEST_SPIN_RATIO,
    rotor_polar,
)
from seaward.inputs.curves import RotorPolar, read_rotor_polar
from seaward.inputs.device_kinds import Angle, Sizes
from seaward.inputs.particulars import ShipParticulars
from seaward.inputs.spec import Fraction, Location, Positive, keyword
from seaward.kernels.devices import rotor as kernel

_RPM_AT_ONE_METRE = 900.0  # makers quote 180 rpm at 5 m


class _Size(NamedTuple):
    height: float
    diameter: float
    endplate: float
    base: float
    max_rpm: float


def _rotor(
    size: _Size, own: RotorPolar | None, efficiency: float, parked: float | None, **fields: Any
) -> dict[str, Any]:
    polar = rotor_polar(size.endplate / size.diameter, size.height / size.diameter, own)
    polar[:, 2] /= efficiency
    if parked is not None:
        polar[0, 1] = parked
    return fields | {
        "height": size.base + size.height / 2,
        "area": size.height * size.diameter,
        "radius": size.diameter / 2,
        "polar": polar,
        "max_angular_speed": min(size.max_rpm, 1e6) * pi / 30,
    }


def _control(part: DeviceBuilder, polar: RotorPolar | None) -> tuple[float, dict[str, float]]:
    """The drive's efficiency, and the kernel's limits.

    `fixed_spin` is the rule of Sogihara, Kume and Tsujimoto, which has no drive power.
    """
    fixed, method = part.spec.control == "fixed_spin", f"default of the {part.spec.control} control"
    # Without a power column the drive power comes from the default polar, and ends with it.
    highest = float(polar.spin_ratio[-1]) if polar else inf
    if not polar or polar.power is None:
        highest = min(highest, HIGHEST_SPIN_RATIO)
    spin = part.value("max_spin_ratio", 4.0 if fixed else highest, method)
    if spin > highest:
        raise part.error("max_spin_ratio", f"at most {highest:g}, where the polar ends")
    limits = part.limits(None, *((30.0, 165.0) if fixed else (0.0, 180.0)), method=method)
    limits |= {"max_spin_ratio": spin, "flat_out": fixed}
    if fixed and part.spec.given("drive_efficiency") is None:
        message = (
            "The fixed-spin rule counts no drive power, so the saving and credit are too high."
        )
        part.ship.flag("no_spin_power", message)
        return inf, limits
    if polar and polar.power is None:
        message = "The polar has no cp column; the default drive power is used."
        part.ship.flag("spin_power_estimated", message)
    return part.value("drive_efficiency", method=method), limits


def _flag_shape(size: _Size, spin_ratio: float, p: ShipParticulars) -> None:
    aspect, plate = size.height / size.diameter, size.endplate / size.diameter
    inside = ASPECT_RATIOS[0] <= aspect <= ASPECT_RATIOS[1] and plate <= ENDPLATE_RATIOS[1]
    if not inside:
        message = (
            f"A rotor of aspect ratio {aspect:.1f} and end plate ratio {plate:.1f} is beyond the "
            "data (2 to 8, and 1 to 3); the nearest shape's lift and drag are used."
        )
        p.flag("rotor_outside_data", message)
    elif spin_ratio > 3 and not (
        isclose(aspect, 6, rel_tol=1e-5) and isclose(plate, 2, rel_tol=1e-5)
    ):
        message = (
            "The effect of the rotor's shape is known up to a spin ratio of 3, and is taken to "
            "stay the same above it."
        )
        p.flag("rotor_shape_extrapolated", message)


class Rotor(WindDevice, kind="rotor"):
    """Flettner rotors: spinning cylinders that give lift by the Magnus effect.

    Lift, drag and power follow the polynomials of [1]_ in the spin ratio, which is the surface
    speed over the apparent wind speed. They are scaled for the rotor's shape by the results of
    [2]_. `WindDevice` has the keys for number, position and operating range.

    Parameters
    ----------
    height_m, diameter_m : float or list of float
        Height and diameter of the cylinder [m].
    endplate_diameter_m : float or list of float, optional
        Diameter of the top disc [m]. By default two diameters.
    max_rpm : float or list of float, optional
        Highest speed of rotation [rpm]. By default 900 divided by the diameter in m.
    max_spin_ratio : float, optional
        Highest spin ratio [-]. By default 5, or the end of `polar_file`.
    drive_efficiency : float, default 0.92
        Shaft power over electric power [-].
    control : {"best", "fixed_spin"}, default "best"
        Choose the spin for the least fuel, or hold a spin ratio of 4 from 30° to 165°.
    parked_drag : float, optional
        Drag coefficient at rest [-]. By default the polar's.
    polar_file : path, optional
        A table of ``spin_ratio``, ``cl``, ``cd`` and optionally ``cp``, to replace the default.

    Notes
    -----
    Valid for spin ratios up to 5, aspect ratios of 2 to 8 and end plates of 1 to 3 diameters.
    Other shapes are flagged. Coefficients are on height times diameter.

    References
    ----------
    .. [1] Tillig and Ringsberg (2020), "Design, operation and analysis of wind-assisted cargo
       ships".
    .. [2] De Marco et al. (2016), "Flettner rotor concept for marine applications: a systematic
       study".
    """

    height_m: Sizes = Field(description="Height of the cylinder.")
    diameter_m: Sizes = Field(description="Diameter of the cylinder.")
    endplate_diameter_m: Sizes | None = Field(
        default=None, description="Diameter of the top disc. If left out, two diameters."
    )
    max_rpm: Sizes | None = Field(
        default=None,
        description="Highest speed of rotation. If left out, 900 over the diameter in m.",
    )
    max_spin_ratio: Annotated[float, Field(gt=0, le=10)] | None = Field(
        default=None,
        description="Highest surface speed over apparent wind speed. If left out, 5 or the end of "
        "`polar_file`; 4 with `fixed_spin`.",
    )
    drive_efficiency: Fraction = Field(default=0.92, description="Shaft power over electric power.")
    control: Annotated[Literal["best", "fixed_spin"], keyword()] = Field(
        default="best",
        description="`best` chooses the spin for the least fuel. `fixed_spin` holds "
        "`max_spin_ratio`, and counts drive power only if `drive_efficiency` is given.",
    )
    parked_drag: ParkedDrag | None = Field(
        default=None,
        description="Drag coefficient at rest; 0 if it folds down. If left out, the polar's.",
    )
    polar_file: Location | None = Field(
        default=None, description="Your own polar: `spin_ratio`, `cl`, `cd` and optionally `cp`."
    )
    max_wind_m_s: Positive = Field(default=30.0, description=MAX_WIND)
    min_angle_deg: Angle | None = Field(
        default=None, description=f"{MIN_ANGLE} If left out, 0; 30 with `fixed_spin`."
    )
    max_angle_deg: Angle | None = Field(
        default=None, description=f"{MAX_ANGLE} If left out, 180; 165 with `fixed_spin`."
    )

    def groups(self, part: DeviceBuilder) -> Iterator[Group]:
        heights, diameters = part.each("height_m"), part.each("diameter_m")
        plates = part.each("endplate_diameter_m", [2 * d for d in diameters], "2 diameters")
        bases, rpms = part.bases(), [inf] * self.number
        if self.max_rpm or self.control == "best":
            rpms = part.each("max_rpm", [_RPM_AT_ONE_METRE / d for d in diameters], "900/diameter")
        if any(plate < diameter for plate, diameter in zip(plates, diameters, strict=True)):
            raise part.error("endplate_diameter_m", "at least diameter_m")
        if max(heights) > part.ship.length_m or max(diameters) > part.ship.beam_m:
            raise part.error(
                "size", "a height below the ship's length and a diameter below its beam"
            )
        polar = read_rotor_polar(part.files, self.polar_file) if self.polar_file else None
        efficiency, limits = _control(part, polar)
        for values, at in part.like(heights, diameters, plates, bases, rpms).items():
            size = _Size(*values)
            if polar is None:
                _flag_shape(size, limits["max_spin_ratio"], part.ship)
            fields = partial(_rotor, size, polar, efficiency, self.parked_drag, **limits)
            yield Group(
                "rotor",
                f"of {size.height:g} m by {size.diameter:g} m",
                at,
                Body(size.base, size.base + size.height, size.diameter),
                Recipe(kernel.Rotor, fields),
            )
