"""Fuels, from MEPC.364(79)."""

from typing import Literal, NamedTuple

FuelName = Literal["hfo", "lfo", "mdo", "lng", "propane", "butane", "ethane", "methanol", "ethanol"]


class Fuel(NamedTuple):
    calorific_value_kj_kg: float
    carbon_factor: float  # t CO2 a tonne


FUELS: dict[FuelName, Fuel] = {
    "hfo": Fuel(40_200, 3.114),
    "lfo": Fuel(41_200, 3.151),
    "mdo": Fuel(42_700, 3.206),
    "lng": Fuel(48_000, 2.750),
    "propane": Fuel(46_300, 3.000),
    "butane": Fuel(45_700, 3.030),
    "ethane": Fuel(46_400, 2.927),
    "methanol": Fuel(19_900, 1.375),
    "ethanol": Fuel(26_800, 1.913),
}
