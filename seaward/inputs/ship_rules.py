"""What the carbon rules ask of a ship beyond her hull. docs/rules.md lists the keys."""

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from seaward.inputs.spec import Fraction, NonNegative, Positive, Spec, keyword
from seaward.inputs.vocabulary import FUEL_WORDS
from seaward.rules.attained_eedi import Compressor, Propulsion
from seaward.rules.correction_factors import IceClass, Notation
from seaward.rules.eu_fuels import LngEngine
from seaward.rules.fuels import FuelName
from seaward.rules.ship_types import ShipType

Speed = Annotated[float, Field(ge=3, le=45)]
Consumption = Annotated[float, Field(ge=80, le=600)]
Pilot = Annotated[float, Field(ge=0, le=60)]
FUEL_SYNONYMS = FUEL_WORDS
RULE_WORDS = ("propulsion", "auxiliary_fuel", "lng_engine", "compressor", "ice_class", "notations")

_LISTED = BeforeValidator(lambda v: re.split(r"\s*[;,]\s*", v.strip()) if isinstance(v, str) else v)
_ONLY_FOR: dict[str, tuple[ShipType, ...]] = {
    "diesel_electric": ("lng_carrier", "cruise_ship"),
    "steam_turbine": ("lng_carrier",),
    "compressor": ("lng_carrier",),
    "reliquefied_m3_day": ("lng_carrier",),
    "csr": ("bulk_carrier", "tanker"),
    "chemical": ("tanker",),
    "shuttle": ("tanker",),
    "lng_cargo": ("gas_carrier",),
    "high_speed": ("roro_passenger",),
    "crane_count": ("general_cargo",),
    "deadweight_without_gear_t": ("general_cargo",),
}
_NEEDS = {
    "chemical": ("cargo_volume_m3",),
    "lng_cargo": ("cargo_volume_m3",),
    "crane_count": ("crane_swl_t", "crane_reach_m"),
    "crane_swl_t": ("crane_count",),
    "sfc_main_gas_g_kwh": ("sfc_main_pilot_g_kwh", "tank_lng_m3"),
    "sfc_auxiliary_gas_g_kwh": ("sfc_auxiliary_pilot_g_kwh", "tank_lng_m3"),
    "dual_fuel_mcr_kw": ("sfc_main_gas_g_kwh",),
    "sfc_dual_liquid_g_kwh": ("sfc_main_gas_g_kwh",),
    "category_c2_kw": ("category_c2_availability",),
}


def _has_scrubber(value: object) -> object:
    """Read what fleet lists write in place of yes and no, such as "Open loop" or "Not fitted"."""
    words = set(re.findall("[a-z]+", str(value).lower()))
    if words & {"no", "non", "none", "not", "nil", "without", "ready", "planned", "pending"}:
        return False
    is_fitted = words & {"yes", "open", "closed", "hybrid", "fitted", "installed", "egcs"}
    return True if is_fitted else value


class RuleParticulars(Spec):
    """What the carbon rules ask of a ship beyond her hull."""

    gross_tonnage: Positive | None = Field(
        default=None, description="Gross tonnage. Typical of the type and deadweight if left out."
    )
    eedi_phase: Literal[0, 1, 2, 3] | None = Field(
        default=None,
        description="Phase of the required EEDI. If left out it follows from `built`, or is the "
        "phase in force.",
    )
    v_ref_kn: Speed | None = Field(
        default=None,
        description="Reference speed of the EEDI, from the sea trial. If left out it is read "
        "from her power curve, and flagged.",
    )
    eedi_p_ae_kw: Positive | None = Field(
        default=None,
        description="Auxiliary power P_AE from an electric power table. The rule's formula gives "
        "it if left out.",
    )

    propulsion: Annotated[Propulsion, keyword(steam="steam_turbine")] = Field(
        default="diesel",
        description="Kind of propulsion plant. The rules know diesel-electric for LNG carriers "
        "and cruise ships, and steam for LNG carriers.",
    )
    electric_efficiency: Fraction | None = Field(
        default=None,
        description="Efficiency of a diesel-electric LNG carrier's generators, converters and "
        "motors together. The rule's default if left out.",
    )
    auxiliary_fuel: Annotated[FuelName, FUEL_SYNONYMS] | None = Field(
        default=None,
        description="Fuel of the generators in the EEDI and EEXI. The main engine's if left out.",
    )
    shaft_generator_kw: NonNegative | None = Field(
        default=None, description="Rated electrical output of the shaft generators."
    )
    shaft_motor_kw: NonNegative | None = Field(
        default=None, description="Rated power consumption of the shaft motors."
    )
    generator_efficiency: Fraction | None = Field(
        default=None,
        description="Efficiency of the generators that feed the shaft motors. A usual value if "
        "left out.",
    )
    motor_efficiency: Fraction | None = Field(
        default=None, description="Efficiency of the shaft motors. A usual value if left out."
    )
    permanent_limit_kw: Positive | None = Field(
        default=None,
        description="A limit on the engine's power that cannot be overridden. It holds in the "
        "EEDI, in the EEXI and at sea.",
    )
    power_limit_kw: Positive | None = Field(
        default=None,
        description="An overridable limit on engine or shaft power. It holds in the EEXI and at "
        "sea, but not in the EEDI.",
    )
    eexi_v_ref_kn: Speed | None = Field(
        default=None,
        description="Reference speed of the EEXI. If left out it is scaled along her power curve.",
    )
    eexi_sfc_main_g_kwh: Consumption | None = Field(
        default=None,
        description="Specific fuel consumption of the main engine at the EEXI's power. The "
        "EEDI's if left out.",
    )

    dual_fuel_mcr_kw: Positive | None = Field(
        default=None, description="The part of `mcr_kw` that can burn gas; all of it if left out."
    )
    sfc_main_gas_g_kwh: Consumption | None = Field(
        default=None, description="Gas consumption of a dual-fuel main engine in gas mode."
    )
    sfc_main_pilot_g_kwh: Pilot | None = Field(
        default=None, description="Pilot fuel consumption of a dual-fuel main engine in gas mode."
    )
    sfc_dual_liquid_g_kwh: Consumption | None = Field(
        default=None,
        description="Consumption of a dual-fuel main engine on liquid fuel; `sfc_main_g_kwh` if "
        "left out.",
    )
    sfc_auxiliary_gas_g_kwh: Consumption | None = Field(
        default=None, description="Gas consumption of dual-fuel generators in gas mode."
    )
    sfc_auxiliary_pilot_g_kwh: Pilot | None = Field(
        default=None, description="Pilot fuel consumption of dual-fuel generators in gas mode."
    )
    tank_lng_m3: NonNegative | None = Field(
        default=None,
        description="Net capacity of the LNG fuel tanks. The tanks decide whether gas is her "
        "primary fuel.",
    )
    tank_hfo_m3: NonNegative | None = Field(
        default=None, description="Net capacity of a dual-fuel ship's heavy fuel oil tanks."
    )
    tank_mdo_m3: NonNegative | None = Field(
        default=None, description="Net capacity of a dual-fuel ship's diesel oil tanks."
    )
    lng_engine: Annotated[LngEngine, keyword()] | None = Field(
        default=None,
        description="Kind of gas engine, which sets the methane slip under the EU's rules.",
    )
    compressor: Annotated[Compressor, keyword()] | None = Field(
        default=None,
        description="An LNG carrier's compressors for boil-off gas, whose power adds to P_AE.",
    )
    reliquefied_m3_day: NonNegative | None = Field(
        default=None,
        description="Boil-off that an LNG carrier liquefies again, as a volume of LNG [m³/day].",
    )

    ice_class: (
        Annotated[IceClass, keyword(**{"1a_super": "ia_super", "1a": "ia", "1b": "ib", "1c": "ic"})]
        | None
    ) = Field(default=None, description="Finnish-Swedish ice class, for the correction factors.")
    notations: Annotated[tuple[Annotated[Notation, keyword()], ...], _LISTED] = Field(
        default=(),
        description="Notations that earn a correction: common structural rules, chemical tanker, "
        "shuttle tanker, LNG as cargo, or high speed.",
    )
    cargo_volume_m3: Positive | None = Field(
        default=None,
        description="Volume of the cargo tanks or holds, for the cubic capacity factor f_c.",
    )
    reference_deadweight_t: Positive | None = Field(
        default=None,
        description="Deadweight that she would have without her voluntary structural "
        "enhancement, for f_i.",
    )
    deadweight_without_gear_t: Positive | None = Field(
        default=None,
        description="Deadweight that a general cargo ship would have without side loaders and "
        "ramps, for f_l.",
    )
    crane_count: Annotated[int, Field(ge=0, le=20)] | None = Field(
        default=None, description="Number of a general cargo ship's cranes, for f_l."
    )
    crane_swl_t: Positive | None = Field(
        default=None, description="Safe working load of each crane."
    )
    crane_reach_m: Positive | None = Field(
        default=None, description="Reach at which a crane lifts that load."
    )
    eedi_f_j: Positive | None = Field(
        default=None,
        description="Correction factor for ship-specific design elements. Calculated if left out.",
    )
    eedi_f_i: Positive | None = Field(
        default=None, description="Capacity correction factor. Calculated if left out."
    )
    eedi_f_c: Positive | None = Field(
        default=None, description="Cubic capacity correction factor. Calculated if left out."
    )
    eedi_f_l: Positive | None = Field(
        default=None, description="Correction factor for cargo gear. Calculated if left out."
    )
    eedi_f_m: Positive | None = Field(
        default=None,
        description="Correction factor for ice class IA and IA Super. Calculated if left out.",
    )
    eedi_f_w: Fraction | None = Field(
        default=None,
        description="Weather factor. It gives the separate index in weather, and does not change "
        "the statutory one.",
    )

    category_a_saving_pct: Annotated[float, Field(ge=0, le=30)] | None = Field(
        default=None,
        description="Propulsion power saved by technologies of category A, which raises the "
        "reference speed.",
    )
    category_b1_kw: NonNegative | None = Field(
        default=None,
        description="Propulsion power saved by technologies of category B-1, such as air "
        "lubrication.",
    )
    category_c1_kw: NonNegative | None = Field(
        default=None,
        description="Electric power saved by technologies of category C-1, such as waste heat "
        "recovery.",
    )
    category_c2_kw: NonNegative | None = Field(
        default=None,
        description="Electric power saved by technologies of category C-2, such as solar panels, "
        "when they are available.",
    )
    category_c2_availability: Fraction | None = Field(
        default=None, description="Availability factor f_eff of `category_c2_kw`."
    )

    port_fuel_t: NonNegative | None = Field(
        default=None,
        description="Fuel burnt in a year when she is not under way. Estimated if left out.",
    )
    eu_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None,
        description="Sets both `ets_share` and `fueleu_share`, where they are left out.",
    )
    ets_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None,
        description="Share of her fuel under the EU ETS. If left out it follows from her ports.",
    )
    fueleu_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None,
        description="Share of her fuel under FuelEU. If left out it follows from her ports.",
    )
    uk_ets_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None,
        description="Share of her fuel under the UK ETS. If left out it follows from her ports.",
    )
    biofuel_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None,
        description="Share of her fuel's energy that is biodiesel. It is about 0.28 for B30.",
    )
    renewable_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None, description="Share of her fuel's energy that is e-diesel, a renewable fuel."
    )
    scrubber: Annotated[bool, BeforeValidator(_has_scrubber)] | None = Field(
        default=None,
        description="Whether she has a scrubber, and so needs no gas oil in a control area.",
    )
    well_to_tank_g_mj: Annotated[float, Field(ge=-150, le=200)] | None = Field(
        default=None,
        description="Certified well-to-tank intensity of her fuel in CO2 equivalent, for FuelEU. "
        "The regulation's default if left out [g/MJ].",
    )
    cii_correction_factor: Annotated[float, Field(ge=1, le=3)] | None = Field(
        default=None,
        description="Product of the correction factors in the denominator of her CII; 1 if left "
        "out.",
    )
    cii_fuel_deduction_t: NonNegative | None = Field(
        default=None,
        description="Fuel a year that the CII's corrections and voyage adjustments leave out.",
    )
    retrofit_cost: NonNegative | None = Field(
        default=None,
        description="Cost of fitting her devices, in the currency of `prices`. If left out, "
        "`prices.per_device` applies.",
    )
    retrofit_upkeep: NonNegative | None = Field(
        default=None,
        description="A year's upkeep of her devices. If left out, `prices.upkeep_share` applies.",
    )
    off_hire_cost: NonNegative | None = Field(
        default=None, description="The earnings that she loses while her devices are fitted."
    )
    hire_per_day: NonNegative | None = Field(
        default=None,
        description="What a day off hire costs her, from which the retrofit study finds "
        "`off_hire_cost`.",
    )

    def check_against(self, ship_type: ShipType, mcr_kw: float, deadweight_t: float) -> None:
        """Raise `ValueError` for a key that this ship's index would leave out or misread."""
        given = [key for key, value in vars(self).items() if value]
        for name in (*given, self.propulsion, *self.notations):
            if ship_type not in _ONLY_FOR.get(name, (ship_type,)):
                raise ValueError(
                    f"{name}: the rules allow this for {' or '.join(_ONLY_FOR[name])} only"
                )
            if missing := [key for key in _NEEDS.get(name, ()) if getattr(self, key) is None]:
                raise ValueError(f"{missing[0]}: a value is needed with {name}")
        for key, least, most in (
            ("permanent_limit_kw", 0.2 * mcr_kw, mcr_kw),
            ("power_limit_kw", 0.2 * mcr_kw, mcr_kw),
            ("dual_fuel_mcr_kw", 0, mcr_kw),
            *((f"category_{name}_kw", 0, mcr_kw / 2) for name in ("b1", "c1", "c2")),
            *((f"shaft_{name}_kw", 0, mcr_kw) for name in ("generator", "motor")),
            ("reference_deadweight_t", deadweight_t, 1.2 * deadweight_t),
            ("deadweight_without_gear_t", deadweight_t, 1.5 * deadweight_t),
            ("renewable_share", 0, round(1 - (self.biofuel_share or 0), 9)),
            ("cargo_volume_m3", 0.3 * deadweight_t, 5 * deadweight_t),
        ):
            self.check_range(key, least, most)

    def check_range(self, key: str, least: float, most: float) -> None:
        value = getattr(self, key)
        if value is not None and not least <= value <= most:
            raise ValueError(f"{key} is {value:g}; expected {least:.6g} to {most:.6g} here")
