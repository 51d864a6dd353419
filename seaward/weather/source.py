"""One grid of one quantity, sampled at points."""

import re
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import xarray as xr
from jaxtyping import Bool, Float, Int, Shaped

from seaward.core.arrays import Vector
from seaward.core.errors import InputError
from seaward.core.filesystem import StoreAwayError, retry_while_unavailable

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Samples: TypeAlias = Float[np.ndarray, "..."]
Times: TypeAlias = Shaped[np.ndarray, " time"]  # datetime64[s]

_READ_BYTES = 64_000_000
_REMOTE_TRIES, _SECONDS_BETWEEN_TRIES = 3, 0.5
_LONE_NODE_REACH = 0.125  # degrees: the cell of an ERA5 series at one point
_OPENDAP_FAULTS = re.compile("NetCDF: .*(DAP|I/O failure|libcurl)")  # of a user's open Dataset
_READING = threading.Lock()  # ecCodes and HDF5 are not safe across threads


class _Neighbours(NamedTuple):
    node: Int[np.ndarray, "2 point"]
    weight: Float[np.ndarray, "2 point"]  # zero outside the grid

    def of(self, points: Bool[np.ndarray, " point"]) -> "_Neighbours":
        return _Neighbours(self.node[:, points], self.weight[:, points])


def _neighbours(nodes: Vector, order: Int[np.ndarray, " n"], x: Vector) -> _Neighbours:
    """Find the nodes on each side of `x`. A grid covers half a step past its outer nodes."""
    reach = np.median(np.diff(nodes)) / 2 if len(nodes) > 1 else _LONE_NODE_REACH
    position = np.interp(x, nodes, np.arange(len(nodes)))
    lower = position.astype(int)
    share = position - lower
    inside = (x >= nodes[0] - reach) & (x <= nodes[-1] + reach)
    index = order[np.stack([lower, np.minimum(lower + 1, len(nodes) - 1)])]
    return _Neighbours(index, np.stack([1 - share, share]) * inside)


def _round_the_globe(longitudes: Vector, x: Vector) -> _Neighbours:
    nodes, order = np.unique(longitudes % 360, return_index=True)
    gaps = np.diff(nodes, append=nodes[0] + 360)
    if len(nodes) > 2 and gaps.max() < 1.5 * np.median(gaps):
        closed = np.append(nodes, nodes[0] + 360)
        return _neighbours(closed, np.append(order, order[0]), (x - nodes[0]) % 360 + nodes[0])
    # A regional grid is cut at the middle of its widest gap, wherever that lies.
    cut = nodes[gaps.argmax()] + gaps.max() / 2
    shift = -int(gaps.argmax()) - 1
    return _neighbours(np.roll((nodes - cut) % 360, shift), np.roll(order, shift), (x - cut) % 360)


def _runs(nodes: Int[np.ndarray, "2 point"], size: int) -> list[slice]:
    """Choose the columns to read: two ranges if the points straddle a global grid's edge."""
    used = np.unique(nodes)
    gaps = np.diff(used, append=used[-1])
    if gaps.max() <= size // 4:
        return [slice(used[0], used[-1] + 1)]
    return [slice(used[0], used[gaps.argmax()] + 1), slice(used[gaps.argmax() + 1], used[-1] + 1)]


def _weighted_mean(
    weights: "csr_array", values: Float[np.ndarray, "node time part"]
) -> Float[np.ndarray, "point time part"]:
    """Average over the nodes that have data, giving NaN where none with a weight has."""
    known = np.ones((len(values), 1))
    if not np.isfinite(values).all():
        known = np.isfinite(values).all(axis=-1)
        values = np.where(known[..., None], values, 0)
    total = weights @ known
    summed = (weights @ values.reshape(len(values), -1)).reshape(len(total), *values.shape[1:])
    summed /= np.where(total > 0, total, np.nan)[..., None]
    return np.asarray(summed, np.float32)


def _is_storage_fault(error: Exception) -> bool:
    """Whether the disk or the server failed. netCDF4 reports bad data with negative numbers."""
    number = getattr(error, "errno", None) or 0
    is_from_server = bool(_OPENDAP_FAULTS.match(str(error)))
    return number > 0 or is_from_server or isinstance(error, StoreAwayError | PermissionError)


@dataclass(frozen=True)
class Source:
    """The wind, the waves or the current of one file, on one grid."""

    path: str
    arrays: Sequence[xr.DataArray]  # lazy, on ([time,] latitude, longitude)
    times: Times
    convert: Callable[..., Samples]  # from the arrays' values to components that can be averaged

    @cached_property
    def axes(self) -> tuple[Vector, Vector]:
        first = self.arrays[0]
        latitude, longitude = (first[name].values.astype(float) for name in first.dims[-2:])
        return latitude, longitude

    @property
    def tile(self) -> tuple[int, int] | None:
        """The rows and columns of a chunk, if the store is remote."""
        return self.arrays[0].attrs.get("tile") if "://" in self.path else None

    def _around(self, latitude: Vector, longitude: Vector) -> tuple[_Neighbours, _Neighbours]:
        latitudes, longitudes = self.axes
        nodes, order = np.unique(latitudes, return_index=True)
        return _neighbours(nodes, order, latitude), _round_the_globe(longitudes, longitude)

    def covers(self, latitude: Vector, longitude: Vector) -> Bool[np.ndarray, " point"]:
        rows, columns = self._around(latitude, longitude)
        return np.asarray(rows.weight.any(axis=0) & columns.weight.any(axis=0))

    def _read(
        self, array: xr.DataArray, steps: Int[np.ndarray, " n"], rows: slice, columns: list[slice]
    ) -> Samples:
        return np.concatenate([self._read_box(array, steps, rows, run) for run in columns], axis=2)

    def _read_box(self, array: xr.DataArray, steps: Int[np.ndarray, " n"], *box: slice) -> Samples:
        def read() -> Samples:
            with _READING:
                if array.ndim == 2:
                    return array[box].values[None]
                even = (np.diff(steps) == 1).all()  # a slice is much the faster read
                return array[(slice(steps[0], steps[-1] + 1) if even else steps, *box)].values

        # What does not decode may have been garbled on its way, so a server is asked again.
        for tries_left in reversed(range(_REMOTE_TRIES if "://" in self.path else 1)):
            try:
                values = retry_while_unavailable(read)
                break
            except (OSError, RuntimeError, ValueError, EOFError) as error:
                if _is_storage_fault(error):
                    raise
                if not tries_left:
                    raise InputError(
                        f"{self.path}, {array.name}: the data is damaged ({error})"
                    ) from None
            time.sleep(_SECONDS_BETWEEN_TRIES)
        # xarray may have decoded a wave period as a time span.
        return values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values

    def sample(
        self, latitude: Vector, longitude: Vector, steps: Int[np.ndarray, " time"]
    ) -> Float[np.ndarray, "time point part"]:
        """Interpolate bilinearly between the nodes that have data, giving NaN where none has.

        Only the box around the points is read, and only a few fields at a time. From a remote
        store that is cut into tiles, a box is read for the points in each tile.
        """
        rows, columns = self._around(latitude, longitude)
        if not self.tile:
            return self._sample_box(rows, columns, steps)
        tiles = [rows.node.min(axis=0) // self.tile[0], columns.node[0] // self.tile[1]]
        groups = np.unique(tiles, axis=1, return_inverse=True)[1].ravel()
        parts = [
            self._sample_box(rows.of(groups == one), columns.of(groups == one), steps)
            for one in range(groups.max() + 1)
        ]
        return np.concatenate(parts, axis=1)[:, np.argsort(np.argsort(groups, kind="stable"))]

    def _sample_box(
        self, rows: _Neighbours, columns: _Neighbours, steps: Int[np.ndarray, " time"]
    ) -> Float[np.ndarray, "time point part"]:
        from scipy.sparse import csr_array  # which a study with no weather file need not load

        top = rows.node.min()
        box = slice(top, rows.node.max() + 1), _runs(columns.node, self.arrays[0].shape[-1])
        read = np.r_[tuple(box[1])]
        cells = (box[0].stop - top) * len(read) + 16 * rows.node.shape[1]
        i, j = rows.node[:, None] - top, np.searchsorted(read, columns.node)[None]
        nodes, corner = np.unique((i * len(read) + j).reshape(4, -1).T, return_inverse=True)
        weight = (rows.weight[:, None] * columns.weight[None]).reshape(4, -1).T
        matrix = csr_array((weight.ravel(), corner.ravel(), np.arange(0, weight.size + 1, 4)))
        blocks = []
        for block in np.array_split(
            steps, min(len(steps), -(-8 * cells * len(steps) // _READ_BYTES))
        ):
            boxes = (self._read(array, block, *box) for array in self.arrays)
            values = self.convert(*(x.reshape(len(x), -1).T[nodes] for x in boxes))
            blocks.append(_weighted_mean(matrix, values))
        # Each point's series stays together in memory, which is how routes read it.
        return (np.concatenate(blocks, axis=1) if len(blocks) > 1 else blocks[0]).swapaxes(0, 1)
