"""How devices change the wind at each other: a horseshoe vortex for lift, and a wake for drag."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from math import dist, pi, sqrt
from typing import TypeAlias

import numpy as np
import pandas as pd
from jaxtyping import Float

from seaward.devices.builder import Group
from seaward.inputs.particulars import ShipParticulars

Field: TypeAlias = Float[np.ndarray, "..."]

ANGLES = np.radians(np.linspace(-180, 180, 145))
_COS, _SIN = np.cos(ANGLES).astype(np.float32), np.sin(ANGLES).astype(np.float32)
_TURNED = (np.arange(len(ANGLES)) + len(ANGLES) // 2) % (len(ANGLES) - 1)  # by half a circle
_WAKE_SPREAD = 0.1  # growth with distance of the wake's standard deviation, and of a vortex's core
_HEIGHTS = (np.arange(8, dtype=np.float32) + 0.5) / 8  # shares of a device, where its wind is taken
_PAIRS_AT_ONCE = 64  # which fit a processor's cache
_SAME_PLACE = 0.01
# Abramowitz and Stegun, 26.2.17.
_NORMAL_TAIL = (0.319381530, -0.356563782, 1.781477937, -1.821255978, 1.330274429)
_NO_WAKE = 1e-12  # of the wake's profile across the wind [1/m]


def normal_share(x: Field) -> Field:
    """The share of a standard normal law that lies below `x`, to single precision.

    SciPy's takes several times as long, besides its import.
    """
    size = np.minimum(np.abs(x), 8)  # beyond which the tail is nothing, and slow to calculate
    t, tail = 1 / (1 + 0.2316419 * size), np.zeros_like(x)
    for coefficient in reversed(_NORMAL_TAIL):
        tail = (tail + coefficient) * t
    tail *= np.exp(-0.5 * size**2) / sqrt(2 * pi)
    return np.asarray(0.5 + np.copysign(0.5 - tail, x))


def _horseshoe(
    bottom: Field, top: Field, width: Field, down: Field, across: Field, z: Field
) -> Float[np.ndarray, "2 ..."]:
    """Velocity along the wind and towards the lift, over the circulation; by Biot and Savart.

    The vortex has an image in the sea's surface. The result is the mean over the heights `z`.
    """
    radial = np.maximum(down**2 + across**2, (width / 2) ** 2)
    core = across**2 + (width / 2) ** 2 + (_WAKE_SPREAD * np.maximum(down, 0.0)) ** 2
    bound = trailing = np.zeros((), down.dtype)
    for end, sign in ((bottom, 1), (top, -1), (-top, 1), (-bottom, -1)):
        above = z - end
        nearness = 1 / np.sqrt(radial + above**2)
        bound = bound + sign * above * nearness
        trailing = trailing + sign * above / (above**2 + core) * (1 + down * nearness)
    bound, trailing = bound.mean(axis=0) / radial, trailing.mean(axis=0)
    return np.array([bound * across / (4 * pi), -(bound * down + trailing) / (4 * pi)])


def _effects(pairs: Float[np.ndarray, "pair 8"]) -> Float[np.ndarray, "pair angle 3"]:
    """The three effects that `Shading` names, as means over the target's height.

    A pair is the source's `Body`, the target's, and the target's offset forward and to starboard.
    """
    bottom, top, width, foot, head, own_width, x, y = pairs.T[..., None]
    z = foot + (head - foot) * _HEIGHTS[:, None, None]
    down, across = -x * _COS - y * _SIN, x * _SIN - y * _COS
    spread = np.maximum(_WAKE_SPREAD * down, 0.1)
    breadth = np.sqrt((width**2 + own_width**2) / 12 + spread**2)
    sideways = np.exp(-0.5 * (across / breadth) ** 2) / (sqrt(2 * pi) * breadth)
    pair, angle = behind = np.nonzero((down > 0) & (sideways > _NO_WAKE))
    low, high = (normal_share((z - end)[:, pair, 0] / spread[pair, angle]) for end in (bottom, top))
    wake = np.zeros_like(down)
    wake[behind] = -sideways[behind] * (low - high).mean(axis=0)
    # Lift is ρ U Γ for each metre of span, and drag is ρ U times the wake's lost flow.
    effects = np.stack([*_horseshoe(bottom, top, width, down, across, z), wake], axis=-1)
    return np.asarray(effects / (2 * (top - bottom))[..., None])


def _mean_effects(rows: Sequence[tuple[Group, Group]]) -> Float[np.ndarray, "row angle 3"]:
    """The effect of each source on its target. All targets, and all sources, are as many."""
    at, origins = (np.array([row[i].positions for row in rows]) for i in (0, 1))
    offsets = (at[:, :, None] - origins[:, None]).reshape(len(rows), -1, 2)
    row, pair = np.nonzero(np.linalg.norm(offsets, axis=-1) > _SAME_PLACE)
    tables = np.zeros((len(rows), len(ANGLES), 3), np.float32)  # ample for an estimate
    if not len(row):
        return tables
    # Devices in a row repeat their offsets, and an opposite offset is half a turn on.
    x, y = offsets[row, pair].T
    is_opposite = (x < 0) | ((x == 0) & (y < 0))
    forward = (np.where(is_opposite, -1, 1) * (x + 1j * y)).round(4)
    number, distinct = pd.factorize(row + 1j * pd.factorize(forward)[0])
    first = np.zeros(len(distinct), int)
    first[number] = np.arange(len(number))
    bodies = np.array([(source.body, target.body) for target, source in rows]).reshape(-1, 6)
    pairs = np.column_stack([bodies[row], forward.real, forward.imag])[first].astype(np.float32)
    parts = np.array_split(pairs, -(-len(pairs) // _PAIRS_AT_ONCE))
    effects = np.concatenate(list(map(_effects, parts)))
    either_way = np.concatenate([effects, effects[:, _TURNED], 0 * effects[:1]])
    chosen = np.full(offsets.shape[:2], -1)
    chosen[row, pair] = number + len(effects) * is_opposite
    for column in chosen.T:
        tables += either_way[column]
    return np.asarray(tables / at.shape[1])


def influences(
    targets: Sequence[tuple[Group, Sequence[Group]]],
) -> Float[np.ndarray, "target angle source 3"]:
    """Calculate `influence` for many groups at once. Each has its own rig, of as many groups."""
    rows = [(target, source) for target, rig in targets for source in rig]
    by_counts = defaultdict(list)
    for i, (target, source) in enumerate(rows):
        if source.body and target.body:
            by_counts[len(target.positions), len(source.positions)].append(i)
    tables = np.zeros((len(rows), len(ANGLES), 3), np.float32)
    for alike in by_counts.values():
        tables[alike] = _mean_effects([rows[i] for i in alike])
    return tables.reshape(len(targets), -1, len(ANGLES), 3).swapaxes(1, 2)


def influence(target: Group, rig: Sequence[Group]) -> Float[np.ndarray, "angle source 3"]:
    """Tabulate how each group of a rig changes the wind at one group, as `Shading.influence`.

    A device's lift is a horseshoe vortex with its image in the sea, and its drag leaves a
    Gaussian wake. The result is the mean over the target's devices and over their height.
    """
    return np.asarray(influences([(target, rig)])[0])


def flag_shading(groups: Sequence[Group], p: ShipParticulars, *, wanted: bool) -> None:
    """Flag where shading is estimated, left out, or beyond the range of its model."""
    units = [(at, group.body.width) for group in groups if group.body for at in group.positions]
    gaps = [(dist(a, b), (wide + other) / 2) for (a, wide), (b, other) in combinations(units, 2)]
    if gaps and not wanted:
        p.flag("no_device_interaction", "The devices are taken not to shade each other.")
        return
    if any(gap <= _SAME_PLACE for gap, _ in gaps):
        message = "Devices at the same position do not shade each other; give each its x_m and y_m."
        p.flag("no_device_interaction", message)
    if any(_SAME_PLACE < gap < room for gap, room in gaps):
        message = "Some devices stand too close together to turn; their shading is unreliable."
        p.flag("devices_overlap", message)
    if any(gap > _SAME_PLACE for gap, _ in gaps):
        message = "Shading between devices is a first-order estimate, without the deckhouse."
        p.flag("shading_estimated", message)
