"""A fleet's wind devices, as one batched pytree for each mix of device kinds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int

from seaward.devices.device_set import DeviceSet, build_together
from seaward.kernels.by_ship import take
from seaward.kernels.devices.base import Rig


class RigGroup(NamedTuple):
    """Ships that carry the same kinds of device, and so share a compiled kernel."""

    rows: Int[np.ndarray, " row"]  # their positions in the fleet
    rig: Rig  # with a leading axis along `rows`; empty for ships without devices


def group_rigs(outfits: Sequence[DeviceSet]) -> list[RigGroup]:
    """Build each distinct set of devices once, and stack those whose arrays have like shapes."""
    distinct = {id(outfit): outfit for outfit in outfits}
    numbers = {key: i for i, key in enumerate(distinct)}
    number = np.array([numbers[id(outfit)] for outfit in outfits], int)
    groups = []
    for members, rigs in build_together(list(distinct.values())):
        rows = np.flatnonzero(np.isin(number, members))
        groups.append(RigGroup(rows, take(rigs, np.searchsorted(members, number[rows]))))
    return groups


def all_or(rows: Int[np.ndarray, " row"], count: int) -> Any:
    """Give rising positions as a slice if they are all `count`, so that nothing is copied."""
    return slice(None) if len(rows) == count else rows


def some_rows(groups: Sequence[RigGroup], wanted: np.ndarray) -> list[RigGroup]:
    """The groups of the ships that a mask keeps and that have devices. Rows keep their numbers."""
    return [
        RigGroup(rows[kept], take(rig, kept))
        for rows, rig in groups
        if rig and (kept := wanted[rows]).any()
    ]


def rigs_of(groups: Sequence[RigGroup], rows: Int[np.ndarray, " row"] | slice) -> list[RigGroup]:
    """The groups of the ships at some rising positions, or of all, numbered among themselves."""
    if isinstance(rows, slice):
        return list(groups)
    return [
        RigGroup(np.searchsorted(rows, own[kept]), take(rig, kept))
        for own, rig in groups
        if (kept := np.isin(own, rows)).any()
    ]
