"""The EEDI and EEXI, term by term.

The forces, credits, terms and requirements are columns with a value for each ship. Only the
machinery and the correction factors, which branch on her type and plant, go ship by ship.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seaward.core.arrays import Arrays, Matrix, Vector
from seaward.kernels.by_ship import on_host, take
from seaward.kernels.constants import KNOT
from seaward.kernels.ship.fleet import calm_water_powers
from seaward.kernels.ship.model import ShipModel
from seaward.rules import attained_eedi as attained
from seaward.rules.correction_factors import Design, combined, factor_parts
from seaward.rules.eexi_defaults import approximate_speed_kn
from seaward.ship import plant
from seaward.ship.columns import objects, spec_column
from seaward.ship.eedi.credits import FleetCredits, FleetMatrices
from seaward.ship.eedi.settings import EediInputs, fleet_requirements, stated_speeds_kn
from seaward.ship.eedi.variables import CORRECTIONS, HEADLINES, INDICES, SPEED_RATIOS, TERMS

if TYPE_CHECKING:
    from seaward.ship.fleet import Fleet
    from seaward.ship.ship import Ship


def calm_power_kw(vessel: "Ship", ship: ShipModel) -> Vector:
    """One ship's brake power in calm water, at SPEED_RATIOS of her design speed."""
    speeds = SPEED_RATIOS * vessel.design_speed_kn * KNOT
    return np.asarray(calm_water_powers(*take(on_host((ship, speeds)), None))[0] / 1000)


def calm_power_of(fleet: "Fleet", models: ShipModel | None = None) -> Matrix:
    """The same for a fleet, on (ship, speed_ratio). `models` are `fleet.trial_model()`."""
    models = fleet.trial_model() if models is None else models
    speeds = SPEED_RATIOS * fleet.design_speed_kn[:, None] * KNOT
    return np.asarray(calm_water_powers(models, speeds) / 1000)


def _interp(at: np.ndarray, x: Matrix, y: Matrix) -> np.ndarray:
    """`np.interp` in each ship's own curve. The last axis of `at` is the ships'."""
    rows = np.arange(len(x))
    left = np.clip((x <= at[..., None]).sum(axis=-1) - 1, 0, x.shape[1] - 2)
    x0, x1, y0, y1 = x[rows, left], x[rows, left + 1], y[rows, left], y[rows, left + 1]
    share = np.divide(at - x0, x1 - x0, out=1.0 * (at >= x1), where=x1 > x0)
    return np.asarray(y0 + np.clip(share, 0, 1) * (y1 - y0))


@dataclass(frozen=True)
class _Curves:
    """Each ship's speed against power in calm water; cubic beyond the ends."""

    knots: Matrix
    root_kw: Matrix  # cube roots

    def speed_kn(self, power_kw: Vector) -> Vector:
        root = np.cbrt(power_kw)
        return np.asarray(root * _interp(root, self.root_kw, self.knots / self.root_kw))

    def power_kw(self, speed_kn: np.ndarray) -> np.ndarray:
        root = speed_kn * _interp(speed_kn, self.knots, self.root_kw / self.knots)
        return np.asarray(root**3)


def _reference_curves(fleet: "Fleet", calm_kw: Matrix, at_kw: Vector, stated_kn: Vector) -> _Curves:
    """The ships' own curves, moved to pass through any reference speed that was given."""
    container = objects(spec.type for spec in fleet.specs) == "container_ship"
    unloaded = container * (1 - attained.CONTAINER_LOAD) * fleet.deadweight_t / fleet.displacement_t
    lighter = ((1 - unloaded) ** (2 / 3)).astype(calm_kw.dtype)  # by the Admiralty law
    roots = np.cbrt(np.maximum.accumulate((calm_kw * lighter[:, None]).astype(float), axis=1))
    own = _Curves(SPEED_RATIOS * fleet.design_speed_kn[:, None], roots)
    moved = np.where(np.isnan(stated_kn), 1.0, stated_kn / own.speed_kn(at_kw))
    saved = spec_column(fleet.specs, "category_a_saving_pct") / 100
    return _Curves(own.knots * moved[:, None], roots * np.cbrt(1 - saved)[:, None])


def _columns(rows: Iterable[Iterable[float]]) -> list[Vector]:
    return list(np.array([tuple(row) for row in rows], float).T)


class _Plants(NamedTuple):
    """The ships' machinery, as one of the two indices takes it."""

    existing: bool  # the EEXI
    powers: attained.Powers
    unlimited_kw: Vector  # the propulsion power with no overridable limit


def _plants(fleet: "Fleet", inputs: EediInputs, existing: bool) -> _Plants:
    each = plant.fleet_machinery(fleet, existing=existing, defaults=inputs.spec.eexi_defaults)
    powers = attained.Powers(*_columns(map(attrgetter(*attained.Powers._fields), each)))
    unlimited_kw = powers.propulsion_kw.copy()
    for i, one in enumerate(each):
        if one.overridable_limit_kw < np.inf:
            unlimited_kw[i] = replace(one, overridable_limit_kw=np.inf).propulsion_kw
    return _Plants(existing, powers, unlimited_kw)


def _reference_speeds(
    fleet: "Fleet", inputs: EediInputs, curves: _Curves, plants: _Plants
) -> Vector:
    power_kw = plants.powers.propulsion_kw
    v_ref = curves.speed_kn(power_kw)
    if plants.existing and inputs.spec.eexi_defaults:
        no_data = np.isnan(stated_speeds_kn(fleet, inputs)) & ~fleet.speed_powers.astype(bool)
        for i in np.flatnonzero(no_data):
            size = fleet.specs[i].deadweight_t, fleet.gross_tonnage[i]
            v_ref[i] = approximate_speed_kn(fleet.specs[i].type, *size, power_kw[i])
    return spec_column(fleet.specs, "eexi_v_ref_kn", v_ref) if plants.existing else v_ref


def _sheet(
    credits: FleetCredits,
    designs: list[Design],
    curves: _Curves,
    plants: _Plants,
    matrices: FleetMatrices,
) -> dict[str, Any]:
    """Each term of one index, as a column."""
    fleet, v_ref, wind = credits.fleet, matrices.speed_kn, matrices.credit
    existing, powers, unlimited_kw = plants
    # A ro-ro ship's f_j takes the speed with no power limit.
    roro = np.isin(objects(spec.type for spec in fleet.specs), ("roro_cargo", "roro_passenger"))
    faster = curves.speed_kn(unlimited_kw) / curves.speed_kn(powers.propulsion_kw)
    speeds = np.where(roro, v_ref * faster, v_ref).tolist()
    each = list(map(partial(factor_parts, existing=existing), designs, speeds))
    parts: dict[str, Any] = dict(zip(each[0], _columns(one.values() for one in each), strict=True))
    factors = attained.Factors._make(
        spec_column(fleet.specs, f"eedi_{k}", v) for k, v in combined(parts)._asdict().items()
    )
    capacity = np.array(
        [attained.capacity(one.type, one.deadweight_t, one.gross_tonnage) for one in designs]
    )
    others = plant.fleet_technologies(fleet.specs)
    turbine_kw: Any = credits.turbine_kw(v_ref, np.maximum(powers.p_ae_kw - others.electric_kw, 0))
    every = others._replace(electric_kw=others.electric_kw + turbine_kw)
    terms = attained.index_terms(powers, capacity, v_ref, wind.power_kw, factors, every)
    plain = attained.index_terms(powers, capacity, v_ref, 0.0, factors, others)
    rule, _ = fleet_requirements(fleet, existing=existing)
    return {
        "p_me": powers.p_me_kw,
        "p_pto": powers.p_pto_kw,
        "p_pti": powers.p_pti_kw,
        "p_ae": powers.p_ae_kw,
        "gas_share": powers.gas_share,
        "main_co2": powers.main_co2_g_kwh,
        "auxiliary_co2": powers.auxiliary_co2_g_kwh,
        "capacity": capacity,
        "propulsion": powers.propulsion_kw,
        "v_ref": v_ref,
        **parts,
        **factors._asdict(),
        "kept_cells": wind.kept.sum(axis=(1, 2)),
        **dict(zip(("sum_w", "sum_fw", "sum_pw"), wind.kept_sums, strict=True)),
        "eta_d": np.full(len(fleet), matrices.eta_d),
        "wind_credit": wind.power_kw,
        "p_eff": others.propulsion_kw,
        "turbine_credit": turbine_kw,
        "p_ae_eff": every.electric_kw,
        **terms._asdict(),
        "attained": terms.attained,
        "attained_no_wind": plain.attained,
        "attained_weather": terms.attained / spec_column(fleet.specs, "eedi_f_w", np.nan),
        "line_a": rule.a,
        "line_b": rule.b,
        "line_c": rule.c,
        "reference": rule.reference,
        "reduction": rule.reduction_pct,
        "required": rule.eedi,
    }


def _corrected(
    curves: _Curves, powers: attained.Powers, sheet: dict[str, Any], power: Matrix, speeds: Matrix
) -> Arrays:
    """Each credit as a share of the power at its own speed, and that share in the index.

    `power` and `speeds` are on (correction, ship).
    """
    at_v_ref_kw = power / (curves.power_kw(speeds) / curves.power_kw(sheet["v_ref"]))
    others = attained.Technologies(sheet["p_eff"], sheet["p_ae_eff"])
    factors = attained.Factors(*(sheet[name] for name in attained.Factors._fields))
    ship = powers, sheet["capacity"], sheet["v_ref"]
    terms = attained.index_terms(*ship, at_v_ref_kw, factors, others)
    return {
        "corrected_credit": power.T,
        "corrected_share": (100 * at_v_ref_kw / sheet["propulsion"]).T,
        "corrected_eedi": np.transpose(terms.attained),
    }


def assess_fleet(
    fleet: "Fleet",
    inputs: EediInputs,
    calm_kw: Matrix,
    route: np.ndarray | None = None,
    credits: FleetCredits | None = None,
) -> Arrays:
    """Calculate every ship's EEDI and EEXI, with the wind credit and its unofficial corrections.

    Parameters
    ----------
    fleet, inputs
        The ships, and the settings and matrices from `read_inputs`.
    calm_kw
        Brake power in calm water [kW], from `calm_power_of`.
    route
        The probability of each cell of the wind matrix on each ship's route, for the corrections.
        `eedi.route_matrix` overrides it.
    credits
        To compute with other rigs than the fleet's own.

    Returns
    -------
    dict
        The arrays that `VARIABLES` describes, each with a leading ship axis.
    """
    credits, designs = credits or FleetCredits(fleet, inputs), plant.fleet_designs(fleet)
    new, existing = (_plants(fleet, inputs, index == "eexi") for index in INDICES)
    powers, stated_kn = new.powers, stated_speeds_kn(fleet, inputs)
    curves = _reference_curves(fleet, calm_kw, powers.propulsion_kw, stated_kn)
    matrices = credits.official(v_ref := _reference_speeds(fleet, inputs, curves, new))
    of_eexi = credits.official(_reference_speeds(fleet, inputs, curves, existing), matrices)
    sheets = {
        "eedi": _sheet(credits, designs, curves, new, matrices),
        "eexi": _sheet(credits, designs, curves, existing, of_eexi),
    }
    terms = np.array([[sheets[i][term] for term in TERMS] for i in INDICES]).transpose(2, 0, 1)
    met, (low, high) = route if inputs.route is None else inputs.route, fleet.valid_speeds.T
    found, unconverged = credits.corrected(matrices, met)
    none = np.full((2, len(fleet)), np.nan)
    power, speeds = np.array([found.get(name, none) for name in CORRECTIONS]).swapaxes(0, 1)
    return {
        **{
            variable.name: terms[:, INDICES.index(index), list(TERMS).index(term)]
            for variable, (index, term, _) in HEADLINES.items()
        },
        "sheet": terms,
        "wind_mean": matrices.credit.whole_matrix_kw,
        "force_matrix": matrices.force_kn,
        "power_matrix": matrices.power_kw,
        "kept": matrices.credit.kept,
        "v_ref_extrapolated": np.isnan(stated_kn) & ((v_ref * KNOT < low) | (v_ref * KNOT > high)),
        **_corrected(curves, powers, sheets["eedi"], power, speeds),
        "corrected_unconverged": unconverged,
    }


def assess(
    vessel: "Ship", inputs: EediInputs, calm_kw: Vector, route: Matrix | None = None
) -> Arrays:
    """`assess_fleet` for one ship, without the ship axis."""
    arrays = assess_fleet(vessel.as_fleet(), inputs, calm_kw[None], route)
    return {name: np.asarray(values[0]) for name, values in arrays.items()}
