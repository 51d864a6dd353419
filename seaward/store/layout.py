"""The shape of `results.zarr`. docs/results.md describes it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from seaward.notices import Note, SetAside

FORMAT = 1


@dataclass(frozen=True)
class Variable:
    name: str
    dims: tuple[str, ...]  # the first is its stage's axis
    units: str
    long_name: str
    dtype: str = "float"  # at the run's precision
    attrs: Mapping[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Stage:
    """Variables that are computed together, in shards along one axis."""

    name: str
    axis: str
    shard_size: int
    variables: tuple[Variable, ...]


def planned_notes(results: xr.Dataset) -> list[Note]:
    return [Note(*note) for note in json.loads(results.attrs["seaward_flags"])]


def planned_set_aside(results: xr.Dataset) -> list[SetAside]:
    return [SetAside(*entry) for entry in json.loads(results.attrs["seaward_set_aside"])]
