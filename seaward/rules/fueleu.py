"""FuelEU Maritime: greenhouse gas intensity, the reward for wind, and the penalty."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from seaward.rules.eu_fuels import EuFuel
from seaward.rules.ship_types import NotCovered

EDITION = "Regulation (EU) 2023/1805"

_BASELINE_G_MJ = 91.16
_REDUCTION_PCT = {2025: 2.0, 2030: 6.0, 2035: 14.5, 2040: 31.0, 2045: 62.0, 2050: 80.0}
_LAST_YEAR_OF_REWARD = 2033
_PENALTY_EUR_PER_MJ = 2400 / 41_000


class Compliance(NamedTuple):
    intensity: float  # g CO2e/MJ, with the wind reward
    limit: float
    energy_mj: float

    @property
    def balance_t(self) -> float:
        """Below zero it is a deficit."""
        return (self.limit - self.intensity) * self.energy_mj / 1e6

    def penalty_eur(self, years_in_deficit: int = 1) -> float:
        if self.balance_t >= 0:
            return 0.0
        excess_mj = -1e6 * self.balance_t / self.intensity
        return excess_mj * _PENALTY_EUR_PER_MJ * (1 + (years_in_deficit - 1) / 10)


def wind_reward_factor(wind_kw: float, propulsion_kw: float) -> float:
    """In steps, as the Commission's guidance reads annex I."""
    return (1.0, 0.99, 0.97, 0.95)[bisect_right((0.05, 0.10, 0.15), wind_kw / propulsion_kw)]


def compliance(
    burnt_t: Sequence[tuple[EuFuel, float]],
    gross_tonnage: float,
    year: int,
    wind_factor: float = 1.0,
    shore_power_mj: float = 0.0,
) -> Compliance | NotCovered:
    """Of the tonnes of each fuel that are in scope."""
    if gross_tonnage <= 5000:
        return NotCovered("ships of 5,000 GT or less are not covered")
    if year < min(_REDUCTION_PCT):
        return NotCovered(f"the rule starts in {min(_REDUCTION_PCT)}")
    energy = rewarded = shore_power_mj
    emitted = 0.0
    for fuel, tonnes in burnt_t:
        joules = 1e6 * tonnes * fuel.energy_mj_g
        doubled = fuel.renewable_non_biological and year <= _LAST_YEAR_OF_REWARD
        energy, rewarded = energy + joules, rewarded + joules * (2 if doubled else 1)
        emitted += joules * fuel.well_to_tank_g_mj + 1e6 * tonnes * fuel.co2_equivalent(25, 298)
    if not energy:
        return NotCovered("the trade has no port in the EU or EEA")
    reduction = _REDUCTION_PCT[max(start for start in _REDUCTION_PCT if start <= year)]
    limit = _BASELINE_G_MJ * (1 - reduction / 100)
    return Compliance(wind_factor * emitted / rewarded, limit, energy)
