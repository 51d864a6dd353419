"""The shape of `results.zarr`. docs/results.md describes it."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import xarray as xr

from seaward.core.arrays import Arrays
from seaward.core.flags import ResultFlag, SetAside
from seaward.core.variables import Variable

FORMAT = 1


@dataclass(frozen=True)
class Stage:
    """One step of a study: variables that are computed together, in shards along one axis.

    The order of the work, the layout of the store and what can be reused all follow from this.

    Parameters
    ----------
    name
        Unique within the study.
    axis
        The dimension of the plan's dataset along which the work is divided.
    shard_size
        The number of cases in one task on a CPU.
    variables
        What the stage stores. The first dimension of each is `axis`.
    compute
        `compute(inputs, part, stored)` returns the variables for the slice `part` of the axis.
        `inputs` is the plan's. `stored` holds the plan's dataset and the variables of the stages
        in `needs`, read lazily. The result must not depend on where the slices are cut.
    needs
        The stages whose variables `compute` reads. The default is all earlier stages.
    reads
        The config keys that affect the result, such as `"operation"` or `"fleet.legs"`, besides
        the plan's `cases` and the keys that the stages in `needs` read. Another run whose
        settings agree on these keys may reuse the result. The default is every key.
    compiled_share
        The share of a shard's time on a CPU that compiled calls take, below 1. A GPU can shorten
        only that part, so the share sets how much larger its shards are. The default is the
        highest that has been measured, which is the drift study's.
    fills_gpu
        The least number of cases that fills a GPU's blocks.
    """

    name: str
    axis: str
    shard_size: int
    variables: tuple[Variable, ...]
    compute: Callable[[Any, slice, xr.Dataset], Arrays] | None = None
    needs: tuple[str, ...] | None = None
    reads: tuple[str, ...] | None = None
    compiled_share: float = 0.86
    fills_gpu: int = 1


def stages_needed(stage: Stage, stages: Sequence[Stage]) -> list[Stage]:
    """The stages that must finish before `stage` starts, directly or through others."""
    earlier = stages[: stages.index(stage)]
    if stage.needs is None:
        return list(earlier)
    direct = [other for other in earlier if other.name in stage.needs]
    further = {far.name for near in direct for far in stages_needed(near, stages)}
    return [other for other in earlier if other in direct or other.name in further]


def portable_attrs(attrs: Mapping[Any, Any]) -> dict[Any, Any]:
    """Attributes in forms that netCDF takes: JSON text for a dict, and 0 or 1 for a bool."""
    return {
        key: json.dumps(v) if isinstance(v, dict) else int(v) if isinstance(v, bool) else v
        for key, v in attrs.items()
    }


def planned_notes(results: xr.Dataset) -> list[ResultFlag]:
    return [ResultFlag(*note) for note in json.loads(results.attrs["seaward_flags"])]


def planned_set_aside(results: xr.Dataset) -> list[SetAside]:
    return [SetAside(*entry) for entry in json.loads(results.attrs["seaward_set_aside"])]
