"""Attained EEDI, by the guidelines MEPC.364(79). The attained EEXI has the same formula."""

from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal, NamedTuple

from seaward.rules.fuels import EDITIONS, FUELS, FuelName
from seaward.rules.ship_types import ShipType

EDITION = EDITIONS.get().name
RULE_KNOT = 0.5144  # m/s, as the guidelines round it
RATED_SHARE = 0.75
CONTAINER_LOAD = 0.7

Propulsion = Literal["diesel", "diesel_electric", "steam_turbine"]
Compressor = Literal["none", "low_pressure", "high_pressure"]

_LIMITED_SHARE = 0.83  # of a limited power, and of an LNG carrier's motors or turbines
_RELIQUEFACTION_KW = 425 * 511 / (86_400 * 0.166)  # for a cubic metre a day
_TANK_KG_M3: dict[FuelName, float] = {"lng": 450 * 0.95, "hfo": 991 * 0.98, "mdo": 900 * 0.98}


class Burn(NamedTuple):
    """A fuel, and an engine's specific consumption of it [g/kWh]."""

    fuel: FuelName
    sfc_g_kwh: float

    @property
    def co2_g_kwh(self) -> float:
        return FUELS[self.fuel].carbon_factor * self.sfc_g_kwh


class Consumption(NamedTuple):
    """What an engine burns. A dual-fuel engine has a gas mode too: the gas, then its pilot fuel."""

    single_fuel: Burn
    gas_mode: tuple[Burn, ...] = ()

    def co2_g_kwh(self, gas_share: float) -> float:
        if not self.gas_mode:
            return self.single_fuel.co2_g_kwh
        share = 1.0 if gas_share >= 0.5 else gas_share
        on_gas = sum(burn.co2_g_kwh for burn in self.gas_mode)
        return share * on_gas + (1 - share) * self.single_fuel.co2_g_kwh


class MainEngine(NamedTuple):
    """A main engine's rating [kW] and its consumption at 75% of that rating."""

    mcr_kw: float  # of a diesel-electric LNG carrier, the rated output of its motors
    consumption: Consumption


def auxiliary_power_kw(propulsion_kw: float) -> float:
    """Calculate the auxiliary power P_AE [kW] from the propulsion plant's total rating [kW]."""
    return 0.025 * propulsion_kw + 250 if propulsion_kw >= 10_000 else 0.05 * propulsion_kw


@dataclass(frozen=True)
class Machinery:
    """A ship's engines, shaft machines and fuel tanks, with the powers that the index takes [kW].

    A diesel-electric cruise ship has no main engine: its motors count as shaft motors.
    """

    main: tuple[MainEngine, ...]
    auxiliary: Consumption
    tanks_m3: dict[FuelName, float] = field(default_factory=dict)  # needed with dual fuel
    shaft_generator_kw: float = 0.0
    limited_power_kw: float | None = None  # a permanent limit, as in the shaft generator's option 2
    shaft_motor_kw: float = 0.0  # its rated consumption
    generator_efficiency: float = 0.93
    motor_efficiency: float = 0.97
    overridable_limit_kw: float = inf  # counts in the EEXI alone
    propulsion: Propulsion = "diesel"
    electric_efficiency: float = 0.913
    power_table_kw: float | None = None  # P_AE from an electric power table
    reliquefied_m3_day: float = 0.0
    compressor: Compressor = "none"

    @property
    def mcr_kw(self) -> float:
        return sum(engine.mcr_kw for engine in self.main)

    @property
    def p_pti_kw(self) -> float:
        return RATED_SHARE * self.shaft_motor_kw / self.generator_efficiency

    @property
    def _hotel_kw(self) -> float:
        return self.power_table_kw or auxiliary_power_kw(self.mcr_kw + self.p_pti_kw / RATED_SHARE)

    @property
    def p_ae_kw(self) -> float:
        share = 0.02 * (self.compressor == "low_pressure")
        if self.compressor == "high_pressure":
            modes = (e.consumption.gas_mode or (e.consumption.single_fuel,) for e in self.main)
            gas = sum(e.mcr_kw * m[0].sfc_g_kwh for e, m in zip(self.main, modes, strict=True))
            share = 0.33 * gas / self.mcr_kw / 1000
        return self._hotel_kw + _RELIQUEFACTION_KW * self.reliquefied_m3_day + share * self.p_me_kw

    @property
    def p_pto_kw(self) -> float:
        return min(RATED_SHARE * self.shaft_generator_kw, self._hotel_kw / RATED_SHARE)

    @property
    def _engine_shaft_kw(self) -> float:
        share = RATED_SHARE if self.propulsion == "diesel" else _LIMITED_SHARE
        rated = share * (self.limited_power_kw or self.mcr_kw - self.p_pto_kw)
        return min(rated, _LIMITED_SHARE * self.overridable_limit_kw) if self.main else 0.0

    @property
    def p_me_kw(self) -> float:
        electric = self.propulsion == "diesel_electric"
        return self._engine_shaft_kw / (self.electric_efficiency if electric else 1.0)

    @property
    def propulsion_kw(self) -> float:
        """The shaft power at which the reference speed is read."""
        return self._engine_shaft_kw + RATED_SHARE * self.shaft_motor_kw * self.motor_efficiency

    @property
    def gas_share(self) -> float:
        """fDFgas: the share of the dual-fuel engines' work that the gas tanks can supply."""
        if not self.tanks_m3.get("lng"):
            return 0.0
        dual = sum(engine.mcr_kw for engine in self.main if engine.consumption.gas_mode)
        on_gas = self.p_me_kw * dual / (self.mcr_kw or 1)
        on_gas += self.p_ae_kw * bool(self.auxiliary.gas_mode)
        energy = {
            fuel: volume * _TANK_KG_M3[fuel] * FUELS[fuel].calorific_value_kj_kg
            for fuel, volume in self.tanks_m3.items()
        }
        if not on_gas:
            return 0.0
        whole = self.p_me_kw + self.p_ae_kw
        return min(1.0, whole / on_gas * energy["lng"] / sum(energy.values()))

    @property
    def main_co2_g_kwh(self) -> float:
        burnt = (e.mcr_kw * e.consumption.co2_g_kwh(self.gas_share) for e in self.main)
        return sum(burnt) / (self.mcr_kw or 1)

    @property
    def auxiliary_co2_g_kwh(self) -> float:
        return self.auxiliary.co2_g_kwh(self.gas_share)


class Powers(NamedTuple):
    """What the index takes from `Machinery`: numbers for one ship, or columns for many."""

    p_me_kw: Any
    p_pto_kw: Any
    p_pti_kw: Any
    p_ae_kw: Any
    propulsion_kw: Any
    gas_share: Any
    main_co2_g_kwh: Any
    auxiliary_co2_g_kwh: Any


class Factors(NamedTuple):
    """Correction factors for power (j), capacity (i), cubic capacity (c), gear (l) and ice (m)."""

    f_j: float = 1.0
    f_i: float = 1.0
    f_c: float = 1.0
    f_l: float = 1.0
    f_m: float = 1.0


class Technologies(NamedTuple):
    """The power saved by technologies other than wind, times their availability f_eff [kW].

    Category A is not here, because it raises the reference speed instead.
    """

    propulsion_kw: float = 0.0  # category B-1
    electric_kw: float = 0.0  # categories C-1 and C-2


class Terms(NamedTuple):
    """The formula's terms in g CO2 an hour, and its denominator in tonne-miles an hour."""

    main: float
    auxiliary: float
    shaft_motor: float
    electric_saved: float
    propulsion_saved: float
    work: float

    @property
    def attained(self) -> float:
        saved = self.electric_saved + self.propulsion_saved
        return (self.main + self.auxiliary + self.shaft_motor - saved) / self.work


_NO_FACTORS, _NO_TECHNOLOGIES = Factors(), Technologies()


def capacity(ship_type: ShipType, deadweight_t: float, gross_tonnage: float) -> float:
    """Give the deadweight [t], 70% of it for a container ship, or a cruise ship's tonnage."""
    if ship_type == "cruise_ship":
        return gross_tonnage
    return CONTAINER_LOAD * deadweight_t if ship_type == "container_ship" else deadweight_t


def index_terms(
    machinery: Machinery | Powers,
    capacity: Any,
    v_ref_kn: Any,
    wind_credit_kw: Any = 0.0,
    factors: Factors = _NO_FACTORS,
    technologies: Technologies = _NO_TECHNOLOGIES,
) -> Terms:
    """Calculate each term of the index, for one ship or on columns. See `attained_eedi`."""
    p_me, p_pti = machinery.p_me_kw, machinery.p_pti_kw
    main, auxiliary = machinery.main_co2_g_kwh, machinery.auxiliary_co2_g_kwh
    from_shaft = RATED_SHARE * machinery.p_pto_kw
    propelling = (p_me * main + p_pti * auxiliary) / (p_me + p_pti)
    return Terms(
        main=factors.f_j * p_me * main,
        auxiliary=from_shaft * main + (machinery.p_ae_kw - from_shaft) * auxiliary,
        shaft_motor=factors.f_j * p_pti * auxiliary,
        electric_saved=technologies.electric_kw * auxiliary,
        propulsion_saved=(wind_credit_kw + technologies.propulsion_kw) * propelling,
        work=factors.f_i * factors.f_c * factors.f_l * factors.f_m * capacity * v_ref_kn,
    )


def attained_eedi(
    machinery: Machinery,
    capacity: float,
    v_ref_kn: float,
    wind_credit_kw: float = 0.0,
    factors: Factors = _NO_FACTORS,
    technologies: Technologies = _NO_TECHNOLOGIES,
) -> float:
    """Calculate the attained Energy Efficiency Design Index (EEDI), or the attained EEXI.

    Parameters
    ----------
    machinery
        The engines and what they burn.
    capacity
        As `capacity` gives it [t, or gross tonnage].
    v_ref_kn
        Reference speed, in calm water at ``machinery.propulsion_kw`` [knots].
    wind_credit_kw
        The credit for wind propulsion, f_eff P_eff [kW].
    factors
        Correction factors [-].
    technologies
        Power saved by other technologies [kW].

    Returns
    -------
    float
        The index [g CO2/(t nm)].

    References
    ----------
    IMO resolutions MEPC.364(79) for the EEDI and MEPC.350(78) for the EEXI.
    """
    terms = index_terms(machinery, capacity, v_ref_kn, wind_credit_kw, factors, technologies)
    return terms.attained
