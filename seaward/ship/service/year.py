"""The fuel of a ship in service that steady steaming does not account for.

A yearly report counts all that is burnt from berth to berth. None of the fuel here is changed by
wind devices, so it adds nothing to their savings.
"""

from collections.abc import Sequence

import numpy as np

from seaward.core.arrays import Matrix, Vector
from seaward.kernels.constants import DAY, KNOT
from seaward.kernels.ship.model import ShipModel
from seaward.kernels.ship.service import fuel_for_speed_spread
from seaward.rules.ship_types import ShipType
from seaward.ship.columns import FleetParticulars
from seaward.ship.service import fitted
from seaward.ship.service.condition import in_service, only_in_service
from seaward.ship.service.usual import USUAL


def _t_day(p: FleetParticulars, mode: str) -> Vector:
    """The fuel of generators and boilers at anchor or at a berth."""
    generators = p[f"{mode}_auxiliary_power_kw"] * p.sfc_auxiliary_g_kwh
    boilers = p[f"{mode}_boiler_power_kw"] * p["sfc_boiler_g_kwh"]
    return np.asarray(np.nan_to_num(24e-6 * (generators + boilers)))


def anchor_days(p: FleetParticulars, days_at_sea: Vector) -> Vector:
    """A year's days at anchor during voyages, which are at most half of those not at sea."""
    wanted = only_in_service(p, "anchor_days_per_sea_day", 0.0) * days_at_sea
    return np.asarray(np.minimum(wanted, np.maximum(365 - days_at_sea, 0) / 2))


def anchor_fuel_t_day(p: FleetParticulars, days_at_sea: Vector) -> Vector:
    """Fuel at anchor during voyages, for each of a year's days at sea [t/day]."""
    return np.asarray(_t_day(p, "anchor") * anchor_days(p, days_at_sea) / days_at_sea)


def port_fuel_t(p: FleetParticulars, berth_days: Vector, days_at_sea: Vector) -> Vector:
    """Calculate the fuel burnt in the part of the year that is not spent on voyages.

    Parameters
    ----------
    p
        Ships in service.
    berth_days
        The most days of cargo work for each day at sea. On her other days in port a ship has the
        loads that she has at anchor.
    days_at_sea
        In a year, on all of each ship's trades.
    """
    in_port = np.maximum(365 - days_at_sea, 0) - anchor_days(p, days_at_sea)
    working = np.minimum(in_port, berth_days * days_at_sea)
    return np.asarray(working * _t_day(p, "berth") + (in_port - working) * _t_day(p, "anchor"))


def spread_fuel_t_day(p: FleetParticulars, models: ShipModel) -> Vector:
    """The extra main engine fuel that is burnt because the speed varies about its mean [t/day]."""
    if not in_service(p).any():
        return np.zeros(len(p))
    speeds = p.service_speed_kn * KNOT, only_in_service(p, "speed_spread_kn", 0.0) * KNOT
    return np.asarray(fuel_for_speed_spread(models, *speeds) * DAY / 1000)


def fuel_range(types: Sequence[ShipType]) -> Matrix:
    """Give the low and high factors on each ship's fuel, between which 80% of real ships lie."""
    width = np.array([USUAL[kind].range_width for kind in types])
    return np.asarray(np.array(fitted.FUEL_RANGE) ** width[:, None])
