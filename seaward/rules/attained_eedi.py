"""Attained EEDI, by the guidelines MEPC.364(79)."""

from dataclasses import dataclass, field
from math import sqrt
from typing import NamedTuple

from kernels.constants import GRAVITY
from seaward.rules.fuels import FUELS, FuelName
from seaward.rules.ship_types import ShipType

EDITION = "MEPC.364(79)"
RULE_KNOT = 0.5144  # m/s, as the guidelines round it
RATED_SHARE = 0.75
CONTAINER_LOAD = 0.7

_TANK_KG_M3: dict[FuelName, float] = {"lng": 450 * 0.95, "hfo": 991 * 0.98, "mdo": 900 * 0.98}
_RORO_EXPONENTS = {"roro_cargo": (2.0, 0.5), "roro_passenger": (2.5, 0.75)}


class Burn(NamedTuple):
    fuel: FuelName
    sfc_g_kwh: float

    @property
    def co2_g_kwh(self) -> float:
        return FUELS[self.fuel].carbon_factor * self.sfc_g_kwh


class Consumption(NamedTuple):
    """What an engine burns. A dual-fuel engine has a gas mode too: the gas and its pilot fuel."""

    single_fuel: Burn
    gas_mode: tuple[Burn, ...] = ()

    def co2_g_kwh(self, gas_share: float) -> float:
        share = 0.0 if not self.gas_mode else 1.0 if gas_share >= 0.5 else gas_share
        on_gas = sum(burn.co2_g_kwh for burn in self.gas_mode)
        return share * on_gas + (1 - share) * self.single_fuel.co2_g_kwh


class MainEngine(NamedTuple):
    mcr_kw: float
    consumption: Consumption


def auxiliary_power_kw(propulsion_kw: float) -> float:
    """P_AE, from the total rating of the propulsion plant."""
    return 0.025 * propulsion_kw + 250 if propulsion_kw >= 10_000 else 0.05 * propulsion_kw


@dataclass(frozen=True)
class Machinery:
    main: tuple[MainEngine, ...]
    auxiliary: Consumption
    tanks_m3: dict[FuelName, float] = field(default_factory=dict)  # needed with dual fuel
    shaft_generator_kw: float = 0.0
    limited_power_kw: float | None = None  # the shaft generator's option 2
    shaft_motor_kw: float = 0.0  # its rated consumption
    generator_efficiency: float = 0.93

    @property
    def mcr_kw(self) -> float:
        return sum(engine.mcr_kw for engine in self.main)

    @property
    def p_pti_kw(self) -> float:
        return RATED_SHARE * self.shaft_motor_kw / self.generator_efficiency

    @property
    def p_ae_kw(self) -> float:
        return auxiliary_power_kw(self.mcr_kw + self.p_pti_kw / RATED_SHARE)

    @property
    def p_pto_kw(self) -> float:
        return min(RATED_SHARE * self.shaft_generator_kw, self.p_ae_kw / RATED_SHARE)

    @property
    def p_me_kw(self) -> float:
        return RATED_SHARE * (self.limited_power_kw or self.mcr_kw - self.p_pto_kw)

    @property
    def gas_share(self) -> float:
        """fDFgas: the share of the dual-fuel engines' work that the gas tanks can supply."""
        dual = sum(engine.mcr_kw for engine in self.main if engine.consumption.gas_mode)
        on_gas = self.p_me_kw * dual / self.mcr_kw + self.p_ae_kw * bool(self.auxiliary.gas_mode)
        energy = {
            fuel: volume * _TANK_KG_M3[fuel] * FUELS[fuel].calorific_value_kj_kg
            for fuel, volume in self.tanks_m3.items()
        }
        if not (on_gas and energy.get("lng")):
            return 0.0
        return min(
            1.0, (self.p_me_kw + self.p_ae_kw) / on_gas * energy["lng"] / sum(energy.values())
        )


class Factors(NamedTuple):
    f_j: float = 1.0
    f_i: float = 1.0
    f_c: float = 1.0
    f_l: float = 1.0
    f_m: float = 1.0


def capacity(ship_type: ShipType, deadweight_t: float, gross_tonnage: float) -> float:
    if ship_type == "cruise_ship":
        return gross_tonnage
    return CONTAINER_LOAD * deadweight_t if ship_type == "container_ship" else deadweight_t


def hull_factor_j(
    ship_type: ShipType,
    v_ref_kn: float,
    length_m: float,
    beam_m: float,
    draught_m: float,
    volume_m3: float,
) -> float:
    """f_j of ro-ro and general cargo ships; 1 for the other types."""
    speed, size = RULE_KNOT * v_ref_kn, volume_m3 ** (1 / 3)
    if ship_type == "general_cargo":
        froude = min(0.6, speed / sqrt(GRAVITY * size))
        block = volume_m3 / (length_m * beam_m * draught_m)
        return float(min(1.0, 0.174 / (froude**2.3 * block**0.3)))
    if ship_type in _RORO_EXPONENTS:
        of_froude, of_length = _RORO_EXPONENTS[ship_type]
        froude = speed / sqrt(GRAVITY * length_m)
        form = (length_m / beam_m) ** of_length * (beam_m / draught_m) ** 0.75 * length_m / size
        return float(min(1.0, 1 / (froude**of_froude * form)))
    return 1.0


def cubic_factor_c(ship_type: ShipType, deadweight_t: float, gross_tonnage: float) -> float:
    """f_c of ro-ro passenger ships; 1 for the other types."""
    if ship_type != "roro_passenger":
        return 1.0
    return float(min(1.0, deadweight_t / gross_tonnage / 0.25) ** -0.8)


def attained_eedi(
    machinery: Machinery,
    capacity: float,
    v_ref_kn: float,
    wind_credit_kw: float = 0.0,
    factors: Factors = Factors(),  # noqa: B008 (immutable)
) -> float:
    """g CO2 per tonne-mile."""
    gas, p_me, p_pti = machinery.gas_share, machinery.p_me_kw, machinery.p_pti_kw
    main = sum(e.mcr_kw * e.consumption.co2_g_kwh(gas) for e in machinery.main) / machinery.mcr_kw
    auxiliary = machinery.auxiliary.co2_g_kwh(gas)
    from_shaft = RATED_SHARE * machinery.p_pto_kw
    hotel = from_shaft * main + (machinery.p_ae_kw - from_shaft) * auxiliary
    propulsion = p_me * main + p_pti * auxiliary
    saved = wind_credit_kw * propulsion / (p_me + p_pti)
    work = factors.f_i * factors.f_c * factors.f_l * factors.f_m * capacity * v_ref_kn
    return (factors.f_j * propulsion + hotel - saved) / work
