"""Released forms that take one ship, or fill her `Particulars` in place."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np

from seaward.core.arrays import Matrix
from seaward.core.errors import refuse
from seaward.inputs.curves import OpenWater, SpeedPower
from seaward.inputs.particulars import Particulars
from seaward.inputs.ship import ShipSpec
from seaward.kernels.by_ship import take
from seaward.kernels.ship.propeller import Propeller
from seaward.rules.fuels import FuelName
from seaward.rules.wind_credit import WindCredit, wind_credit
from seaward.ship import estimates, propulsion, topsides
from seaward.ship.columns import FleetParticulars, objects
from seaward.ship.eedi.credits import FleetCredits, FleetMatrices
from seaward.ship.eedi.settings import EediInputs, assumptions
from seaward.ship.plant import plant_assumptions
from seaward.ship.ship import Ship


def _fill(p: Particulars, add: Callable[[FleetParticulars], None]) -> None:
    columns = FleetParticulars.of([p])
    add(columns)
    refuse(columns.refused.values())
    filled = columns.row(0)
    p.values, p.methods, p.notes = filled.values, filled.methods, filled.notes


def estimate_hull(spec: ShipSpec, p: Particulars) -> None:
    _fill(p, lambda columns: estimates.add_hull([spec], columns))


def estimate_machinery(spec: ShipSpec, p: Particulars, fuel: FuelName) -> None:
    burning = spec.model_copy(update={"fuel": fuel})
    _fill(p, lambda columns: estimates.add_machinery([burning], columns))


def estimate_steering(spec: ShipSpec, p: Particulars) -> None:
    _fill(p, lambda columns: estimates.add_steering([spec], columns))


def estimate_topsides(spec: ShipSpec, p: Particulars) -> None:
    _fill(p, lambda columns: topsides.add_topsides([spec], columns))


def estimate_propulsion(p: Particulars, curve: SpeedPower | None, own_propeller: bool) -> None:
    own = np.array([own_propeller])
    _fill(p, lambda columns: propulsion.add_propulsion(columns, objects([curve]), own))


def propeller(p: Particulars, curve: SpeedPower | None, open_water: OpenWater | None) -> Propeller:
    columns = FleetParticulars.of([p])
    propulsion.add_propulsion(columns, objects([curve]), np.array([open_water is not None]))
    every = propulsion.propellers(columns, objects([open_water]))
    one: Propeller = jax.device_put(take(every, 0))
    return one


def estimate_plant(vessel: Ship) -> None:
    vessel.particulars.add(plant_assumptions(vessel))


def prepare(vessel: Ship, inputs: EediInputs) -> None:
    vessel.particulars.add(assumptions(vessel, inputs))


class Matrices(NamedTuple):
    speed_kn: float
    force_kn: Matrix
    power_kw: Matrix
    unconverged: float = 0.0


def _of_one_ship(found: FleetMatrices) -> Matrices:
    unconverged = float(np.max(found.unconverged))
    return Matrices(found.speed_kn[0], found.force_kn[0], found.power_kw[0], unconverged)


class Credits:
    """`FleetCredits` for one ship."""

    def __init__(self, vessel: Ship, inputs: EediInputs) -> None:
        self.vessel, self.inputs, self.rig = vessel, inputs, vessel.outfit.apart()[0].build()
        self._all = FleetCredits(vessel.as_fleet(), inputs)

    def official(self, speed_kn: float) -> Matrices:
        return _of_one_ship(self._all.official(np.array([speed_kn])))

    def turbine_kw(self, speed_kn: float, demand_kw: float) -> float:
        return float(self._all.turbine_kw(np.array([speed_kn]), np.array([demand_kw]))[0])

    def balanced(self, speed_kn: float, probability: Matrix) -> Matrices:
        return _of_one_ship(self._all.balanced(np.array([speed_kn]), probability))

    def credit(self, matrices: Matrices, probability: Matrix | None = None) -> WindCredit:
        wind = self.inputs.wind.values if probability is None else probability
        speed_kn, force_kn, power_kw, _ = matrices
        return wind_credit(force_kn, power_kw, wind, speed_kn, self.inputs.spec.eta_d)

    def corrected(
        self, v_ref_kn: float, route: Matrix | None
    ) -> tuple[dict[str, tuple[float, float]], float]:
        found, unconverged = self._all.corrected(self._all.official(np.array([v_ref_kn])), route)
        return {name: (kw[0], kn[0]) for name, (kw, kn) in found.items()}, unconverged[0]
