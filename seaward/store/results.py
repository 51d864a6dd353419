"""Creating, filling and opening `results.zarr`."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.errors import ZarrUserWarning

from seaward.arrays import Arrays
from seaward.notices import InputError
from seaward.store.filesystem import storage_options
from seaward.store.layout import FORMAT, Stage

# xarray and zarr-python both read consolidated metadata, which saves a request for each array.
_NOT_IN_SPEC = "Consolidated metadata is currently not part"


class Results:
    def __init__(self, url: str) -> None:
        self.url = url
        self._options = storage_options(url) or None

    def _group(self, *, consolidated: bool) -> zarr.Group:
        return zarr.open_group(
            self.url, mode="r+", storage_options=self._options, use_consolidated=consolidated
        )

    def _publish(self, attrs: Mapping[str, Any]) -> None:
        group = self._group(consolidated=False).update_attributes(dict(attrs))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _NOT_IN_SPEC, ZarrUserWarning)
            zarr.consolidate_metadata(group.store, group.path)

    def create(
        self, known: xr.Dataset, stages: Sequence[Stage], precision: str, attrs: Mapping[str, Any]
    ) -> None:
        """Write what is known, and lay out the rest with one chunk for each shard."""
        known.to_zarr(
            self.url, mode="w", zarr_format=3, consolidated=False, storage_options=self._options
        )
        group = self._group(consolidated=False)
        for stage in stages:
            for variable in stage.variables:
                shape = tuple(known.sizes[name] for name in variable.dims)
                is_float = variable.dtype == "float"
                group.create_array(
                    variable.name,
                    shape=shape,
                    chunks=(min(stage.shard_size, shape[0]), *shape[1:]),
                    dtype=precision if is_float else variable.dtype,
                    fill_value=np.nan if is_float else -1,
                    dimension_names=variable.dims,
                    attributes={
                        "units": variable.units,
                        "long_name": variable.long_name,
                        **variable.attrs,
                    },
                )
        shard_sizes = {stage.name: stage.shard_size for stage in stages}
        state = {
            "seaward_format": FORMAT,
            "seaward_complete": False,
            "seaward_shard_sizes": shard_sizes,
        }
        self._publish({"Conventions": "CF-1.11", **attrs, **state})

    def write(self, stage: Stage, part: slice, arrays: Arrays) -> None:
        group = self._group(consolidated=True)
        for variable in stage.variables:
            target = group[variable.name]
            assert isinstance(target, zarr.Array)
            target[part] = arrays[variable.name].astype(target.dtype)

    def mark_complete(self) -> None:
        self._publish({"seaward_complete": True})

    def open(self) -> xr.Dataset:
        """Lazily, finished or not."""
        results: xr.Dataset = xr.open_zarr(
            self.url,
            chunks=None,
            consolidated=True,
            decode_timedelta=False,
            storage_options=self._options,
        )
        if results.attrs.get("seaward_format", 0) > FORMAT:
            raise InputError(
                f"{self.url} has format {results.attrs['seaward_format']}, and this release reads "
                f"up to {FORMAT}; upgrade Seaward"
            )
        return results
