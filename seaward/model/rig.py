"""From a description of a ship's devices to the kernels' rig."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf, pi, radians
from typing import NamedTuple

import numpy as np

from kernels.arrays import pack
from kernels.devices.base import Rig
from kernels.devices.rotor import Rotor
from seaward.inputs.curves import RotorPolar, read_rotor_polar
from seaward.inputs.device import DeviceSpec
from seaward.inputs.files import Files
from seaward.model.particulars import Particulars
from seaward.model.rotor_polar import (
    ASPECT_RATIOS,
    ENDPLATE_RATIOS,
    HIGHEST_SPIN_RATIO,
    rotor_polar,
)
from seaward.notices import InputError

_RPM_AT_ONE_METRE = 900.0  # makers quote 180 rpm at 5 m
# The rule of Sogihara, Kume and Tsujimoto, which also leaves out rpm limit and drive power.
_FIXED_SPIN = {"max_spin_ratio": 4.0, "min_angle_deg": 30.0, "max_angle_deg": 165.0}
_BEST = {"max_spin_ratio": HIGHEST_SPIN_RATIO, "min_angle_deg": 0.0, "max_angle_deg": 180.0}


class _Size(NamedTuple):
    height: float
    diameter: float
    endplate: float
    base: float
    max_rpm: float


@dataclass(frozen=True)
class Rotors:
    """Checked and complete. Rotors of one size and height are worked as one at their centre."""

    positions: dict[_Size, list[tuple[float, float]]]
    polar: RotorPolar | None
    fixed_spin: bool
    control: dict[str, float]

    def __str__(self) -> str:
        return ", ".join(
            f"{len(at)} rotor{'s' * (len(at) > 1)} of {size.height:g} m by {size.diameter:g} m"
            for size, at in self.positions.items()
        )

    def build(self) -> Rig:
        return tuple(self._rotor(size, at) for size, at in self.positions.items())

    def _rotor(self, size: _Size, at: list[tuple[float, float]]) -> Rotor:
        polar = rotor_polar(size.endplate / size.diameter, size.height / size.diameter, self.polar)
        polar[:, 2] /= self.control["drive_efficiency"]
        x, y = np.mean(at, axis=0)
        return pack(
            Rotor,
            count=len(at),
            x=x,
            y=y,
            height=size.base + size.height / 2,
            flat_out=self.fixed_spin,
            area=size.height * size.diameter,
            radius=size.diameter / 2,
            polar=polar,
            max_spin_ratio=self.control["max_spin_ratio"],
            max_angular_speed=min(size.max_rpm, 1e6) * pi / 30,
            max_wind=self.control["max_wind_m_s"],
            min_angle=radians(self.control["min_angle_deg"]),
            max_angle=radians(self.control["max_angle_deg"]) + 1e-6,
        )


def _control(spec: DeviceSpec, polar: RotorPolar | None, p: Particulars) -> dict[str, float]:
    fixed = spec.control == "fixed_spin"
    defaults = {**(_FIXED_SPIN if fixed else _BEST), "max_wind_m_s": 30.0}
    # Without a power column the drive power comes from the default polar, and ends with it.
    highest = float(polar.spin_ratio[-1]) if polar else inf
    if not polar or polar.power is None:
        highest = min(highest, HIGHEST_SPIN_RATIO)
    if not fixed:
        defaults |= {"max_spin_ratio": highest, "drive_efficiency": 0.92}
    p.values |= {
        f"device_{k}": v
        for k in (*defaults, "drive_efficiency")
        if (v := getattr(spec, k)) is not None
    }
    for key, value in defaults.items():
        p.estimate(f"device_{key}", value, f"default of the {spec.control} control")
    control = {key: p.get(f"device_{key}", inf) for key in (*defaults, "drive_efficiency")}
    if control["max_spin_ratio"] > highest:
        raise InputError(
            f"device max_spin_ratio: expected at most {highest:g}, where the polar ends"
        )
    if control["min_angle_deg"] >= control["max_angle_deg"]:
        raise InputError("device min_angle_deg: expected less than max_angle_deg")
    if fixed and spec.drive_efficiency is None:
        message = (
            "The fixed-spin rule counts no drive power, so the saving and credit are too high."
        )
        p.flag("no_spin_power", message)
    elif polar and polar.power is None:
        p.flag(
            "spin_power_estimated", "The polar has no cp column; the default drive power is used."
        )
    return control


def _flag_shape(size: _Size, spin_ratio: float, p: Particulars) -> None:
    aspect, plate = size.height / size.diameter, size.endplate / size.diameter
    inside = ASPECT_RATIOS[0] <= aspect <= ASPECT_RATIOS[1] and plate <= ENDPLATE_RATIOS[1]
    if not inside:
        message = (
            f"A rotor of aspect ratio {aspect:.1f} and end plate ratio {plate:.1f} is beyond the "
            "data (2 to 8, and 1 to 3); the nearest shape's lift and drag are used."
        )
        p.flag("rotor_outside_data", message)
    elif spin_ratio > 3 and not np.allclose((aspect, plate), (6, 2)):
        message = (
            "The effect of the rotor's shape is known to a spin ratio of 3, and held above it."
        )
        p.flag("rotor_shape_extrapolated", message)


def describe_rotors(spec: DeviceSpec, p: Particulars, files: Files) -> Rotors | None:
    """Complete the rotors, and add their values to the ship's particulars. None if it has none."""
    count, length = spec.number, p["length_m"]
    p.values["device_count"] = count
    if not count:
        return None

    def each(
        key: str, given: tuple[float, ...] | None, default: list[float], method: str
    ) -> list[float]:
        values = list(np.broadcast_to(given or default, count).tolist())
        p.values[f"device_{key}"] = float(np.mean(values))
        if not given:
            p.methods[f"device_{key}"] = method
        return values

    heights, diameters = (
        each("height_m", spec.height_m, [], ""),
        each("diameter_m", spec.diameter_m, [], ""),
    )
    plates = each(
        "endplate_diameter_m", spec.endplate_diameter_m, [2 * d for d in diameters], "2 diameters"
    )
    bases = each(
        "base_height_m", spec.base_height_m, [p["deck_height_m"] + 2], "2 m above the deck"
    )
    rpms = [inf] * count
    if spec.max_rpm or spec.control == "best":
        rpms = each(
            "max_rpm", spec.max_rpm, [_RPM_AT_ONE_METRE / d for d in diameters], "900/diameter"
        )
    along = spec.x_m or (spec.x_ratio and tuple(length * ratio for ratio in spec.x_ratio))
    xs = each("x_m", along, [0.05 * length], "centred on the cargo deck")
    ys = each("y_m", spec.y_m, [0.0], "on the centreline")
    if max(map(abs, xs)) > p["length_overall_m"] / 2 or max(map(abs, ys)) > p["beam_m"] / 2:
        raise InputError(
            f"device position: expected x within {p['length_overall_m'] / 2:.0f} m of midship "
            f"and y within {p['beam_m'] / 2:.1f} m of the centreline"
        )
    if any(plate < diameter for plate, diameter in zip(plates, diameters, strict=True)):
        raise InputError("device endplate_diameter_m: expected at least diameter_m")
    if max(heights) > length or max(diameters) > p["beam_m"]:
        raise InputError("device size: expected a rotor lower than the ship is long, and narrower")

    polar = read_rotor_polar(files, spec.polar_file) if spec.polar_file else None
    control = _control(spec, polar, p)
    positions = defaultdict(list)
    for *size, x, y in zip(heights, diameters, plates, bases, rpms, xs, ys, strict=True):
        positions[_Size(*size)].append((x, y))
    if polar is None:
        for kind in positions:
            _flag_shape(kind, control["max_spin_ratio"], p)
    if count > 1:
        p.flag("no_device_interaction", "Rotors are taken not to shade each other.")
    return Rotors(dict(positions), polar, spec.control == "fixed_spin", control)
