"""Completing the keys of a device for one ship, and grouping identical devices."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import radians
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from seaward.core.errors import InputError
from seaward.inputs.device import DevicePart
from seaward.inputs.files import Files
from seaward.inputs.particulars import ShipParticulars
from seaward.kernels.arrays import pack_on_host
from seaward.kernels.devices.base import Device

Position = tuple[float, float]  # forward of midship, and to starboard

ASSUMED = "assumed for this kind of device"


class Body(NamedTuple):
    """The upright rectangle that stands for a device in the shading model [m above the water]."""

    bottom: float
    top: float
    width: float


@dataclass(frozen=True)
class Recipe:
    """A `Group.make` that gives its fields first, so that many ships' devices are built as one."""

    kernel: type[Device]
    fields: Callable[..., dict[str, Any]]  # all of them, from `count`, `x` and `y`

    def __call__(self, **place: float) -> Device:
        return pack_on_host(self.kernel, **self.fields(**place))


@dataclass(frozen=True)
class Group:
    """Identical devices, which share one setting and act at their common centre."""

    noun: str
    size: str
    positions: list[Position]
    body: Body | None  # None if it neither shades nor is shaded
    make: Callable[..., Device]  # from `count`, `x` and `y`
    generates: bool = False
    part: int = 0  # which of the ship's `DeviceSpec.parts` these come from

    @property
    def place(self) -> dict[str, float]:
        """The arguments of `make`."""
        x, y = map(fmean, zip(*self.positions, strict=True))
        return {"count": len(self.positions), "x": x, "y": y}

    def __str__(self) -> str:
        count = len(self.positions)
        return f"{count} {self.noun}{'s' * (count > 1)} {self.size}".strip()


@dataclass(frozen=True)
class DeviceBuilder:
    """Reads one kind's keys and records them in the ship's particulars, defaults as estimates."""

    spec: Any  # a WindDevice
    name: str  # "device", then "device2" and so on
    positions: list[Position]
    ship: ShipParticulars
    files: Files

    def __post_init__(self) -> None:
        if isinstance(self.spec, DevicePart):
            object.__setattr__(self, "spec", self.spec.device)

    def error(self, key: str, expected: str) -> InputError:
        return InputError(f"{self.name} {key}: expected {expected}")

    def value(self, key: str, default: float | None = None, method: str = ASSUMED) -> float:
        """The given value; or else `default`, or the class's default, recorded as estimated."""
        if (given := self.spec.given(key)) is not None:
            self.ship.values[f"{self.name}_{key}"] = float(given)
        if default is None:
            default = getattr(self.spec, key)
        return self.ship.estimate(f"{self.name}_{key}", default, method)

    def each(self, key: str, default: Sequence[float] = (), method: str = ASSUMED) -> list[float]:
        """As `value`, with one value for each device."""
        given = self.spec.given(key)
        values = given or getattr(self.spec, key) or default
        if not isinstance(values, tuple | list) or len(values) not in (1, self.spec.number):
            values = np.broadcast_to(values, self.spec.number).tolist()
        self.ship.values[f"{self.name}_{key}"] = fmean(values)
        if not given:
            self.ship.methods[f"{self.name}_{key}"] = method
        return list(values) * (self.spec.number if len(values) == 1 else 1)

    def bases(self, above_deck: float = 2.0) -> list[float]:
        """The height of each device's base above the water [m]."""
        method = f"{above_deck:g} m above the deck" if above_deck else "on the deck"
        return self.each("base_height_m", [self.ship.deck_height_m + above_deck], method)

    def limits(
        self,
        max_wind: float | None = None,
        min_angle_deg: float | None = None,
        max_angle_deg: float | None = None,
        method: str = ASSUMED,
    ) -> dict[str, float]:
        """The fields that every kernel has for its operating range and control."""
        least = self.value("min_angle_deg", min_angle_deg, method)
        most = self.value("max_angle_deg", max_angle_deg, method)
        if least >= most:
            raise self.error("min_angle_deg", "less than max_angle_deg")
        return {
            "max_wind": self.value("max_wind_m_s", max_wind, method),
            "min_angle": radians(least),
            "max_angle": radians(most) + 1e-6,
            "flat_out": 0.0,
        }

    def like(self, *sizes: Sequence[float]) -> dict[tuple[float, ...], list[Position]]:
        """The positions of the devices that share each set of sizes."""
        groups = defaultdict(list)
        for position, *size in zip(self.positions, *sizes, strict=True):
            groups[tuple(size)].append(position)
        return dict(groups)


def describe_groups(part: DeviceBuilder) -> Iterator[Group]:
    """The groups of identical devices among those of one kind."""
    yield from part.spec.groups(part)
