"""Ships' inputs, estimates and flags, as they are kept with every result."""

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, islice
from typing import Any

import numpy as np
import xarray as xr

from seaward.core.errors import InputError
from seaward.core.flags import ResultFlag
from seaward.core.formatting import Plain, seven_figures
from seaward.core.variables import text
from seaward.inputs.config import Config
from seaward.inputs.device import DeviceSpec
from seaward.inputs.files import Files
from seaward.ship.fleet import Fleet
from seaward.ship.ship import Ship

ESTIMATED = ResultFlag(
    "estimated_inputs",
    "Inputs that were not given are estimated; each ship lists its own under `estimated`.",
)
_READ_AT_ONCE = 4096  # ships
SERVICE_KEYS = ("service", "power_curve")  # top-level keys that override the ships' own


def service_keys(config: Config) -> dict[str, Any]:
    """What the top level of the settings says of every ship's condition."""
    return {key: value for key in SERVICE_KEYS if (value := getattr(config, key))}


def the_ship(config: Config, device: DeviceSpec, files: Files) -> Ship:
    """The one ship of a single-ship study."""
    if config.ship is None:
        raise InputError("ship: a value is needed")
    return Ship.from_spec(config.ship.model_copy(update=service_keys(config)), device, files)


def the_vessel(config: Config, device: DeviceSpec, files: Files) -> Ship:
    """`the_ship` for released studies, which may add to her particulars in place."""
    ship = the_ship(config, device, files)
    return replace(ship, particulars=ship.particulars.writable())


def ship_records(vessels: Sequence[Ship] | Fleet) -> xr.Dataset:
    """Each ship's name, inputs, estimates and flags, as variables along `ship`."""
    fleet = vessels if isinstance(vessels, Fleet) else Fleet(vessels)
    p = fleet.particulars
    keys = [key for key, column in p.values.items() if not np.isnan(column).all()]
    flags = [json.dumps(list(dict.fromkeys(notes))) for notes in p.notes]
    return xr.Dataset(
        {
            "ship_type": text("ship", [spec.type for spec in fleet.specs], "ship type"),
            "imo": text("ship", [spec.imo or "" for spec in fleet.specs], "IMO number"),
            "fuel_name": text("ship", list(fleet.fuels), "fuel"),
            "devices": text("ship", fleet.devices, "wind devices"),
            "ship_flags": text("ship", flags, "JSON list of [code, message]"),
            "input_value": (
                ("ship", "input"),
                np.column_stack([p[key] for key in keys]),
                {"long_name": "input, in the unit its name ends in; the mean over unlike devices"},
            ),
            "input_method": text(
                ("ship", "input"),
                np.column_stack([p.method(key) for key in keys]).tolist(),
                "how the input was estimated; empty if it was given",
            ),
        },
        coords={
            "ship": text("ship", fleet.names, "ship name"),
            "input": text("input", keys, "input name"),
        },
    )


def read_records(results: xr.Dataset, *, values: bool = True) -> list[dict[str, Any]]:
    """For each ship: `name`, `type`, `fuel`, `devices`, `estimated`, and `flags` as notes.

    Without `values`, `estimated` is only a tuple of keys, and ships share what they have in common.
    """
    if "ship_flags" not in results:
        return []
    records, shared = [], dict[Any, Any]()
    for start in range(0, results.sizes["ship"], _READ_AT_ONCE):
        some = results.isel(ship=slice(start, start + _READ_AT_ONCE))
        own = _records(some, _estimates(some) if values else _estimated_keys(some))
        for record in [] if values else own:
            record["estimated"] = shared.setdefault(record["estimated"], record["estimated"])
            record["flags"] = [shared.setdefault(note, note) for note in record["flags"]]
        records += own
    return records


def _estimated_keys(results: xr.Dataset) -> list[tuple[str, ...]]:
    keys = results["input"].values.tolist()
    return [tuple(compress(keys, own)) for own in (results["input_method"].values != "").tolist()]


def _estimates(results: xr.Dataset) -> list[Plain]:
    """They are half of a fleet's document, so they are rounded here by column."""
    methods = results["input_method"].values
    ship, key = estimated = np.nonzero(methods != "")
    values = seven_figures(results["input_value"].values[estimated].astype(float))
    pairs = zip(values, methods[estimated].tolist(), strict=True)
    keys = np.array(results["input"].values.tolist(), object)[key].tolist()
    items = zip(keys, [{"value": value, "method": method} for value, method in pairs], strict=True)
    return [Plain(islice(items, count)) for count in np.bincount(ship, minlength=len(methods))]


def _records(results: xr.Dataset, estimated: Sequence[Any]) -> list[dict[str, Any]]:
    names = "ship", "ship_type", "fuel_name", "devices", "ship_flags"
    return [
        {
            "name": name,
            "type": kind,
            "fuel": fuel,
            "devices": devices,
            "estimated": own,
            "flags": [ResultFlag(*note) for note in json.loads(flags)],
        }
        for name, kind, fuel, devices, flags, own in zip(
            *(results[name].values.tolist() for name in names), estimated, strict=True
        )
    ]


def flag_text(notes: Sequence[ResultFlag]) -> str:
    """The flags' codes in one text, for a cell of a table."""
    return " ".join(dict.fromkeys(note.code for note in notes))
