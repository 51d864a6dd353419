"""All of a ship's devices: checked against the ship, then built as the kernels' rig."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import jax
import numpy as np

from seaward.core.errors import InputError
from seaward.devices.base import WindDevice
from seaward.devices.builder import DeviceBuilder, Group, Recipe, describe_groups
from seaward.devices.built_in import BUILT_IN
from seaward.devices.layout import lay_out
from seaward.devices.shading import flag_shading, influences
from seaward.inputs.device import DeviceSpec
from seaward.inputs.files import Files
from seaward.inputs.particulars import ShipParticulars
from seaward.kernels.arrays import pack_on_host
from seaward.kernels.by_ship import take
from seaward.kernels.devices.base import Device, Rig, Shading

_ORDER = {cls.kind: i for i, cls in enumerate(BUILT_IN)}
_MOST_GROUPS = 12  # each adds to the time that compiling takes


@dataclass(frozen=True)
class DeviceSet:
    """All of a ship's devices, checked and complete."""

    groups: tuple[Group, ...]
    shading: bool

    def __str__(self) -> str:
        return ", ".join(map(str, self.groups)) or "none"

    def apart(self) -> tuple["DeviceSet", "DeviceSet"]:
        """The devices that drive the ship, and those that generate."""
        if not any(group.generates for group in self.groups):
            return self, _NO_DEVICES  # the same object, so that her rig is not built again
        driving, generating = (
            replace(self, groups=tuple(g for g in self.groups if g.generates == generates))
            for generates in (False, True)
        )
        return driving, generating

    def build(self) -> Rig:
        """The kernels' model of the devices, one for each group."""
        rig: Rig = jax.device_put(self.build_on_host())
        return rig

    def build_on_host(self) -> Rig:
        """The same with NumPy leaves, so that many ships' rigs can be joined first."""
        ((_, rig),) = build_together([self])
        return take(rig, (0, ...))


def _shaded(devices: Rig, outfits: Sequence[DeviceSet]) -> Rig:
    """Even a lone device has a table, so that its count does not change the rig's shape."""
    rig, counted = [], np.array([outfit.shading for outfit in outfits])[:, None, None, None]
    for i, device in enumerate(devices):
        targets = [(outfit.groups[i], outfit.groups) for outfit in outfits]
        spans = [own.body.top - own.body.bottom if own.body else 1.0 for own, _ in targets]
        shading = pack_on_host(Shading, influence=influences(targets) * counted, span=spans)
        rig.append(replace(device, shading=shading))
    return tuple(rig)


def _unpacked(group: Group) -> tuple[type[Device] | None, Any]:
    """The group's kernel class and its fields; or None and its whole model, if it has no recipe."""
    if isinstance(make := group.make, Recipe):
        return make.kernel, make.fields(**group.place)
    return None, make(**group.place)


def build_together(outfits: Sequence[DeviceSet]) -> list[tuple[list[int], Rig]]:
    """Build sets of devices, and stack those whose arrays have like shapes.

    Returns the positions of each such kind of set, and their rig with a leading axis along those.
    """
    alike: dict[Any, dict[int, list[Any]]] = defaultdict(dict)
    for i, outfit in enumerate(outfits):
        parts = list(map(_unpacked, outfit.groups))
        leaves, structure = jax.tree.flatten([part for _, part in parts])
        shapes = tuple([getattr(leaf, "shape", ()) for leaf in leaves])
        alike[tuple(kernel for kernel, _ in parts), structure, shapes][i] = leaves
    kinds = []
    for (kernels, structure, _), members in alike.items():
        stacked = structure.unflatten(map(np.array, zip(*members.values(), strict=True)))
        devices = tuple(
            pack_on_host(kernel, **part) if kernel else part
            for kernel, part in zip(kernels, stacked, strict=True)
        )
        kinds.append((list(members), _shaded(devices, [outfits[i] for i in members])))
    return kinds


_NO_DEVICES = DeviceSet((), shading=False)


def devices_by_name(spec: DeviceSpec) -> dict[str, WindDevice]:
    """Check a ship's kinds of device, and give them as `device`, `device2` and so on."""
    specs = {f"device{i + 1}" if i else "device": part for i, part in enumerate(spec.parts)}
    for name, part in specs.items():
        if stray := part.stray_keys:
            raise InputError(
                f"{name} {', '.join(stray)}: expected no value for a {part.kind.replace('_', ' ')}"
            )
    if sum(part.kind == "wing_hull" for part in specs.values()) > 1:
        raise InputError("device also: expected one wing hull, since a ship has one hull")
    return {name: part.device for name, part in specs.items()}


def describe_devices(
    spec: DeviceSpec,
    p: ShipParticulars,
    files: Files,
    devices: Mapping[str, WindDevice] | None = None,
) -> DeviceSet:
    """Complete the devices, and add their values to the ship's particulars.

    `devices` is `devices_by_name`, if other ships have the same.
    """
    devices = devices_by_name(spec) if devices is None else devices
    p.values["device_count"] = 0
    p.values.update({f"{name}_count": device.number for name, device in devices.items()})
    positions = lay_out(devices, p)
    groups = tuple(
        replace(group, part=list(devices).index(name))
        for name in sorted(devices, key=lambda name: _ORDER.get(devices[name].kind, len(_ORDER)))
        for group in describe_groups(DeviceBuilder(devices[name], name, positions[name], p, files))
    )
    if len(groups) > _MOST_GROUPS:
        raise InputError(f"device: {len(groups)} kinds and sizes; expected at most {_MOST_GROUPS}")
    flag_shading(groups, p, wanted=spec.shading)
    return DeviceSet(groups, spec.shading)
