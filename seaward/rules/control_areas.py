"""The sulphur control areas of MARPOL Annex VI, and the miles of a route within them."""

import json
from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from seaward.core.angles import wrap_180
from seaward.core.flags import ResultFlag
from seaward.core.geodesy import Points, Values, divide, lengths, to_degrees
from seaward.kernels.constants import NAUTICAL_MILE

YEAR = 2026  # whose areas are used unless another is asked for

_STEP_NM = 20.0  # over which a great circle is straight enough in latitude and longitude
_BLOCK = 4096  # segments that are crossed with an area's edges at once
_CELL_DEG = 0.25  # of a grid, in which many segments far from an area's edges share one answer
_OFF_LIMITS_DEG = 1e-7  # keeps a position in round figures off a limit in round figures
# Areas whose limits are not held: the first year, and a box as south, north, west and east.
_NOT_HELD = {
    "Canadian Arctic": (2027, 60, 90, -141, -57),
    "North-East Atlantic": (2028, 36, 84, -75, -1),
}


class ControlArea(NamedTuple):
    """Waters in which fuel may hold at most 0.10% of sulphur. The outline closes over land."""

    name: str
    in_force_from: date
    approximate: bool
    outline: Float[np.ndarray, "corner 2"]  # longitude and latitude, anticlockwise


@cache
def control_areas(year: int = YEAR) -> tuple[ControlArea, ...]:
    """List the areas whose sulphur limit applies on 1 July of a year."""
    areas = []
    for area in json.loads((files("seaward") / "tables" / "control_areas.json").read_text()):
        x, y = (outline := np.array(area["outline"], float)).T
        turn = 1 if x[:-1] @ y[1:] > x[1:] @ y[:-1] else -1
        since = date.fromisoformat(area["in_force_from"])
        areas.append(ControlArea(area["name"], since, area["approximate"], outline[::turn]))
    return tuple(area for area in areas if area.in_force_from <= date(year, 7, 1))


def _share_of(start: np.ndarray, run: np.ndarray, outline: np.ndarray) -> Values:
    """Add up the parts of each segment that lie between its line's entries and exits."""
    corners = outline - start[:, None]
    left = run[:, None, 0] * corners[..., 1] - run[:, None, 1] * corners[..., 0]
    along = (corners * run[:, None]).sum(axis=-1) / (run**2).sum(axis=-1)[:, None]
    enters = -np.diff((left > 0).astype(int))  # 1 at an entry, and -1 at an exit
    at = left[:, :-1] / np.where(enters != 0, -np.diff(left), 1)
    return np.asarray((enters * (1 - np.clip(along[:, :-1] + at * np.diff(along), 0, 1))).sum(-1))


def _by_cell(start: np.ndarray, run: np.ndarray, outline: np.ndarray) -> Values:
    """Give 1 or 0 where a segment's whole cell is well inside or outside, and elsewhere NaN."""
    cells, cell = np.unique(np.round(start / _CELL_DEG) @ [1, 1j], return_inverse=True)
    corners, found = outline @ [1, 1j], []
    for block in np.split(_CELL_DEG * cells, range(_BLOCK, len(cells), _BLOCK)):
        edges, offsets = np.diff(corners), block[:, None] - corners[:-1]
        along = (offsets * edges.conj()).real / np.maximum(np.abs(edges) ** 2, 1e-30)
        room = np.abs(offsets - along.clip(0, 1) * edges).min(axis=1)
        centres = np.column_stack([block.real, block.imag]) + _OFF_LIMITS_DEG
        found.append([room, _share_of(centres, 0 * centres + [1e-3, 2e-3], outline)])
    room, share = np.hstack(found)[:, cell]
    return np.where(room > _CELL_DEG + np.hypot(*run.T), share, np.nan)


def share_inside(start: Points, end: Points, areas: Sequence[ControlArea]) -> Values:
    """Give the share of each short segment that is inside the areas. The ends broadcast."""
    start, end = np.broadcast_arrays(start, end)
    first, last = (np.stack(to_degrees(p)[::-1], axis=-1).reshape(-1, 2) for p in (start, end))
    first += _OFF_LIMITS_DEG
    run = wrap_180(last + 2 * _OFF_LIMITS_DEG - first)
    low, high, share = np.minimum(first, first + run), np.maximum(first, first + run), 0 * run[:, 0]
    for area in areas:
        (west, south), (east, north) = area.outline.min(axis=0), area.outline.max(axis=0)
        near = np.flatnonzero((high[:, 0] >= west) & (low[:, 0] <= east))
        near = near[(high[near, 1] >= south) & (low[near, 1] <= north)]
        if len(near) > _BLOCK:
            plain = _by_cell(first[near], run[near], area.outline)
            share[near] += np.nan_to_num(plain)
            near = near[np.isnan(plain)]
        for block in np.split(near, range(_BLOCK, len(near), _BLOCK)):
            share[block] += _share_of(first[block], run[block], area.outline)
    return np.asarray(share.clip(0, 1).reshape(start.shape[:-1]))


def miles_inside(line: Points, areas: Sequence[ControlArea]) -> Values:
    """Measure each leg of a line within the areas.

    Parameters
    ----------
    line
        Unit vectors, which great circles join.
    areas
        As `control_areas` gives them.

    Returns
    -------
    numpy.ndarray
        For each leg, its length inside any of the areas [nautical miles].
    """
    miles = lengths(line) / NAUTICAL_MILE
    counts = (miles // _STEP_NM).astype(int) + 1
    steps = divide(line, counts)
    shares = share_inside(steps[:-1], steps[1:], areas)
    return np.asarray(np.add.reduceat(shares, np.cumsum(counts) - counts) / counts * miles)


def control_area_flags(line: Points, year: int) -> list[ResultFlag]:
    """Flag a line that enters an area whose limits are approximate, or may enter one not held."""
    rough = [a.name for a in control_areas(year) if a.approximate and miles_inside(line, [a]).any()]
    north, east = to_degrees(line)
    missing = [
        name
        for name, (first, south, top, west, right) in _NOT_HELD.items()
        if year >= first
        and ((south < north) & (north < top) & (west < east) & (east < right)).any()
    ]
    wording = {
        "control_area_approximate": (rough, "The limits of the {} control area are approximate."),
        "control_area_missing": (missing, "Miles in the {} sulphur control area are not counted."),
    }
    return [
        ResultFlag(code, words.format(name))
        for code, (names, words) in wording.items()
        for name in names
    ]
