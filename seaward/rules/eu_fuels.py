"""Fuels as the EU's rules count them: the defaults of Regulation (EU) 2023/1805, annex II."""

from typing import Literal, NamedTuple

from seaward.rules.fuels import FUELS, FuelName

LngEngine = Literal["otto_medium_speed", "otto_slow_speed", "diesel_slow_speed", "lean_burn"]

# By UN/LOCODE prefix: the EU, with Iceland and Norway.
EEA = frozenset(
    "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LT LU LV MT NL NO PL PT RO SE SI SK".split()  # noqa: SIM905
)
_SLIP: dict[LngEngine, float] = {
    "otto_medium_speed": 0.031,
    "otto_slow_speed": 0.017,
    "diesel_slow_speed": 0.002,
    "lean_burn": 0.026,
}
_ENERGY_AND_UPSTREAM: dict[FuelName, tuple[float, float]] = {
    "hfo": (0.0405, 13.5),
    "lfo": (0.0410, 13.2),
    "mdo": (0.0427, 14.4),
    "lng": (0.0491, 18.5),
    "methanol": (0.0199, 31.3),
    "propane": (0.0460, 7.8),
    "butane": (0.0460, 7.8),
}


class EuFuel(NamedTuple):
    energy_mj_g: float
    well_to_tank_g_mj: float
    co2: float  # g a gram burnt
    methane: float = 0.00005
    nitrous_oxide: float = 0.00018
    slip: float = 0.0  # the share that leaves unburnt
    renewable_non_biological: bool = False

    def co2_equivalent(self, methane_weight: float, nitrous_weight: float) -> float:
        """From tank to wake, in g a gram."""
        burnt = self.co2 + methane_weight * self.methane + nitrous_weight * self.nitrous_oxide
        return (1 - self.slip) * burnt + methane_weight * self.slip


def eu_fuel(name: FuelName, engine: LngEngine = "otto_medium_speed") -> EuFuel | None:
    """None for a fuel whose defaults are not held."""
    if name not in _ENERGY_AND_UPSTREAM:
        return None
    fuel = EuFuel(*_ENERGY_AND_UPSTREAM[name], FUELS[name].carbon_factor)
    if name == "lng":
        return fuel._replace(methane=0.0, nitrous_oxide=0.00011, slip=_SLIP[engine])
    return fuel
