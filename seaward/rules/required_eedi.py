"""Required EEDI, by regulation 24 of MARPOL Annex VI."""

from math import inf
from typing import NamedTuple

from seaward.rules.ship_types import ShipType

EDITION = "MARPOL Annex VI regulation 24, MEPC.328(76)"


class _Line(NamedTuple):
    a: float
    c: float
    cap_t: float = inf


class _Size(NamedTuple):
    """The reduction rises from nothing at the smallest size to its full value at `full_t`."""

    smallest_t: float
    full_t: float
    reduction_pct: tuple[float, float, float]  # in phases 1, 2 and 3


_RULES: dict[ShipType, tuple[_Line, _Size]] = {
    "bulk_carrier": (_Line(961.79, 0.477, 279_000), _Size(10_000, 20_000, (10, 20, 30))),
    "gas_carrier": (_Line(1120.00, 0.456), _Size(2_000, 10_000, (10, 20, 30))),
    "tanker": (_Line(1218.80, 0.488), _Size(4_000, 20_000, (10, 20, 30))),
    "container_ship": (_Line(174.22, 0.201), _Size(10_000, 15_000, (10, 20, 30))),
    "general_cargo": (_Line(107.48, 0.216), _Size(3_000, 15_000, (10, 15, 30))),
    "refrigerated_cargo": (_Line(227.01, 0.244), _Size(3_000, 5_000, (10, 15, 30))),
    "combination_carrier": (_Line(1219.00, 0.488), _Size(4_000, 20_000, (10, 20, 30))),
    "lng_carrier": (_Line(2253.7, 0.474), _Size(10_000, 10_000, (10, 20, 30))),
    "vehicle_carrier": (_Line(1812.63, 0.471), _Size(10_000, 10_000, (5, 15, 30))),
    "roro_cargo": (_Line(1405.15, 0.498), _Size(1_000, 2_000, (5, 20, 30))),
    "roro_passenger": (_Line(752.16, 0.381), _Size(250, 1_000, (5, 20, 30))),
}
_FROM_PHASE_2 = {
    "roro_cargo": _Line(1686.17, 0.498, 17_000),
    "roro_passenger": _Line(902.59, 0.381, 10_000),
}
_NO_PHASE_0 = ("lng_carrier", "vehicle_carrier", "roro_cargo", "roro_passenger")
_LARGE_CONTAINER_PHASE_3 = ((200_000, 50.0), (120_000, 45.0), (80_000, 40.0), (40_000, 35.0))


class Requirement(NamedTuple):
    reference: float
    reduction_pct: float
    unconfirmed: bool  # rests on a table entry that was not checked at a source

    @property
    def eedi(self) -> float:
        return (1 - self.reduction_pct / 100) * self.reference


class NotCovered(NamedTuple):
    reason: str


def reference_line(
    ship_type: ShipType, deadweight_t: float, gross_tonnage: float, phase: int
) -> float:
    line = _RULES[ship_type][0]
    if phase >= 2:
        line = _FROM_PHASE_2.get(ship_type, line)
    if ship_type == "vehicle_carrier" and deadweight_t / gross_tonnage < 0.3:
        line = line._replace(a=780.36 * (deadweight_t / gross_tonnage) ** -0.7)
    return float(line.a * min(deadweight_t, line.cap_t) ** -line.c)


def required_eedi(
    ship_type: ShipType, deadweight_t: float, gross_tonnage: float, phase: int
) -> Requirement | NotCovered:
    if ship_type == "cruise_ship":
        return NotCovered("a cruise ship with engines on its shafts has no required EEDI")
    smallest, full, reductions = _RULES[ship_type][1]
    if deadweight_t < smallest:
        return NotCovered(f"this type has no required EEDI under {smallest:,.0f} t deadweight")
    if phase == 0 and (ship_type in _NO_PHASE_0 or deadweight_t < full):
        return NotCovered("this type and size has no required EEDI in phase 0")
    share = 1.0 if deadweight_t >= full else (deadweight_t - smallest) / (full - smallest)
    reduction = share * (0.0, *reductions)[phase]
    amended = ship_type == "container_ship" and phase == 3
    if amended:
        large = (pct for size, pct in _LARGE_CONTAINER_PHASE_3 if deadweight_t >= size)
        reduction = next(large, 15 + 15 * share)
    reference = reference_line(ship_type, deadweight_t, gross_tonnage, phase)
    return Requirement(reference, reduction, unconfirmed=amended)
