"""Many ships, held as columns."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, overload

import jax
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from seaward.core.arrays import Matrix, Vector
from seaward.core.errors import InputError, quote_value, refuse, suggest
from seaward.core.flags import ResultFlag, SetAside
from seaward.devices.device_set import DeviceSet
from seaward.inputs.config import EediSpec, Operation
from seaward.inputs.device import DeviceSpec
from seaward.inputs.files import Files
from seaward.inputs.particulars import Particulars, ShipNumbers
from seaward.inputs.ship import ShipSpec
from seaward.inputs.spec import validate
from seaward.kernels.by_ship import on_host
from seaward.kernels.ship.model import ShipModel
from seaward.kernels.ship.service import raised, scaled_rig
from seaward.rules.labelled import Values
from seaward.ship.cases import performance_dataset, read_cases
from seaward.ship.columns import FleetParticulars, Message, Objects, Rows, Where, objects
from seaward.ship.description import Description, describe_all
from seaward.ship.eedi.results import eedi_dataset
from seaward.ship.eedi.settings import EediInputs, read_inputs
from seaward.ship.fleet_table import read_table
from seaward.ship.labels import joined_logs
from seaward.ship.model import ship_models
from seaward.ship.propulsion import valid_speeds
from seaward.ship.rigs import RigGroup, group_rigs
from seaward.ship.service import condition
from seaward.ship.ship import Sailable, Ship, device_spec

_DESCRIBED_AT_ONCE = 2048  # ships, each of which has dictionaries until she is put in the columns
# The columns of objects, and the field of a `Ship` that each holds.
_OBJECTS = {
    "specs": "spec",
    "fuels": "fuel",
    "outfits": "outfit",
    "speed_powers": "speed_power",
    "open_waters": "open_water",
    "device_specs": "device",
}


def _columns(ships: Sequence[Ship | Description]) -> dict[str, Any]:
    columns = {name: objects(getattr(s, one) for s in ships) for name, one in _OBJECTS.items()}
    return columns | {"particulars": FleetParticulars.of([ship.particulars for ship in ships])}


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Fleet(ShipNumbers[Vector]):
    """Many ships, with the methods of `Ship`. Results have a leading `ship` dimension.

    Each key is an array along the ships, such as `fleet.deadweight_t`. `fleet[3]` and
    `fleet["name"]` give a `Ship`; a slice, a mask or an array of positions gives a `Fleet`. A
    ship's results do not depend on which other ships are in the fleet.

    Parameters
    ----------
    table : DataFrame, path or sequence of Ship
        A fleet table with a row for each ship, as a DataFrame, CSV or xlsx. The headings are the
        keys of a ship config, with `device` and `device_count` for her devices. Routes are not
        needed.
    config_dir : path, optional
        A folder of configs, whose devices the `device` column may name too.
    skip_bad_rows : bool
        Leave out the rows that cannot be used, and list them in `set_aside`.

    Raises
    ------
    InputError
        With every bad row's number, column and fault, unless `skip_bad_rows` is set.
    """

    particulars: FleetParticulars
    specs: Objects
    fuels: Objects
    outfits: Objects
    speed_powers: Objects
    open_waters: Objects
    device_specs: Objects
    flags: tuple[ResultFlag, ...] = ()  # on the table as a whole
    set_aside: tuple[SetAside, ...] = ()

    def __init__(
        self,
        table: pd.DataFrame | str | os.PathLike[str] | Iterable[Ship],
        config_dir: str | os.PathLike[str] | None = None,
        skip_bad_rows: bool = False,
    ) -> None:
        if isinstance(table, pd.DataFrame | str | os.PathLike):
            described, set_aside, flags = read_table(table, config_dir)
            if not (skip_bad_rows and described):
                refuse(reason for _, reason in set_aside)
            vars(self).update(_columns(described), flags=tuple(flags), set_aside=tuple(set_aside))
            return
        ships = list(table) if isinstance(table, Iterable) else [None]
        if not all(isinstance(ship, Ship) for ship in ships):
            raise InputError(f"expected a DataFrame, a file or ships, got {quote_value(table)}")
        vars(self).update(_columns([ship for ship in ships if ship is not None]))

    def _changed(self, **columns: Any) -> Self:
        fleet = object.__new__(type(self))
        vars(fleet).update(vars(self) | columns)
        return fleet

    @classmethod
    def from_specs(
        cls, specs: Sequence[ShipSpec], devices: Sequence[DeviceSpec], files: Files | None = None
    ) -> tuple[Self, dict[int, str]]:
        """Return the ships that can be modelled, and by position why the others cannot."""
        files, parts, refused = files or Files(), [], dict[int, str]()
        for start in range(0, len(specs), _DESCRIBED_AT_ONCE):
            some = slice(start, start + _DESCRIBED_AT_ONCE)
            described, faults = describe_all(specs[some], devices[some], files)
            parts.append(cls([])._changed(**_columns(described)))
            refused |= {start + i: reason for i, reason in faults.items()}
        return cls.join(parts), refused

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Return the ships of several fleets as one, in order."""
        if not parts:
            return cls([])
        return parts[0]._changed(
            **{name: np.concatenate([getattr(part, name) for part in parts]) for name in _OBJECTS},
            particulars=FleetParticulars.join([part.particulars for part in parts]),
            flags=tuple(dict.fromkeys(flag for part in parts for flag in part.flags)),
            set_aside=tuple(dict.fromkeys(row for part in parts for row in part.set_aside)),
        )

    def __len__(self) -> int:
        return len(self.specs)

    def __iter__(self) -> Iterator[Ship]:
        return (self[i] for i in range(len(self)))

    @overload
    def __getitem__(self, rows: int | str) -> Ship: ...
    @overload
    def __getitem__(self, rows: Rows) -> Self: ...
    def __getitem__(self, rows: int | str | Rows) -> Ship | Self:
        if isinstance(rows, str):
            if rows not in self.names:
                raise KeyError(f"no ship is named {rows}{suggest(rows, self.names)}")
            rows = self.names.index(rows)
        if isinstance(rows, int | np.integer):
            parts = {one: getattr(self, name)[rows] for name, one in _OBJECTS.items()}
            return Ship(particulars=self.particulars.row(rows).frozen(), **parts)
        columns = {name: getattr(self, name)[rows] for name in _OBJECTS}
        return self._changed(**columns, particulars=self.particulars.take(rows))

    def __repr__(self) -> str:
        names = ", ".join(self[:3].names) + ", ..." * (len(self) > 3)
        rigged = np.count_nonzero([outfit.groups != () for outfit in self.outfits])
        return f"<Fleet of {len(self):,} ships, {rigged:,} with wind devices: {names}>"

    def column(self, key: str) -> Vector:
        """Return any numeric key for all ships, with NaN where a ship does not have it."""
        return self.particulars[key]

    def _number(self, key: str) -> Vector:
        return self.column(key)

    @property
    def names(self) -> list[str]:
        return [spec.name for spec in self.specs]

    @property
    def devices(self) -> list[str]:
        """Each ship's devices, in words."""
        return list(map(str, self.outfits))

    @property
    def estimates(self) -> pd.DataFrame:
        """The `value` and `method` of all that was estimated, by ship and key."""
        p = self.particulars
        index = pd.MultiIndex.from_product([self.names, list(p.methods)], names=["ship", "key"])
        columns = {"value": [p[key] for key in p.methods], "method": list(p.methods.values())}
        table = pd.DataFrame({name: np.ravel(c, "F") for name, c in columns.items()}, index)
        return table[table["method"] != ""]

    @property
    def valid_speeds(self) -> Matrix:
        """Each ship's lowest and highest speed [m/s] that her curve or Holtrop's data covers."""
        return valid_speeds(self.particulars, self.speed_powers)

    def _described(self, specs: Sequence[ShipSpec], devices: Sequence[DeviceSpec]) -> Self:
        files = Files()
        pairs = zip(specs, self.specs, strict=True)
        same_file = [new.speed_power_file == old.speed_power_file for new, old in pairs]
        earlier = np.where(same_file, self.speed_powers, objects([None]))
        described, refused = describe_all(specs, devices, files, earlier)
        refuse(f"{specs[i].name}: {reason}" for i, reason in refused.items())
        flags = tuple(dict.fromkeys([*self.flags, *files.notes]))
        return self._changed(**_columns(described), flags=flags)

    def with_devices(self, *devices: Any) -> Self:
        """Return a copy in which every ship carries these wind devices, and no others."""
        return self._described(list(self.specs), [device_spec(devices)] * len(self))

    def with_outfits(self, outfits: Iterable[DeviceSet]) -> Self:
        """Return a copy whose model has these described devices. Nothing else is changed."""
        return self._changed(outfits=objects(outfits))

    def replace(self, **keys: Any) -> Self:
        """Return a copy with other values for some keys, and every estimate made anew.

        A value is one for all ships, or a NumPy array or Series with one for each.
        """
        each = {k: v.tolist() for k, v in keys.items() if isinstance(v, np.ndarray | pd.Series)}
        refuse(
            f"{k}: expected {len(self)} values" for k in each if np.shape(each[k]) != (len(self),)
        )
        specs = [
            spec.changed(keys | {key: each[key][i] for key in each}, f"{spec.name}, ")
            for i, spec in enumerate(self.specs)
        ]
        return self._described(specs, list(self.device_specs))

    def in_service(self, **keys: Any) -> Self:
        """Return a copy in the state in which the ships trade, as `Ship.in_service` does."""
        return self.replace(**{"service": "in_service"} | keys)

    def on_trial(self) -> Self:
        """Return a copy with clean hulls at the summer draught, as the EEDI takes them."""
        return self._changed(particulars=condition.on_trial(self.particulars.take()))

    def returning(self) -> Self:
        """Return a copy of ships in service at the draught and trim of their way back."""
        return self._changed(particulars=condition.returning(self.particulars))

    def with_values(self, **columns: ArrayLike) -> Self:
        """Return a copy whose model takes these numbers, unchecked, with nothing estimated anew.

        The propeller and all else stay as designed. `fleet[np.repeat(range(n), 2)]` with two
        draughts for each ship thus gives two loading conditions, which are computed together.
        """
        p = self.particulars.take()
        for key, values in columns.items():
            p.give(key, values)
        return self._changed(particulars=p)

    def with_estimate(
        self, key: str, values: ArrayLike, method: ArrayLike, where: Where = True
    ) -> Self:
        """Return a copy with an estimate for those ships in `where` that have no value."""
        p = self.particulars.take()
        p.estimate(key, values, method, where)
        return self._changed(particulars=p)

    def with_flags(self, code: str, message: Message, where: Where = True) -> Self:
        """Return a copy with a flag on some ships. `message` may be a function of the row."""
        p = self.particulars.take()
        p.flag(code, message, where)
        return self._changed(particulars=p)

    def with_notes(
        self, flags: Iterable[tuple[ResultFlag, ...]], methods: Sequence[Mapping[str, str]]
    ) -> Self:
        """Return a copy with each ship's further flags, and how her assumed values were found."""
        p = self.particulars.take()
        p.notes = p.notes + objects(flags)
        for key in {key for own in methods for key in own}:
            stated = objects(own.get(key, "") for own in methods)
            p.methods[key] = np.where(stated == "", p.method(key), stated)
        return self._changed(particulars=p)

    def with_record(self, record: FleetParticulars | Callable[[Ship], Particulars]) -> Self:
        """Return a copy in which each ship has her own record added, as by `Ship.with_record`."""
        p = self.particulars.take()
        p.add(FleetParticulars.of(list(map(record, self))) if callable(record) else record)
        return self._changed(particulars=p)

    def model(self, operation: Operation | None = None) -> ShipModel:
        """Return the kernels' model of all ships: one pytree, with a leading ship axis."""
        model: ShipModel = jax.device_put(self.host_model(operation))
        return model

    def host_model(
        self,
        operation: Operation | None = None,
        *,
        waves: bool = True,
        trial: ShipModel | None = None,
    ) -> ShipModel:
        """Return `model` with NumPy leaves. Without `waves` it is quicker, and for calm water.

        `trial` is `trial_model`, which serves any loading, if it is already known.
        """
        given = self.particulars, self.speed_powers, self.open_waters, operation or Operation()
        return ship_models(*given, waves=waves, trial=trial)

    def trial_model(self, operation: Operation | None = None) -> ShipModel:
        """Return `host_model` of the ships on trial, for calm water."""
        return self.on_trial().host_model(operation, waves=False)

    def rigs(self, built: Sequence[RigGroup] | None = None) -> list[RigGroup]:
        """Return the rows and the batched rig of each group of ships with like devices.

        `built` is `group_rigs` of her outfits, which serves any loading, if it is already known.
        """
        rise = condition.rise_m(self.particulars)
        factor = condition.device_factor(self.particulars)
        return [
            RigGroup(rows, on_host(raised(scaled_rig(rig, factor[rows]), rise[rows])))
            for rows, rig in built or group_rigs(list(self.outfits))
        ]

    def performance(
        self,
        speed_kn: Values | None = None,
        wind_speed_m_s: Values = 0.0,
        wind_angle_deg: Values = 0.0,
        wave_height_m: Values | None = None,
        wave_period_s: Values | None = None,
        wave_angle_deg: Values | None = None,
        **operation: Any,
    ) -> xr.Dataset:
        """Calculate `Ship.performance` for every ship.

        A DataArray along `ship` gives each ship her own value; any other argument is for all.
        The coordinates `estimated` and `ship_flags` hold each ship's estimates and flags.
        """
        self._refuse_if_empty()
        sea = wave_height_m, wave_period_s, wave_angle_deg
        cases = read_cases(self, (speed_kn, wind_speed_m_s, wind_angle_deg, *sea), True)
        return performance_dataset(cases, operation)

    def eedi(self, inputs: EediInputs | None = None, /, **settings: Any) -> xr.Dataset:
        """Calculate `Ship.eedi` for every ship."""
        self._refuse_if_empty()
        if inputs is not None:
            refuse(f"{key}: give settings or inputs that are read, not both" for key in settings)
            return eedi_dataset(self.on_trial(), inputs, [])
        spec, files = validate(EediSpec, {"corrections": False} | settings), Files()
        if spec.force_matrix and len(self) > 1:
            raise InputError("force_matrix: a maker's matrix is for one ship; use Ship.eedi")
        inputs = read_inputs(spec, files, self.specs[0])
        ships = self.with_devices() if inputs.makers else self
        return eedi_dataset(ships.on_trial(), inputs, files.notes)

    def sail(self, route: Sailable, weather: Any, **options: Any) -> xr.Dataset:
        """Sail each ship in turn on one route, as `Ship.sail` does.

        The logs lie along `step`, and `time` is by ship.
        """
        self._refuse_if_empty()
        logs = [ship.sail(route, weather, **options) for ship in self]
        return joined_logs(logs, self)

    def _refuse_if_empty(self) -> None:
        if not len(self):
            raise InputError("the fleet has no ships")
