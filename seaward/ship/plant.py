"""A ship's machinery and design, as the index rules take them."""

from dataclasses import replace
from functools import partial
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from seaward.inputs.particulars import Particulars
from seaward.inputs.ship import ShipSpec
from seaward.rules import eexi_defaults
from seaward.rules.attained_eedi import Burn, Consumption, Machinery, MainEngine, Technologies
from seaward.rules.correction_factors import Design
from seaward.rules.eedi_phase import eedi_phase
from seaward.rules.fuels import FuelName
from seaward.ship.columns import FleetParticulars, Objects, objects, spec_column
from seaward.ship.estimates import volume_m3

if TYPE_CHECKING:
    from seaward.ship.fleet import Fleet
    from seaward.ship.ship import Ship


def phase_of(spec: ShipSpec) -> int | None:
    """The EEDI phase, as given or by her age; None if she is older than the rule."""
    if spec.eedi_phase is not None:
        return spec.eedi_phase
    return 3 if spec.built is None else eedi_phase(spec.type, spec.deadweight_t, spec.built)


def plant_record(specs: Objects) -> FleetParticulars:
    """The defaults that these ships' indices rest on, and flags for what they leave out."""
    p = FleetParticulars.empty(len(specs))

    def has(key: str) -> np.ndarray:
        return np.array([bool(getattr(spec, key)) for spec in specs], bool)

    kind, tonnes = objects(spec.type for spec in specs), spec_column(specs, "deadweight_t")
    electric = objects(spec.propulsion for spec in specs) == "diesel_electric"
    motors = has("shaft_motor_kw") | (electric & (kind == "cruise_ship"))
    phase = np.array(list(map(phase_of, specs)), float)
    by_age = "for a contract two years before she was built"
    method = np.where(has("built"), by_age, "the phase in force")
    p.estimate("eedi_phase", phase, method, ~np.isnan(phase))
    p.estimate("generator_efficiency", Machinery.generator_efficiency, "usual value", motors)
    p.estimate("motor_efficiency", Machinery.motor_efficiency, "usual value", motors)
    efficiency = Machinery.electric_efficiency
    p.estimate("electric_efficiency", efficiency, "the EEDI default", electric & ~motors)
    p.flag(
        "auxiliary_power_by_formula",
        "A passenger ship's P_AE comes from its power table; give eedi_p_ae_kw.",
        np.isin(kind, ("cruise_ship", "roro_passenger")) & ~has("eedi_p_ae_kw"),
    )
    p.flag(
        "dual_fuel_edition",
        "The dual-fuel amendments of MEPC.410(84) are not applied.",
        has("sfc_main_gas_g_kwh") | has("sfc_auxiliary_gas_g_kwh"),
    )
    unconfirmed = {
        "f_l for side loaders and ramps": has("deadweight_without_gear_t"),
        "the reference block coefficient of an ice-class tanker of this size": (
            has("ice_class") & (kind == "tanker") & (tonnes >= 10_000) & (tonnes < 55_000)
        ),
        "the EEXI's P_ME under a permanent limit": has("permanent_limit_kw"),
        "a power limit together with a shaft generator or motor": has("power_limit_kw")
        & (has("shaft_generator_kw") | motors),
    }

    def doubts(row: int) -> str:
        which = "; ".join(what for what, applies in unconfirmed.items() if applies[row])
        return f"Not checked against the guidelines: {which}."

    p.flag("rule_unconfirmed", doubts, np.logical_or.reduce(list(unconfirmed.values())))
    return p


def plant_assumptions(vessel: "Ship") -> Particulars:
    """`plant_record` for one ship."""
    return plant_record(objects([vessel.spec])).row(0)


def _gas_mode(gas: float | None, pilot: float | None) -> tuple[Burn, ...]:
    return (Burn("lng", gas), Burn("mdo", pilot or 0.0)) if gas else ()


def _machinery(
    spec: ShipSpec,
    fuel: FuelName,
    main_sfc: float,
    other_sfc: float,
    existing: bool,
    defaults: bool,
) -> Machinery:
    main, auxiliary = Burn(fuel, main_sfc), Burn(spec.auxiliary_fuel or fuel, other_sfc)
    if existing and defaults:
        main = main if spec.sfc_main_g_kwh else eexi_defaults.MAIN
        auxiliary = auxiliary if spec.sfc_auxiliary_g_kwh else eexi_defaults.AUXILIARY
    if existing and spec.eexi_sfc_main_g_kwh:
        main = Burn(fuel, spec.eexi_sfc_main_g_kwh)
    gas = _gas_mode(spec.sfc_main_gas_g_kwh, spec.sfc_main_pilot_g_kwh)
    dual_kw = (spec.dual_fuel_mcr_kw or spec.mcr_kw) * bool(gas)
    liquid = main._replace(sfc_g_kwh=spec.sfc_dual_liquid_g_kwh or main.sfc_g_kwh)
    limit_kw = (existing and spec.power_limit_kw) or inf
    tanks: dict[FuelName, float | None] = {
        "lng": spec.tank_lng_m3,
        "hfo": spec.tank_hfo_m3,
        "mdo": spec.tank_mdo_m3,
    }
    plant = Machinery(
        (
            MainEngine(spec.mcr_kw - dual_kw, Consumption(main)),
            MainEngine(dual_kw, Consumption(liquid, gas)),
        ),
        Consumption(
            auxiliary, _gas_mode(spec.sfc_auxiliary_gas_g_kwh, spec.sfc_auxiliary_pilot_g_kwh)
        ),
        tanks_m3={fuel: volume or 0.0 for fuel, volume in tanks.items()},
        limited_power_kw=spec.permanent_limit_kw,
        overridable_limit_kw=limit_kw,
        propulsion=spec.propulsion,
        power_table_kw=spec.eedi_p_ae_kw,
        compressor=spec.compressor or "none",
        shaft_generator_kw=spec.shaft_generator_kw or 0.0,
        shaft_motor_kw=spec.shaft_motor_kw or 0.0,
        reliquefied_m3_day=spec.reliquefied_m3_day or 0.0,
        generator_efficiency=spec.generator_efficiency or Machinery.generator_efficiency,
        motor_efficiency=spec.motor_efficiency or Machinery.motor_efficiency,
        electric_efficiency=spec.electric_efficiency or Machinery.electric_efficiency,
    )
    if spec.type == "cruise_ship" and spec.propulsion == "diesel_electric":
        output_kw = min(spec.permanent_limit_kw or spec.mcr_kw, limit_kw)
        return replace(plant, main=(), shaft_motor_kw=output_kw / plant.motor_efficiency)
    return plant


def fleet_machinery(fleet: "Fleet", *, existing: bool, defaults: bool) -> list[Machinery]:
    """For the EEDI, or if `existing` for the EEXI, where `defaults` replace estimates."""
    own = fleet.column("index_sfc_main_g_kwh")
    sfc = np.where(np.isnan(own), fleet.sfc_main_g_kwh, own), fleet.sfc_auxiliary_g_kwh
    of_one = partial(_machinery, existing=existing, defaults=defaults)
    return list(map(of_one, fleet.specs, fleet.fuels, *(column.tolist() for column in sfc)))


def machinery(vessel: "Ship", *, existing: bool = False, defaults: bool = False) -> Machinery:
    """`fleet_machinery` for one ship."""
    return fleet_machinery(vessel.as_fleet(), existing=existing, defaults=defaults)[0]


def _design(spec: ShipSpec, gross_tonnage: float, volume: float, displacement_t: float) -> Design:
    return Design(
        spec.type,
        spec.deadweight_t,
        gross_tonnage,
        spec.length_m,
        spec.beam_m,
        spec.draught_m,
        volume,
        displacement_t - spec.deadweight_t,
        spec.mcr_kw,
        spec.ice_class,
        spec.notations,
        spec.cargo_volume_m3,
        spec.reference_deadweight_t,
        spec.deadweight_without_gear_t,
        ((spec.crane_swl_t or 0.0, spec.crane_reach_m or 0.0),) * (spec.crane_count or 0),
    )


def fleet_designs(fleet: "Fleet") -> list[Design]:
    """What each ship's correction factors depend on."""
    sizes = fleet.gross_tonnage, volume_m3(fleet), fleet.displacement_t
    return list(map(_design, fleet.specs, *(column.tolist() for column in sizes)))


def design(vessel: "Ship") -> Design:
    """`fleet_designs` for one ship."""
    return fleet_designs(vessel.as_fleet())[0]


def fleet_technologies(specs: Objects) -> Technologies:
    """The power that the ships' other technologies save, as columns."""
    b1, c1, c2, availability = (
        spec_column(specs, f"category_{key}")
        for key in ("b1_kw", "c1_kw", "c2_kw", "c2_availability")
    )
    return Technologies._make([b1, c1 + c2 * availability])


def technologies(vessel: "Ship") -> Technologies:
    """`fleet_technologies` for one ship."""
    return Technologies._make(np.ravel(fleet_technologies(objects([vessel.spec]))).tolist())
