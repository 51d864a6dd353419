"""How a ship's saving responds to each uncertain input, from a few full calculations.

She is assessed with every input at the middle of its range, and with each input in turn moved down
and up. A parabola through each input's three results then gives any number of samples.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import xarray as xr
from jaxtyping import Bool, Float, Int

from seaward.core.arrays import Arrays, Matrix, Vector
from seaward.core.variables import axis, text
from seaward.devices.device_set import DeviceSet
from seaward.inputs.uncertainty import MONEY_INPUTS, ROTOR_INPUTS, UncertaintySpec
from seaward.kernels.ship.flags import Flag
from seaward.ship.eedi.credits import FleetCredits
from seaward.ship.fleet import Fleet
from seaward.ship.rigs import RigGroup, group_rigs
from seaward.studies.assessment.models import Variation
from seaward.studies.assessment.refits import sail_refits
from seaward.studies.assessment.trades import Inputs
from seaward.studies.assessment.voyages import Sailings

# Of a mean voyage: fuel without devices [t], fuel saved [t] and duration without devices [h].
# Then the EEXI's wind credit [kW], and the share of the time with no steady state.
QUANTITIES = ("plain_fuel", "saved_fuel", "hours", "credit", "unconverged")

_STEP = 0.15**0.5  # of the range: Gauss's three points, through which a parabola fits best


class Refits(NamedTuple):
    """Sets of devices, each on one of some trades."""

    fleet: Fleet  # with an entry for each trade
    sailings: Sailings
    v_ref_kn: Vector  # of each trade's ship, in her EEXI
    trade: Int[np.ndarray, " refit"]
    outfits: Sequence[DeviceSet]

    def some(self, wanted: Bool[np.ndarray, " refit"]) -> "Refits":
        outfits = [self.outfits[i] for i in np.flatnonzero(wanted).tolist()]
        return self._replace(trade=self.trade[wanted], outfits=outfits)


@dataclass(frozen=True)
class Design:
    """The points at which a ship is assessed: the middle, then each input down and up."""

    spec: UncertaintySpec

    @classmethod
    def of(cls, stored: xr.Dataset) -> Self:
        return cls(UncertaintySpec.model_validate_json(stored.attrs["uncertainty"]))

    @property
    def names(self) -> list[str]:
        """The inputs that change the physics. Prices need no new assessment."""
        return [name for name in self.spec.ranges if name not in MONEY_INPUTS]

    def __len__(self) -> int:
        return 1 + 2 * len(self.names)

    def known(self) -> xr.Dataset:
        """The coordinates with which responses are stored."""
        about = "of a mean voyage: fuel and fuel saved in t, hours; credit in kW; share unconverged"
        order = "median inputs, then each input down and up"
        point = axis("point", np.arange(len(self)), "1", order)
        return xr.Dataset(coords={"point": point, "quantity": text("quantity", QUANTITIES, about)})

    def variation(self, points: Sequence[int]) -> Variation:
        moves = np.kron(np.eye(len(self.names)), [[-_STEP], [_STEP]])
        shares = 0.5 + np.vstack([np.zeros(len(self.names)), moves])[list(points)]
        return Variation(
            {name: self.spec.value(name, shares[:, i]) for i, name in enumerate(self.names)}
        )

    def points_for(self, rotors: bool, others: bool) -> list[int]:
        """The points that differ from the middle, for a ship with these classes of device."""
        idle = (*ROTOR_INPUTS * (not rotors), *("other_device_force",) * (not others))
        moved = [i for i, name in enumerate(self.names) if name not in idle]
        return [0, *(1 + 2 * i + side for i in moved for side in (0, 1))]

    def at_samples(
        self, values: Float[np.ndarray, "point ..."], shares: Matrix
    ) -> Float[np.ndarray, "sample ..."]:
        """Estimate a result in each sample. `shares` has a column for each of the spec's ranges.

        The inputs' effects multiply, as factors on a force do. Where the result in the middle is
        small beside them, they only add.
        """
        middle = values[0]
        product = np.ones((len(shares), *middle.shape))
        scale = np.maximum(np.abs(middle), np.abs(values - middle).max(axis=0))
        scale = np.where(scale > 0, np.copysign(scale, middle), 1.0)
        for i, name in enumerate(self.names):
            low, high = (values[1 + 2 * i + side] - middle for side in (0, 1))
            x = (shares[:, list(self.spec.ranges).index(name)] - 0.5) / _STEP
            effect = np.multiply.outer(x, high - low) + np.multiply.outer(x**2, high + low)
            product *= 1 + effect / (2 * scale)
        return np.asarray(middle + scale * (product - 1))


def classes_of(outfits: Sequence[DeviceSet]) -> Bool[np.ndarray, "outfit 2"]:
    """Whether each set of devices has rotors, and whether it has other devices."""
    nouns = [{group.noun for group in outfit.groups} for outfit in outfits]
    return np.array([("rotor" in own, bool(own - {"rotor"})) for own in nouns], bool).reshape(-1, 2)


def _wind_credit(
    inputs: Inputs, refits: Refits, variation: Variation, built: list[RigGroup]
) -> Vector:
    rows = variation.rows(len(refits.trade))
    fitted = refits.fleet[refits.trade].with_outfits(refits.outfits)[rows]
    all_drive = not any(group.generates for outfit in refits.outfits for group in outfit.groups)
    credits = FleetCredits(fitted, inputs.eedi, built if all_drive else None)
    credits.driving = variation.rigs(credits.driving)
    return credits.official(refits.v_ref_kn[refits.trade[rows]]).credit.power_kw


def quantities(voyages: Arrays, credit_kw: Vector) -> Float[np.ndarray, "row quantity"]:
    """Give the `QUANTITIES` of each row of some voyages."""
    plain, wind = voyages["voyage_fuel"].mean((2, 3)).T
    hours = voyages["voyage_hours"]
    lost = voyages["voyage_flagged_hours"][..., list(Flag).index(Flag.UNCONVERGED)]
    unconverged = lost.sum((1, 2, 3)) / hours.sum((1, 2, 3))
    return np.column_stack([plain, plain - wind, hours[:, 0].mean((1, 2)), credit_kw, unconverged])


def assess_refits(
    inputs: Inputs, refits: Refits, variation: Variation, *, rough: bool = False
) -> Float[np.ndarray, "refit copy quantity"]:
    """Calculate the `QUANTITIES` of each refit, for each set of inputs in `variation`."""
    built = group_rigs([refits.outfits[i] for i in variation.rows(len(refits.trade)).tolist()])
    ships = refits.fleet, refits.sailings, refits.trade, refits.outfits
    voyages = sail_refits(inputs, *ships, variation, rough=rough, built=built)
    found = quantities(voyages, _wind_credit(inputs, refits, variation, built))
    return found.reshape(len(refits.trade), -1, len(QUANTITIES))


def responses(
    inputs: Inputs, refits: Refits, design: Design
) -> Float[np.ndarray, "refit point quantity"]:
    """Calculate the `QUANTITIES` of each refit at the design's points."""
    found = np.empty((len(refits.trade), len(design), len(QUANTITIES)))
    classes = classes_of(refits.outfits)
    for own in np.unique(classes, axis=0):
        rows, points = (classes == own).all(axis=1), design.points_for(*own.tolist())
        values = assess_refits(inputs, refits.some(rows), design.variation(points))
        found[rows] = values[:, [points.index(p) if p in points else 0 for p in range(len(design))]]
    return found
