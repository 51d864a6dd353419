"""Allowances that a ship surrenders under the EU emissions trading system."""

from collections.abc import Sequence

from seaward.rules.eu_fuels import EuFuel
from seaward.rules.ship_types import NotCovered

EDITION = "Directive 2003/87/EC as amended by (EU) 2023/959"

_CO2_PHASE_IN = {2024: 0.4, 2025: 0.7}
_LAST_YEAR_OF_ICE_REBATE = 2030


def allowances(
    burnt_t: Sequence[tuple[EuFuel, float]],
    gross_tonnage: float,
    year: int,
    *,
    strong_ice_class: bool = False,
) -> float | NotCovered:
    """For the tonnes of each fuel that are in scope. There is no reward for wind."""
    if gross_tonnage < 5000:
        return NotCovered("ships under 5,000 GT are not covered")
    if year < min(_CO2_PHASE_IN):
        return NotCovered(f"the rule starts in {min(_CO2_PHASE_IN)}")
    if year in _CO2_PHASE_IN:
        due = _CO2_PHASE_IN[year] * sum(tonnes * fuel.co2 for fuel, tonnes in burnt_t)
    else:
        due = sum(tonnes * fuel.co2_equivalent(28, 265) for fuel, tonnes in burnt_t)
    return due * (0.95 if strong_ice_class and year <= _LAST_YEAR_OF_ICE_REBATE else 1.0)
