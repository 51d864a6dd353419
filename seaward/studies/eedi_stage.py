"""A ship's EEDI with and without the wind credit, for the studies that give one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import xarray as xr

from kernels.constants import KNOT
from kernels.devices.force_matrix import force_matrix
from kernels.ship.model import Ship
from kernels.ship.operate import calm_water_power
from seaward.arrays import Arrays, Matrix, Vector
from seaward.inputs.config import EediSpec
from seaward.inputs.files import Files
from seaward.inputs.matrices import WindGrid, on_wind_matrix, read_grid, read_wind_matrix
from seaward.model.estimates import volume_m3
from seaward.model.vessel import TOP_SPEED_RATIO, Vessel
from seaward.notices import Note
from seaward.rules import attained_eedi as attained
from seaward.rules import required_eedi as required
from seaward.rules import wind_credit as credit
from seaward.store.layout import Variable
from seaward.studies.base import axis

EDITIONS = {
    "attained_eedi": attained.EDITION,
    "required_eedi": required.EDITION,
    "wind_credit": credit.EDITION,
}
SPEED_RATIOS = np.linspace(0.2, TOP_SPEED_RATIO, 131)
CALM_POWER = Variable("calm_power", ("ship", "speed_ratio"), "kW", "brake power in calm water")

_INDEX = "g t-1 nautical_mile-1"
_CELLS = ("ship", "wind_class", "class_angle")
_TERMS = {  # the stored name, and its key in a summary
    Variable("attained_eedi", ("ship",), _INDEX, "attained EEDI"): "attained_eedi",
    Variable(
        "attained_eedi_no_wind", ("ship",), _INDEX, "the same with no credit"
    ): "attained_eedi_no_wind",
    Variable("required_eedi", ("ship",), _INDEX, "required EEDI; NaN if none"): "required_eedi",
    Variable("reference_eedi", ("ship",), _INDEX, "reference line"): "reference_eedi",
    Variable("wind_credit", ("ship",), "kW", "f_eff P_eff"): "wind_credit_kw",
    Variable(
        "wind_mean", ("ship",), "kW", "the same over the whole matrix"
    ): "whole_matrix_mean_kw",
    Variable("v_ref", ("ship",), "knot", "reference speed"): "v_ref_kn",
    Variable("p_me", ("ship",), "kW", "main engine power"): "p_me_kw",
    Variable("p_ae", ("ship",), "kW", "auxiliary power"): "p_ae_kw",
    Variable("capacity", ("ship",), "t", "capacity; gross tonnage for a cruise ship"): "capacity_t",
    **{Variable(f, ("ship",), "1", "correction factor"): f for f in attained.Factors._fields},
}
VARIABLES = (
    *_TERMS,
    Variable("force_matrix", _CELLS, "kN", "forward force of the devices at the reference speed"),
    Variable("power_matrix", _CELLS, "kW", "power drawn by the devices"),
    Variable("kept", _CELLS, "1", "1 where the cell is in the top half", "int8"),
    Variable("v_ref_extrapolated", ("ship",), "1", "1 if beyond the resistance data", "int8"),
)


@dataclass(frozen=True)
class EediInputs:
    spec: EediSpec
    wind: WindGrid
    makers: tuple[Matrix, Matrix] | None  # force in kN and power in kW, on the wind's cells

    @property
    def known(self) -> xr.Dataset:
        speeds = self.wind.speeds(self.spec.wind_class_speed)
        about = {"units": "1", "long_name": "wind probability"}
        return xr.Dataset(
            {"wind_probability": (_CELLS[1:], self.wind.values, about)},
            coords={
                "wind_class": axis(
                    "wind_class", speeds, "m s-1", "speed that stands for the class"
                ),
                "class_angle": axis(
                    "class_angle", self.wind.angle_deg, "degree", "wind off the bow"
                ),
                "speed_ratio": axis("speed_ratio", SPEED_RATIOS, "1", "speed over design speed"),
            },
            attrs={
                "wind_class_speed": self.spec.wind_class_speed,
                "eta_d": self.spec.eta_d,
                "wind_matrix": self.wind.name if self.spec.wind_matrix else "IMO global",
            },
        )


def read_inputs(spec: EediSpec, files: Files) -> EediInputs:
    wind = read_wind_matrix(files, spec.wind_matrix)
    if spec.wind_matrix:
        message = (
            f"The credit uses {wind.name}; only the IMO global matrix gives the statutory index."
        )
        files.notes.append(Note("own_wind_matrix", message))
    if not spec.force_matrix:
        return EediInputs(spec, wind, None)
    force = on_wind_matrix(
        read_grid(files, spec.force_matrix), wind, spec.wind_class_speed, files.notes
    )
    if spec.power_matrix:
        grid = read_grid(files, spec.power_matrix)
        grid.refuse(grid.values < 0, "a power drawn of 0 or more")
        power = on_wind_matrix(grid, wind, spec.wind_class_speed, files.notes)
    else:
        power = np.zeros_like(force)
        files.notes.append(Note("no_power_matrix", "With no eedi.power_matrix, no power is drawn."))
    return EediInputs(spec, wind, (force, power))


def _requirement(vessel: Vessel) -> required.Requirement | required.NotCovered:
    p = vessel.particulars
    phase = int(p["eedi_phase"])
    return required.required_eedi(vessel.spec.type, p["deadweight_t"], p["gross_tonnage"], phase)


def prepare(vessel: Vessel, inputs: EediInputs) -> None:
    """Add to a ship's particulars what its EEDI assumes."""
    p = vessel.particulars
    p.estimate("eedi_phase", 3, "the phase in force")
    if inputs.spec.v_ref_kn:
        p.values["v_ref_kn"] = inputs.spec.v_ref_kn
    if "v_ref_kn" not in p.values:
        source = "the speed-power curve" if vessel.speed_power else "Holtrop's method"
        light = ", at 70% deadweight," if vessel.spec.type == "container_ship" else ""
        p.flag("v_ref_estimated", f"The reference speed{light} comes from {source}; give v_ref_kn.")
    requirement = _requirement(vessel)
    if isinstance(requirement, required.NotCovered):
        p.flag("no_required_eedi", f"No requirement is given: {requirement.reason}.")
    elif requirement.unconfirmed:
        message = "The phase 3 reduction for container ships was not checked against MEPC.324(75)."
        p.flag("requirement_unconfirmed", message)
    if vessel.spec.type in ("lng_carrier", "cruise_ship", "roro_passenger"):
        message = (
            "The EEDI takes engines on the shafts, one fuel, and the formula's auxiliary power."
        )
        p.flag("conventional_machinery", message)


def calm_power_kw(vessel: Vessel, ship: Ship) -> Vector:
    speeds = jnp.asarray(SPEED_RATIOS * vessel.spec.design_speed_kn * KNOT)
    return np.asarray(calm_water_power(ship, speeds) / 1000)


def _reference_speed_kn(vessel: Vessel, calm_kw: Vector, p_me_kw: float) -> float:
    p = vessel.particulars
    if vessel.spec.type == "container_ship":  # lighter, by the Admiralty law
        unloaded = (1 - attained.CONTAINER_LOAD) * p["deadweight_t"] / p["displacement_t"]
        calm_kw = calm_kw * (1 - unloaded) ** (2 / 3)
    clean = np.maximum.accumulate(calm_kw)
    ratio = np.interp(np.cbrt(p_me_kw), np.cbrt(clean), SPEED_RATIOS)
    beyond = np.cbrt(p_me_kw / np.clip(p_me_kw, clean[0], clean[-1]))
    return float(ratio * beyond * p["design_speed_kn"])


def _matrices(vessel: Vessel, inputs: EediInputs, v_ref_kn: float) -> tuple[Matrix, Matrix]:
    if inputs.makers:
        return inputs.makers
    force, power = force_matrix(
        vessel.rig(),
        jnp.asarray(v_ref_kn * KNOT),
        jnp.asarray(inputs.spec.eta_d),
        jnp.asarray(inputs.wind.speeds(inputs.spec.wind_class_speed)[:, None]),
        # Signed, so that mirrored cells tie exactly and the rule's cut-off falls in row order.
        jnp.asarray(np.radians((inputs.wind.angle_deg + 180) % 360 - 180)),
    )
    return np.asarray(force, float) / 1000, np.asarray(power, float) / 1000


def assess(vessel: Vessel, inputs: EediInputs, calm_kw: Vector) -> Arrays:
    """VARIABLES for one ship, given its calm-water power at SPEED_RATIOS."""
    p, kind = vessel.particulars, vessel.spec.type
    main, auxiliary = (
        attained.Consumption(attained.Burn(vessel.fuel, p[key]))
        for key in ("sfc_main_g_kwh", "sfc_auxiliary_g_kwh")
    )
    machinery = attained.Machinery((attained.MainEngine(p["mcr_kw"], main),), auxiliary)
    v_ref = p.get("v_ref_kn", _reference_speed_kn(vessel, calm_kw, machinery.p_me_kw))
    size = p["deadweight_t"], p["gross_tonnage"]
    form = p["length_m"], p["beam_m"], p["draught_m"], volume_m3(p)
    by_type = attained.Factors(
        f_j=attained.hull_factor_j(kind, v_ref, *form), f_c=attained.cubic_factor_c(kind, *size)
    )
    factors = attained.Factors(*(p.get(f"eedi_{k}", v) for k, v in by_type._asdict().items()))
    force, power = _matrices(vessel, inputs, v_ref)
    wind = credit.wind_credit(force, power, inputs.wind.values, v_ref, inputs.spec.eta_d)
    capacity, requirement = attained.capacity(kind, *size), _requirement(vessel)
    covered = requirement if isinstance(requirement, required.Requirement) else None
    low, high = vessel.valid_speeds
    values = {
        "attained_eedi": attained.attained_eedi(machinery, capacity, v_ref, wind.power_kw, factors),
        "attained_eedi_no_wind": attained.attained_eedi(machinery, capacity, v_ref, 0.0, factors),
        "required_eedi": covered.eedi if covered else np.nan,
        "reference_eedi": covered.reference if covered else np.nan,
        "wind_credit": wind.power_kw,
        "wind_mean": wind.whole_matrix_kw,
        "v_ref": v_ref,
        "p_me": machinery.p_me_kw,
        "p_ae": machinery.p_ae_kw,
        "capacity": capacity,
        **factors._asdict(),
        "force_matrix": force,
        "power_matrix": power,
        "kept": wind.kept,
        "v_ref_extrapolated": "v_ref_kn" not in p.values and not low <= v_ref * KNOT <= high,
    }
    return {name: np.asarray(value) for name, value in values.items()}


def _warnings(
    row: dict[str, Any], peak_kn: float, eta_d: float, extrapolated: bool
) -> Iterator[Note]:
    resistance_kn = eta_d * row["p_me_kw"] / (attained.RULE_KNOT * row["v_ref_kn"])
    if peak_kn > resistance_kn:
        hint = " Is the matrix in N, not kN?" if peak_kn > 30 * resistance_kn else ""
        yield Note(
            "credit_force_exceeds_resistance",
            f"The credit counts forces up to {peak_kn:,.0f} kN, above the {resistance_kn:,.0f} kN "
            f"the ship can use at its reference speed; no cap is applied.{hint}",
        )
    if extrapolated:
        yield Note(
            "v_ref_extrapolated", "The reference speed is beyond the resistance data's range."
        )


def read_assessments(results: xr.Dataset) -> Iterator[tuple[dict[str, Any], list[Note]]]:
    """Each ship's EEDI terms, and the doubts they raise."""
    columns = {key: results[variable.name].values.tolist() for variable, key in _TERMS.items()}
    counted = (results["kept"] > 0) & (results["wind_probability"] > 0)
    peaks = results["force_matrix"].where(counted).max(_CELLS[1:]).values
    for i, extrapolated in enumerate(results["v_ref_extrapolated"].values):
        row: dict[str, Any] = {key: values[i] for key, values in columns.items()}
        for suffix in ("", "_no_wind"):
            margin = row["required_eedi"] - row[f"attained_eedi{suffix}"]
            row[f"meets_eedi{suffix}"] = None if np.isnan(margin) else bool(margin >= 0)
        yield row, list(_warnings(row, peaks[i], results.attrs["eta_d"], extrapolated))


def stated_settings(results: xr.Dataset) -> dict[str, Any]:
    return {key: results.attrs[key] for key in ("wind_class_speed", "eta_d", "wind_matrix")}


def settings_note(inputs: EediInputs) -> Note:
    edge = {"mid": "mid-point", "upper": "upper edge", "lower": "lower edge"}
    return Note(
        "wind_credit_settings",
        f"The wind credit takes each wind class at its {edge[inputs.spec.wind_class_speed]} "
        f"(eedi.wind_class_speed) and η_D = {inputs.spec.eta_d:g}. It counts the best half of the "
        "winds only, so it is not a fuel saving.",
    )
