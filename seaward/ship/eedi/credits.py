"""The force matrices of a fleet's devices, the wind credit, and unofficial corrections to it.

The corrections answer the shortcomings that Miyake lists in "EEDI/EEXI certification of
wind-assisted propulsion systems". No corrected figure counts under the regulation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from seaward.core.angles import wrap_180
from seaward.core.arrays import Arrays, Matrix, Vector
from seaward.devices.device_set import DeviceSet
from seaward.kernels.arrays import Cases, Scalar
from seaward.kernels.by_ship import by_ship, take
from seaward.kernels.constants import KNOT
from seaward.kernels.devices.base import Rig
from seaward.kernels.devices.force_matrix import PROFILE_EXPONENT, force_matrices
from seaward.kernels.devices.power_balance import MODES, power_balance
from seaward.kernels.devices.symmetry import is_symmetric
from seaward.kernels.ship.fleet import operate_ships
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.wind import true_wind
from seaward.rules.wind_credit import Cells, WindCredits, whole_matrix_kw, wind_credits
from seaward.ship.eedi.settings import EediInputs
from seaward.ship.mirror import mirror_of, on_both_tacks, symmetric_ships
from seaward.ship.rigs import RigGroup, group_rigs, some_rows

if TYPE_CHECKING:
    from seaward.ship.fleet import Fleet

Probability: TypeAlias = Matrix | Cells  # for all ships, or for each


@dataclass(frozen=True, eq=False)
class FleetMatrices:
    """The devices' forward force and power in each wind, and how often that wind is met."""

    speed_kn: Vector
    force_kn: Cells
    power_kw: Cells
    probability: Probability
    eta_d: float
    unconverged: Vector | float = 0.0  # the probability of cells with no steady state

    @property
    def _terms(self) -> tuple[Cells, Cells, Cells, Vector, float]:
        met = np.broadcast_to(self.probability, self.force_kn.shape)
        return self.force_kn, self.power_kw, met, self.speed_kn, self.eta_d

    @cached_property
    def credit(self) -> WindCredits:
        """The rule's credit for each ship."""
        return wind_credits(*self._terms)

    @property
    def mean_kw(self) -> Vector:
        """The mean net power over every wind."""
        return whole_matrix_kw(*self._terms)


def _turbine_net_power(
    rig: Rig, speed: Scalar, efficiency: Scalar, demand: Scalar, wind: Cases, angle: Cases
) -> Cases:
    true = true_wind(wind, angle)
    production, loss, _ = power_balance(rig, PROFILE_EXPONENT, speed, efficiency, demand, true)
    net: Cases = (production - loss)[MODES.index("sector_managed")]
    return net


class FleetCredits:
    """The credits of all ships. Speeds and powers are arrays with a value for each ship.

    `driving` and `generating` replace the fleet's own rigs, where their forces are to be varied.
    """

    def __init__(
        self,
        fleet: "Fleet",
        inputs: EediInputs,
        driving: Sequence[RigGroup] | None = None,
        generating: Sequence[RigGroup] | None = None,
    ) -> None:
        self.fleet, self.inputs = fleet.on_trial(), inputs
        own = list(zip(*map(DeviceSet.apart, fleet.outfits), strict=True))
        self.driving = group_rigs(own[0]) if driving is None else driving
        self.generating = group_rigs(own[1]) if generating is None else generating
        wind = inputs.wind
        self._shape = (len(fleet), *wind.values.shape)
        self._winds = wind.speeds(inputs.spec.wind_class_speed)[:, None]
        # Signed, so that mirrored cells tie exactly and the rule's cut-off falls in row order.
        self._angles = np.radians(wrap_180(wind.angle_deg))

    def _for_rows(self, count: int) -> tuple[np.ndarray, ...]:
        shared = self.inputs.spec.eta_d, self._winds, self._angles
        return tuple(np.broadcast_to(x, (count, *np.shape(x))) for x in shared)

    def _forces(self, rig: Rig, speed: Vector, rows: Any, angles: Any) -> Arrays:
        terms = speed[rows], self.inputs.spec.eta_d, self._winds, self._angles[angles]
        force, power = force_matrices(take(rig, rows), *terms).astype(float)
        return {"force": force / 1000, "power": power / 1000}

    def _spared(
        self, ships: ShipModel, rig: Rig, speed: Vector, met: np.ndarray, rows: Any, angles: Any
    ) -> Arrays:
        ships, rig, met = take((ships, rig, met[..., angles]), rows)
        wind = self._winds, self._angles[angles]
        calm = Conditions._make([speed[rows, None, None], *wind, 0.0, 0.0, 0.0])
        plain, rigged = (operate_ships(ships, own, calm, met).state for own in ((), rig))
        steady = np.asarray(plain.converged & rigged.converged)
        effective = 1 - np.asarray(ships.propeller.thrust_deduction, float)[:, None, None]
        return {
            "force": np.where(steady, effective * (plain.thrust - rigged.thrust) / 1000, 0),
            "power": np.where(steady, rigged.device_power / 1000, 0),
            "steady": steady,
        }

    def official(self, speed_kn: Vector, known: FleetMatrices | None = None) -> FleetMatrices:
        """The force and power matrices as the rule defines them: no leeway, rudder or heel.

        Ships that have the same speed in the `known` matrices are not calculated again.
        """
        if known and np.array_equal(known.speed_kn, speed_kn):
            return known
        force, power = np.zeros((2, *self._shape))
        wanted = np.full(len(speed_kn), not self.inputs.makers)
        if self.inputs.makers:
            force[:], power[:] = self.inputs.makers
        if known:
            same = known.speed_kn == speed_kn
            force[same], power[same] = known.force_kn[same], known.power_kw[same]
            wanted[same] = False
        for rows, rig in some_rows(self.driving, wanted):
            solve = partial(self._forces, rig, speed_kn[rows] * KNOT)
            found = on_both_tacks(solve, self.inputs.wind.angle_deg, np.array(is_symmetric(rig)))
            force[rows], power[rows] = found["force"], found["power"]
        wind, eta_d = self.inputs.wind.values, self.inputs.spec.eta_d
        return FleetMatrices(speed_kn, force, power, wind, eta_d)

    def turbine_kw(self, speed_kn: Vector, demand_kw: Vector) -> Vector:
        """Category C-2: the turbines' electric power less that of their drag, over every wind.

        They idle where that is better, and give no more than the ship's electric demand.
        """
        net_kw, weights = np.zeros(len(speed_kn)), self.inputs.wind.values
        for rows, rig in (group for group in self.generating if group.rig):
            efficiency, *wind = self._for_rows(len(rows))
            terms = speed_kn[rows] * KNOT, efficiency, 1000 * demand_kw[rows]
            net = by_ship(_turbine_net_power, rig, *terms, *wind)
            net_kw[rows] = (net * weights).sum(axis=(1, 2)) / weights.sum() / 1000
        return net_kw

    @cached_property
    def _unlimited(self) -> ShipModel:
        """The rule holds the speed whatever the power."""
        return self.fleet.trial_model().without_power_limit()

    def balanced(self, speed_kn: Vector, probability: Probability) -> FleetMatrices:
        """The thrust that the propeller is spared in the full balance, in calm water.

        Only cells that have a probability are solved. One with no steady state earns nothing.
        """
        (force, power), unsolved = np.zeros((2, *self._shape)), np.zeros(len(speed_kn))
        probability = np.broadcast_to(probability, self._shape)
        angles, symmetric = (
            self.inputs.wind.angle_deg,
            symmetric_ships(self._unlimited, self.driving),
        )
        met = (probability > 0) | (probability > 0)[..., mirror_of(angles)]
        for rows, rig in (group for group in self.driving if group.rig):
            ships, speed = take(self._unlimited, rows), speed_kn[rows] * KNOT
            solve = partial(self._spared, ships, rig, speed, met[rows])
            found = on_both_tacks(solve, angles, symmetric[rows])
            force[rows], power[rows] = found["force"], found["power"]
            unsolved[rows] = probability[rows].sum(axis=(1, 2), where=~found["steady"])
        return FleetMatrices(speed_kn, force, power, probability, self.inputs.spec.eta_d, unsolved)

    def corrected(
        self, official: FleetMatrices, route: Probability | None
    ) -> tuple[dict[str, tuple[Vector, Vector]], Vector]:
        """Each credit that can be given, with its speed; and the probability left unsolved.

        A maker's matrix is for one speed and has no side force, so it allows only two corrections.
        """
        wind, v_ref_kn = official.probability, official.speed_kn
        found = {
            "official": (official.credit.power_kw, v_ref_kn),
            "whole_matrix": (official.credit.whole_matrix_kw, v_ref_kn),
        }
        if route is not None:
            found["route_wind"] = replace(official, probability=route).credit.power_kw, v_ref_kn
        if self.inputs.makers or not self.inputs.spec.corrections:
            return found, 0 * v_ref_kn
        service_kn, met = self.fleet.service_speed_kn, wind if route is None else route
        with_losses, real = self.balanced(v_ref_kn, wind), self.balanced(service_kn, met)
        return found | {
            "service_speed": (self.official(service_kn, official).credit.power_kw, service_kn),
            "leeway_and_rudder": (with_losses.credit.power_kw, v_ref_kn),
            "all": (real.mean_kw, service_kn),
        }, np.maximum(with_losses.unconverged, real.unconverged)
