"""The kernels' models of a shard's ships, with some forces scaled if their inputs are sampled."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import equinox as eqx
import numpy as np

from seaward.core.arrays import Vector
from seaward.inputs.config import Operation
from seaward.kernels.by_ship import take
from seaward.kernels.constants import KNOT
from seaward.kernels.devices.base import Device
from seaward.kernels.devices.rotor import Rotor
from seaward.kernels.ship.model import ShipModel
from seaward.ship.fleet import Fleet
from seaward.ship.rigs import RigGroup, group_rigs
from seaward.ship.service.condition import is_same_both_ways
from seaward.ship.service.year import spread_fuel_t_day

_IN_LEEWAY = ("y_v", "y_vv", "y_vvv", "n_v", "n_vv", "n_vvv")  # so the force keeps its centre
_SCALED: dict[str, Callable[[ShipModel], Any]] = {
    "hull_side_force": lambda ship: [getattr(ship.hull, name) for name in _IN_LEEWAY],
    "calm_resistance": lambda ship: ship.calm_water.coefficient,
    "wave_resistance": lambda ship: ship.waves.resistance,
}


class Models(NamedTuple):
    """Ships as the kernels take them, with a leading axis of rows."""

    ships: ShipModel
    rigs: list[RigGroup]
    speed: Vector  # that each is asked to hold [m/s]
    spread_t_day: Vector  # the fuel that the spread of her speed adds


def _scaled(tree: Any, leaves: Callable[[Any], Any], factors: Vector) -> Any:
    def by_row(leaf: np.ndarray) -> Any:
        return (leaf.T * factors.astype(leaf.dtype)).T

    return eqx.tree_at(leaves, tree, replace_fn=by_row)


@dataclass(frozen=True)
class Variation:
    """Copies of each ship, one for each sample of the uncertain inputs. By default, just the ship.

    `samples` holds each input's value in each sample, under its key in `uncertainty`. The rows of
    the results run through the samples of the first ship, then those of the next.
    """

    samples: Mapping[str, Vector] = field(default_factory=dict)

    @property
    def copies(self) -> int:
        return max(map(len, self.samples.values()), default=1)

    def rows(self, ships: int) -> np.ndarray:
        """The ship in each row."""
        return np.repeat(np.arange(ships), self.copies)

    def _values(self, name: str, rows: np.ndarray) -> Vector:
        return np.asarray(self.samples.get(name, np.ones(self.copies))[rows % self.copies])

    def ships(self, ships: ShipModel) -> ShipModel:
        """Copy the ships' models, and scale their forces."""
        count = len(ships.righting_moment)
        ships = take(ships, self.rows(count)) if self.copies > 1 else ships
        rows = np.arange(count * self.copies)
        for name in _SCALED.keys() & self.samples.keys():
            ships = _scaled(ships, _SCALED[name], self._values(name, rows))
        if "wind_exponent" in self.samples:
            exponent = self._values("wind_exponent", rows).astype(ships.wind_exponent.dtype)
            ships = eqx.tree_at(lambda ship: ship.wind_exponent, ships, exponent)
        return ships

    def _device(self, device: Device, rows: np.ndarray) -> Device:
        if isinstance(device, Rotor):
            polar = np.asarray(device.polar).copy()
            for column, name in enumerate(("rotor_lift", "rotor_drag", "rotor_power")):
                polar.T[column] *= self._values(name, rows).astype(polar.dtype)
            device = eqx.tree_at(lambda rotor: rotor.polar, device, polar)
        factor = self._values("device_force", rows)
        if not isinstance(device, Rotor):
            factor = factor * self._values("other_device_force", rows)
        scaled: Device = _scaled(device, lambda d: d.count, factor)
        return scaled

    def rigs(self, groups: Sequence[RigGroup]) -> list[RigGroup]:
        """Scale the devices of ships that are already copied."""
        if not self.samples:
            return list(groups)
        return [
            RigGroup(rows, tuple(self._device(device, rows) for device in rig))
            for rows, rig in groups
        ]

    def models(
        self,
        fleet: Fleet,
        operation: Operation,
        built: Sequence[RigGroup] | None = None,
        trial: ShipModel | None = None,
    ) -> Models:
        """`built` are the copies' devices, if known. If it is empty, the models are for a canal."""
        at_sea = built is None or bool(built)
        copied = fleet[self.rows(len(fleet))] if self.copies > 1 else fleet
        ships = self.ships(fleet.host_model(operation, waves=at_sea, trial=trial))
        spread = spread_fuel_t_day(copied.particulars, ships)
        rigs = self.rigs(copied.rigs(built)) if at_sea else []
        return Models(ships, rigs, copied.service_speed_kn * KNOT, spread)

    def both_ways(
        self,
        fleet: Fleet,
        operation: Operation,
        trial: ShipModel | None = None,
        *,
        at_sea: bool = True,
    ) -> tuple[Models, Models]:
        """The models out and back. They are one object if no ship's loading changes.

        `trial` is the fleet's `trial_model`, if it is already known.
        """
        built = group_rigs(list(fleet.outfits[self.rows(len(fleet))])) if at_sea else []
        trial = fleet.trial_model(operation) if trial is None else trial
        out = self.models(fleet, operation, built, trial)
        if is_same_both_ways(fleet.particulars):
            return out, out
        return out, self.models(fleet.returning(), operation, built, trial)


AS_GIVEN = Variation()
