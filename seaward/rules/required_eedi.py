"""Required EEDI and EEXI, by regulations 24 and 25 of MARPOL Annex VI."""

from math import inf
from typing import NamedTuple

from seaward.rules.ship_types import NotCovered, ShipType

__all__ = ["EDITION", "EEXI_EDITION", "NotCovered", "Requirement", "required_eedi", "required_eexi"]

EDITION = "MARPOL Annex VI regulation 24, MEPC.328(76)"
EEXI_EDITION = "MARPOL Annex VI regulation 25, MEPC.328(76)"

_Steps = tuple[tuple[float, float], ...]  # from a size up, a reduction; the largest size first


class _Line(NamedTuple):
    a: float
    c: float
    cap: float = inf


class _Rule(NamedTuple):
    """The reduction rises from nothing at the smallest size to its whole value at `full`."""

    line: _Line
    smallest: float
    full: float
    eedi_pct: tuple[float, float, float]  # in phases 1, 2 and 3
    eexi_pct: float
    eexi_steps: _Steps = ()


_LARGE_CONTAINER_EEXI = ((200_000, 50), (120_000, 45), (80_000, 35), (40_000, 30))
_LARGE_CONTAINER_PHASE_3 = ((200_000, 50), (120_000, 45), (80_000, 40), (40_000, 35))
_LARGEST = ((200_000, 15),)
_RULES: dict[ShipType, _Rule] = {
    "bulk_carrier": _Rule(_Line(961.79, 0.477, 279_000), 10e3, 20e3, (10, 20, 30), 20, _LARGEST),
    "gas_carrier": _Rule(_Line(1120.00, 0.456), 2e3, 10e3, (10, 20, 30), 20, ((15_000, 30),)),
    "tanker": _Rule(_Line(1218.80, 0.488), 4e3, 20e3, (10, 20, 30), 20, _LARGEST),
    "container_ship": _Rule(
        _Line(174.22, 0.201), 10e3, 15e3, (10, 20, 30), 20, _LARGE_CONTAINER_EEXI
    ),
    "general_cargo": _Rule(_Line(107.48, 0.216), 3e3, 15e3, (10, 15, 30), 30),
    "refrigerated_cargo": _Rule(_Line(227.01, 0.244), 3e3, 5e3, (10, 15, 30), 15),
    "combination_carrier": _Rule(_Line(1219.00, 0.488), 4e3, 20e3, (10, 20, 30), 20),
    "lng_carrier": _Rule(_Line(2253.7, 0.474), 10e3, 10e3, (10, 20, 30), 30),
    "vehicle_carrier": _Rule(_Line(1812.63, 0.471), 10e3, 10e3, (5, 15, 30), 15),
    "roro_cargo": _Rule(_Line(1405.15, 0.498), 1e3, 2e3, (5, 20, 30), 5),
    "roro_passenger": _Rule(_Line(752.16, 0.381), 250, 1e3, (5, 20, 30), 5),
    "cruise_ship": _Rule(_Line(170.84, 0.214), 25e3, 85e3, (5, 20, 30), 30),  # by gross tonnage
}
_FROM_PHASE_2 = {
    "roro_cargo": _Line(1686.17, 0.498, 17_000),
    "roro_passenger": _Line(902.59, 0.381, 10_000),
}
_NO_PHASE_0 = ("lng_carrier", "vehicle_carrier", "roro_cargo", "roro_passenger", "cruise_ship")


class Requirement(NamedTuple):
    """The reference line is a b^-c."""

    a: float
    b: float
    c: float
    reduction_pct: float
    unconfirmed: bool = False  # rests on a table entry that was not checked at a source

    @property
    def reference(self) -> float:
        return float(self.a * self.b**-self.c)

    @property
    def eedi(self) -> float:
        return (1 - self.reduction_pct / 100) * self.reference


def _required(
    ship_type: ShipType,
    deadweight_t: float,
    gross_tonnage: float,
    phase: int | None,
    electric: bool,
) -> Requirement | NotCovered:
    """A phase of None stands for the EEXI."""
    rule, cruise = _RULES[ship_type], ship_type == "cruise_ship"
    size, unit = (gross_tonnage, "GT") if cruise else (deadweight_t, "t deadweight")
    if cruise and not electric:
        return NotCovered("a cruise ship with engines on its shafts is not covered")
    if size < rule.smallest:
        return NotCovered(f"this type is not covered under {rule.smallest:,.0f} {unit}")
    if phase == 0 and (ship_type in _NO_PHASE_0 or size < rule.full):
        return NotCovered("this type and size is not covered in phase 0")

    share = 1.0 if size >= rule.full else (size - rule.smallest) / (rule.full - rule.smallest)
    amended = ship_type == "container_ship" and phase == 3
    steps: _Steps = ()
    if phase is None:
        reduction, steps = share * rule.eexi_pct, rule.eexi_steps
    elif amended:
        reduction, steps = 15 + 15 * share, _LARGE_CONTAINER_PHASE_3
    else:
        reduction = share * (0.0, *rule.eedi_pct)[phase]
    reduction = next((pct for least, pct in steps if size >= least), reduction)

    a, c, cap = rule.line if phase in (0, 1) else _FROM_PHASE_2.get(ship_type, rule.line)
    if ship_type == "vehicle_carrier" and deadweight_t / gross_tonnage < 0.3:
        a = 780.36 * (deadweight_t / gross_tonnage) ** -0.7
    return Requirement(a, min(size, cap), c, reduction, unconfirmed=amended)


def required_eedi(
    ship_type: ShipType,
    deadweight_t: float,
    gross_tonnage: float,
    phase: int,
    *,
    electric: bool = False,
) -> Requirement | NotCovered:
    return _required(ship_type, deadweight_t, gross_tonnage, phase, electric)


def required_eexi(
    ship_type: ShipType, deadweight_t: float, gross_tonnage: float, *, electric: bool = False
) -> Requirement | NotCovered:
    return _required(ship_type, deadweight_t, gross_tonnage, None, electric)
