"""From ships' particulars to the kernels' model of them, with a leading ship axis."""

from dataclasses import replace
from math import radians
from typing import Any

import numpy as np

from seaward.devices.hull_windage import windage_of
from seaward.inputs.config import Operation
from seaward.inputs.particulars import ShipNumbers
from seaward.kernels.arrays import as_float, pack_on_host
from seaward.kernels.by_ship import by_ship, either, on_host, take
from seaward.kernels.constants import GRAMS_PER_KWH, GRAVITY, HOUR, KNOT
from seaward.kernels.ship.added_resistance import SeakeepingForm
from seaward.kernels.ship.design import resistance_from_form, resistance_from_power
from seaward.kernels.ship.engine import Engine
from seaward.kernels.ship.manoeuvring import Hull, Rudder
from seaward.kernels.ship.model import CalmWater, Limits, ShipModel
from seaward.kernels.ship.propeller import Propeller
from seaward.kernels.ship.service import speed_factor
from seaward.kernels.ship.waves import WaveResponse, no_waves, wave_response
from seaward.kernels.ship.windage import Windage
from seaward.ship import propulsion
from seaward.ship.columns import FleetParticulars, Objects
from seaward.ship.service.condition import floating_form, only_in_service, put_in_service

TOP_SPEED_RATIO = 1.5  # the model's tables end at this multiple of the design speed
_SPEED_NODES = 151
_DERIVATIVES = ("x_vv", "x_vvvv", "y_v", "y_vv", "y_vvv", "n_v", "n_vv", "n_vvv")


def _calm_water(
    p: FleetParticulars, curves: Objects, propeller: Propeller, windage: Windage
) -> CalmWater:
    knots = np.linspace(0, TOP_SPEED_RATIO * p.design_speed_kn, _SPEED_NODES, axis=1)
    knots[:, 0] = knots[:, 1]  # the coefficient is singular at rest
    delivered = 1000 * propulsion.measured_power_kw(curves, knots) * p.shaft_efficiency[:, None]
    by_power = on_host((propeller, windage, knots * KNOT, delivered))
    by_form = on_host((propulsion.hull_form(p), windage, knots * KNOT))
    coefficient = either(
        propulsion.given(curves),
        lambda rows: by_ship(resistance_from_power, *take(by_power, rows)),
        lambda rows: by_ship(resistance_from_form, *take(by_form, rows)),
    )
    factor = np.nan_to_num(p["power_curve_factor"], nan=1.0) * (1 + p.resistance_margin_pct / 100)
    valid = propulsion.valid_speeds(p, curves)
    return pack_on_host(
        CalmWater,
        top_speed=knots[:, -1] * KNOT,
        coefficient=coefficient * factor[:, None],
        valid_from=valid[:, 0],
        valid_to=valid[:, 1],
    )


def _with_own_curve(p: FleetParticulars, ships: ShipModel) -> ShipModel:
    exponent = only_in_service(p, "resistance_speed_exponent", 0.0)[:, None]
    factor = speed_factor(np.linspace(0, TOP_SPEED_RATIO, _SPEED_NODES), exponent)
    table = np.asarray(ships.calm_water.coefficient)
    calm_water = replace(ships.calm_water, coefficient=table * factor.astype(table.dtype))
    return replace(ships, calm_water=calm_water)


def _rudder(p: FleetParticulars) -> Rudder:
    gain = p.rudder_hull_gain
    return pack_on_host(
        Rudder,
        area=p.rudder_area_m2,
        lift_slope=p.rudder_lift_slope,
        slipstream_share=np.minimum(p.propeller_diameter_m / p.rudder_span_m, 1.0),
        wake_ratio=p.rudder_wake_ratio,
        slipstream_gain=p.rudder_slipstream_gain,
        straightening_positive=p.rudder_straightening_positive,
        straightening_negative=p.rudder_straightening_negative,
        drag_deduction=p.rudder_drag_deduction,
        hull_gain=gain,
        lever=p.length_m * (gain * p.rudder_hull_lever_ratio - 0.5) / (1 + gain),
    )


def seakeeping_form(p: ShipNumbers[Any]) -> SeakeepingForm:
    """The hull as the formulas for waves take it."""
    return pack_on_host(
        SeakeepingForm,
        length=p.length_m,
        beam=p.beam_m,
        draught=p.draught_m,
        block_coefficient=p.block_coefficient,
        gyradius=p.pitch_gyradius_ratio,
        entrance_length=p.entrance_length_m,
        run_length=p.run_length_m,
    )


def _engine(p: FleetParticulars) -> Engine:
    boiler_g_h = only_in_service(p, "boiler_power_kw", 0.0) * np.nan_to_num(p["sfc_boiler_g_kwh"])
    main_g_kwh = p.sfc_main_g_kwh * only_in_service(p, "consumption_factor", 1.0)
    return pack_on_host(
        Engine,
        mcr=1000 * p.mcr_kw,
        shaft_efficiency=p.shaft_efficiency,
        consumption=main_g_kwh * GRAMS_PER_KWH,
        auxiliary_consumption=p.sfc_auxiliary_g_kwh * GRAMS_PER_KWH,
        auxiliary_power=1000 * p.auxiliary_power_kw,
        boiler_fuel_rate=boiler_g_h / (1000 * HOUR),
    )


def _limits(p: FleetParticulars, operation: Operation) -> Limits:
    limited_kw = np.fmin(p.power_limit_kw, p.permanent_limit_kw)
    return pack_on_host(
        Limits,
        power=1000 * np.fmin(p.mcr_kw * operation.max_engine_load, limited_kw),
        rudder=np.full(len(p), radians(operation.max_rudder_deg)),
        heel=np.full(len(p), radians(operation.max_heel_deg)),
    )


def _waves(p: FleetParticulars, ships: ShipModel, operation: Operation) -> WaveResponse:
    form, top_speed = floating_form(p, seakeeping_form(p)), ships.calm_water.top_speed
    waves: WaveResponse = by_ship(
        wave_response, form, top_speed, tuning="blocks", short_crested=operation.short_crested
    )
    factor = only_in_service(p, "wave_resistance_factor", 1.0).astype(top_speed.dtype)
    np.asarray(waves.resistance)[factor != 1] *= factor[factor != 1, None, None, None]
    return waves


def _on_trial(
    p: FleetParticulars, curves: Objects, open_waters: Objects, operation: Operation
) -> ShipModel:
    propeller = propulsion.propellers(p, open_waters)
    windage = windage_of(p)
    calm_water = _calm_water(p, curves, propeller, windage)
    derivatives = {key: np.nan_to_num(p[f"hull_{key}"]) for key in _DERIVATIVES}
    return ShipModel(
        calm_water=calm_water,
        hull=pack_on_host(Hull, length=p.length_m, draught=p.draught_m, **derivatives),
        rudder=_rudder(p),
        propeller=propeller,
        windage=windage,
        waves=no_waves(as_float(p.length_m), as_float(p.beam_m), calm_water.top_speed),
        engine=_engine(p),
        limits=_limits(p, operation),
        righting_moment=as_float(1000 * p.displacement_t * GRAVITY * p.gm_m),
        wind_exponent=as_float(np.full(len(p), operation.wind_exponent)),
    )


def ship_models(
    p: FleetParticulars,
    curves: Objects,
    open_waters: Objects,
    operation: Operation,
    *,
    waves: bool = True,
    trial: ShipModel | None = None,
) -> ShipModel:
    """The model of every ship, as one pytree in SI units with NumPy leaves.

    Without `waves` the table of added resistance, which takes longest to make, is left at zero.
    `trial` is the same ships' model on trial and without waves, if it is already known.
    """
    if trial is None:
        trial = _on_trial(p, curves, open_waters, operation)
    ships = on_host(_with_own_curve(p, put_in_service(p, replace(trial, engine=_engine(p)))))
    return replace(ships, waves=_waves(p, ships, operation)) if waves else ships
