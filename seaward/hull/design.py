"""A hull family's particulars, given or estimated, and the assessment of its blends."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntFlag
from math import isfinite, sqrt
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from seaward.core.arrays import Matrix, Vector
from seaward.core.errors import InputError
from seaward.hull.calibration import Comparison, at_holtrop_level, calibrate
from seaward.hull.error_bars import DEVIATIONS
from seaward.hull.family import Blends, Family
from seaward.hull.loading import check_loading, in_ballast
from seaward.hull.parents import Parents, read_parents
from seaward.hull.prediction import Predictor
from seaward.inputs.files import Files
from seaward.inputs.hull import HullSpec
from seaward.inputs.hull_results import Result, read_results
from seaward.inputs.particulars import Particulars
from seaward.kernels.arrays import pack
from seaward.kernels.by_ship import by_ship, on_host, take
from seaward.kernels.constants import GRAVITY, KNOT, WATER_DENSITY
from seaward.kernels.hull.afloat import Loading, usual_lcb
from seaward.kernels.hull.lines import Targets
from seaward.kernels.hull.power import Drive, holtrop_form, ideal_efficiency
from seaward.kernels.hull.regression import LCB_TOLERANCE, lcb_for_speed
from seaward.kernels.ship.design import DesignPoint, match_propeller
from seaward.kernels.ship.holtrop import resistance
from seaward.rules import attained_eedi as eedi
from seaward.rules.fuels import FUELS, FuelName
from seaward.rules.intact_stability import LEAST_GM_M
from seaward.rules.ship_types import ShipType
from seaward.rules.tonnage import gross_tonnage
from seaward.ship.propulsion import b_series
from seaward.ship.typical import TYPICAL

LEAST_GM = LEAST_GM_M
USUAL_TYPE: ShipType = "general_cargo"
COMPONENTS = ("friction", "form", "allowance", "wave")  # of the resistance
_USUAL_FROUDE, _FROUDE_RANGE = 0.2, (0.08, 0.6)
_TONNES = WATER_DENSITY / 1000
_FACTORS = (
    "form_factor",
    "wave_coefficient",
    "wake_fraction",
    "thrust_deduction",
    "rotative_efficiency",
    "open_water_efficiency",
)


class HullFlag(IntFlag):
    FACTORS_EXTRAPOLATED = 1
    LOW_GM = 2
    NO_INDEX_SPEED = 4
    BEYOND_REGRESSIONS = 8
    UNUSUAL_LCB = 16


def co2_index(
    fuel: FuelName, p: Particulars, deadweight_t: Vector | float, speed_kn: Vector
) -> Vector:
    """Calculate CO2 at 75% of MCR [g/t·nm], by the EEDI formula without its correction factors."""
    main, auxiliary = (
        eedi.Consumption(eedi.Burn(fuel, p[f"sfc_{engine}_g_kwh"]))
        for engine in ("main", "auxiliary")
    )
    machinery = eedi.Machinery((eedi.MainEngine(p["mcr_kw"], main),), auxiliary)
    return np.asarray(eedi.attained_eedi(machinery, 1.0, 1.0) / (deadweight_t * speed_kn))


def co2_saving_pct(index: Vector, baseline: float) -> Vector:
    return np.asarray(100 * (1 - index / baseline))


@dataclass(frozen=True)
class HullDesign:
    """The parents, particulars and calibrated power model behind a `HullFamily`."""

    spec: HullSpec
    parents: Parents
    particulars: Particulars
    predictor: Predictor
    results: list[Result]
    comparisons: list[Comparison]

    @property
    def family(self) -> Family:
        return self.predictor.family

    def capacities(self, blends: Blends) -> dict[str, Vector]:
        hull, p = blends.hull, self.particulars
        numeral = hull.length * (hull.beam + hull.depth)
        lightweight = p["hull_weight_t_m2"] * numeral + p["fixed_weight_t"]
        enclosed = hull.volume_to_deck + p["superstructure_m3"]
        return {
            "lightweight_t": lightweight,
            "deadweight_t": _TONNES * hull.volume - lightweight,
            "gross_tonnage": gross_tonnage(enclosed, self.spec.tonnage_rule),
            "hold_length_m": p["hold_length_ratio"] * hull.length,
            "gm_m": hull.km - p["kg_ratio"] * hull.depth,
        }

    def lcb_margin(self, columns: Mapping[str, Vector]) -> Vector:
        """Return how far inside the published range each LCB lies [% of the length]."""
        froude = self.family.design_speed / np.sqrt(GRAVITY * columns["length_m"])
        best: list[Any] = [usual_lcb(columns["prismatic_coefficient"]), lcb_for_speed(froude)]  # type: ignore[arg-type]
        aft, forward = np.sort(best, axis=0)
        lcb = columns["lcb_pct"]
        return np.asarray(LCB_TOLERANCE + np.minimum(lcb - aft, forward - lcb))

    @property
    def prefers_usual_lcb(self) -> bool:
        """Whether nothing but the literature tells where the centre of buoyancy should lie."""
        own = any(result.measured.source != "similar" for result in self.results)
        stated = self.spec.lcb_pct is not None or self.spec.constraints.lcb_pct
        return self.predictor.by_regression and not (own or stated)

    def ballast(self, blends: Blends) -> Loading:
        """Return each blend's draught and trim in ballast."""
        columns = form_columns(blends) | self.capacities(blends)
        diameter = self.particulars["propeller_diameter_ratio"]
        loading = in_ballast(self.spec, self.spec.type or USUAL_TYPE, diameter, columns)
        if (loading.draught > blends.hull.draught * 1.0001).any():
            raise InputError(
                f"hull.ballast_draught_m: expected at most the design draught of "
                f"{blends.hull.draught.min():.3g} m, got {self.spec.ballast_draught_m:g}"
            )
        check_loading(blends.hull, loading, "hull.ballast_draught_m and hull.ballast_trim_m")
        return loading

    def power_columns(self, blends: Blends, speeds: Vector | float) -> dict[str, Vector]:
        """Return the columns of resistance and power, for each blend at its speed [m/s]."""
        model = self.predictor
        power = model.power(blends, speeds)
        spread = np.exp(DEVIATIONS * model.deviation(blends, speeds, power))
        friction = power.friction_coefficient
        parts = (
            friction,
            (power.form_factor - 1) * friction,
            power.allowance,
            power.wave_coefficient,
        )
        scale, kilowatts = power.resistance / 1000 / sum(parts), power.brake_power / 1000
        return {
            **{name: getattr(power, name) for name in _FACTORS},
            **{f"{n}_resistance_kn": scale * c for n, c in zip(COMPONENTS, parts, strict=True)},
            "resistance_kn": power.resistance / 1000,
            "brake_power_kw": kilowatts,
            "brake_power_low_kw": kilowatts / spread,
            "brake_power_high_kw": kilowatts * spread,
            "hull_flags": power.extrapolated * HullFlag.FACTORS_EXTRAPOLATED.value
            + model.beyond_range(blends, speeds) * HullFlag.BEYOND_REGRESSIONS.value,
        }

    def assess(self, weights: Matrix) -> dict[str, Vector]:
        """Return the summary's columns for each row of weights."""
        blends, p = self.predictor.laden(self.family.measure(weights)), self.particulars
        columns = form_columns(blends) | self.capacities(blends)
        columns |= self.power_columns(blends, self.family.design_speed)
        rated = 1000 * eedi.RATED_SHARE * p["mcr_kw"]
        speed_kn = self.predictor.speed_at(blends, rated, 1000 * columns["brake_power_kw"]) / KNOT
        deadweight = np.where(columns["deadweight_t"] > 0, columns["deadweight_t"], np.nan)
        index = co2_index(self.spec.fuel, p, deadweight, speed_kn)
        unusual = self.predictor.by_regression & (self.lcb_margin(columns) < 0)
        flags = (
            columns["hull_flags"]
            + (columns["gm_m"] < LEAST_GM) * HullFlag.LOW_GM.value
            + unusual * HullFlag.UNUSUAL_LCB.value
            + np.isnan(speed_kn) * HullFlag.NO_INDEX_SPEED.value
        )
        return columns | {
            "index_speed_kn": speed_kn,
            "co2_index": index,
            "co2_saving_pct": co2_saving_pct(index, p.get("co2_baseline")),
            "hull_flags": flags,
        }

    def parent_columns(self) -> dict[str, Vector]:
        """Return the hydrostatics of the parents as they were given, with no station shifted."""
        unshifted = replace(self.family, targets=pack(Targets, volume=np.nan, lcb=np.nan))
        return form_columns(unshifted.measure(np.eye(len(self.parents.names))))


def form_columns(blends: Blends) -> dict[str, Vector]:
    """Convert blends' hydrostatics to the summary's columns and units."""
    hull = blends.hull
    kinds = ("block", "prismatic", "midship", "waterplane")
    return {
        **{f"{name}_m": getattr(hull, name) for name in ("length", "beam", "draught", "depth")},
        "volume_m3": hull.volume,
        "displacement_t": _TONNES * hull.volume,
        "wetted_area_m2": hull.wetted_area,
        **{f"{kind}_coefficient": getattr(hull, f"{kind}_coefficient") for kind in kinds},
        "lcb_pct": 100 * hull.lcb,
        "kb_m": hull.kb,
        "km_m": hull.km,
    }


def _efficiency_ratio(mean: Blends, speed: float, diameter_ratio: float) -> float:
    """Return a matched B-series propeller's efficiency divided by the actuator disc's."""
    form = holtrop_form(jax.tree.map(lambda values: jnp.asarray(values[0], float), mean.hull))
    given = {"speed": speed, "diameter": diameter_ratio * mean.hull.draught[0], "blades": 4}
    point = pack(DesignPoint, **dict.fromkeys(DesignPoint.__annotations__, np.nan) | given)
    one_ship = take(on_host((form, b_series(), point, False)), None)  # to share the fleet's kernel
    match = take(by_ship(match_propeller, *one_ship), 0)
    screw = match.propeller
    thrust = jax.jit(resistance)(form, point.speed).total / (1 - screw.thrust_deduction)
    inflow = screw.inflow(point.speed)
    efficiency = thrust * inflow / (match.delivered_power * screw.rotative_efficiency)
    return float(efficiency / ideal_efficiency(thrust, inflow, point.diameter))


def _drive(p: Particulars, mean: Blends, speed: float) -> Drive:
    diameter = p.estimate("propeller_diameter_ratio", 0.65, "usual value")
    if "propeller_efficiency_ratio" not in p.values:
        ratio, method = _efficiency_ratio(mean, speed, diameter), "B-series, on the mean hull"
        if not 0.4 < ratio < 1:
            ratio, method = 0.8, "usual value, as no B-series propeller suits the mean hull"
        p.estimate("propeller_efficiency_ratio", ratio, method)
    return pack(
        Drive,
        diameter_ratio=diameter,
        efficiency_ratio=p["propeller_efficiency_ratio"],
        shaft_efficiency=p.estimate("shaft_efficiency", 0.99, "usual value"),
    )


def _estimate_ship(spec: HullSpec, p: Particulars, mean: Blends) -> None:
    hull = jax.tree.map(lambda values: float(values[0]), mean.hull)
    fixed = p.estimate("fixed_weight_t", 0.0, "none apart from the hull")
    light = (1 - TYPICAL[spec.type or USUAL_TYPE].deadweight_share) * _TONNES * hull.volume
    coefficient = max(light - fixed, 0) / (hull.length * (hull.beam + hull.depth))
    p.estimate("hull_weight_t_m2", coefficient, "the type's usual lightweight, on the mean hull")
    p.estimate("kg_ratio", 0.6, "usual when loaded")
    p.estimate("superstructure_m3", 0.1 * hull.volume_to_deck, "a tenth of the mean hull")
    p.estimate("hold_length_ratio", 0.7, "usual value")
    same_energy = FUELS["mdo"].calorific_value_kj_kg / FUELS[spec.fuel].calorific_value_kj_kg
    for engine, rate in (("main", 190), ("auxiliary", 215)):
        p.estimate(f"sfc_{engine}_g_kwh", rate * same_energy, f"as {rate} g/kWh of diesel oil")


def _design_speed(p: Particulars, length: float) -> float:
    celerity = sqrt(GRAVITY * length)
    method = f"a Froude number of {_USUAL_FROUDE}"
    speed = KNOT * p.estimate("design_speed_kn", _USUAL_FROUDE * celerity / KNOT, method)
    low, high = _FROUDE_RANGE
    if not low <= speed / celerity <= high:
        raise InputError(
            f"hull.design_speed_kn: {speed / KNOT:g} kn on {length:.4g} m is a Froude number of "
            f"{speed / celerity:.2f}; expected {low} to {high}. A model needs hull.scale"
        )
    return speed


def mean_weights(parents: int) -> Matrix:
    return np.full((1, parents), 1 / parents)


def describe_family(spec: HullSpec, files: Files) -> HullDesign:
    """Read the parents and any results, and estimate what was not given. Raises `InputError`."""
    parents, p = read_parents(spec, files), Particulars.given_in(spec)
    p.methods |= {key: "stated as assumed" for key in spec.assumed if key in p.values}
    targets = pack(Targets, volume=p.get("displacement_t") / _TONNES, lcb=p.get("lcb_pct") / 100)
    speed = _design_speed(p, float(np.mean(parents.lines.length)))
    family = Family(parents.lines, targets, speed)
    mean = family.measure(mean_weights(len(parents.names)))
    _estimate_ship(spec, p, mean)
    results = read_results(files, spec.results_file or (), parents.names)
    plain = Predictor(family, _drive(p, mean, speed), level=spec.wave_level, trim=spec.trim_m)
    predictor, comparisons = calibrate(plain, results)
    if spec.wave_level == "holtrop":
        predictor = at_holtrop_level(predictor, mean)
    power_kw = float(predictor.power(mean, speed).brake_power[0]) / 1000
    if not isfinite(power_kw):
        raise InputError("hull.parents: their mean is too unlike a ship for its power to be found")
    p.estimate("mcr_kw", power_kw / eedi.RATED_SHARE, "the mean hull's design speed at 75%")
    return HullDesign(spec, parents, p, predictor, results, comparisons)
