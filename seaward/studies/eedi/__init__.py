"""One ship's attained and required EEDI and EEXI, with the wind credit."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from seaward.core.arrays import Arrays
from seaward.core.flags import ResultFlag
from seaward.core.variables import text
from seaward.inputs.config import Config
from seaward.inputs.device import DeviceSpec
from seaward.inputs.files import Files
from seaward.ship import eedi as ship_eedi
from seaward.ship.ship import Ship
from seaward.store.layout import Stage, planned_notes
from seaward.studies.base import Plan, Summary
from seaward.studies.eedi_sheets import (
    calculation_sheets,
    corrections_sheet,
    read_assessments,
    stated_settings,
)
from seaward.studies.ship_records import (
    ESTIMATED,
    SERVICE_KEYS,
    flag_text,
    read_records,
    ship_records,
    the_ship,
)

SECTIONS = ("ship", *SERVICE_KEYS, "device", "eedi")
USES_MATPLOTLIB = False

_VARIABLES = (ship_eedi.CALM_POWER, *ship_eedi.VARIABLES)
_SHOWN = {
    "attained_no_wind": "Attained without wind, g/(t nm)",
    "attained": "Attained with wind, g/(t nm)",
    "required": "Required, g/(t nm)",
    "wind_credit": "Wind credit, kW",
    "v_ref": "Reference speed, kn",
}


@dataclass(frozen=True)
class Inputs:
    vessel: Ship
    eedi: ship_eedi.EediInputs


def plan(config: Config, files: Files) -> Plan[Inputs]:
    eedi = ship_eedi.read_inputs(config.eedi, files, config.ship)
    vessel = the_ship(config, DeviceSpec(kind="none") if eedi.makers else config.device, files)
    vessel = ship_eedi.with_assumptions(vessel, eedi).on_trial()
    known = xr.merge([ship_eedi.known(eedi), ship_records([vessel])], combine_attrs="override")
    notes = [ESTIMATED, *ship_eedi.settings_notes(eedi)]
    if eedi.makers:
        known["devices"] = text("ship", ["as in the force matrix"], "wind devices")
        message = (
            "The force matrix is taken to be for this reference speed, in kN, by wind at 10 m."
        )
        notes.append(ResultFlag("makers_matrix", message))
    stage = Stage("eedi", "ship", 1, _VARIABLES, _indices)
    return Plan(Inputs(vessel, eedi), known, (stage,), notes, editions=ship_eedi.EDITIONS)


def _indices(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    indices = inputs.vessel.eedi(inputs.eedi)
    return {variable.name: indices[variable.name].values[None] for variable in _VARIABLES}


def compute(inputs: Inputs, stage: str, part: slice, stored: xr.Dataset) -> Arrays:
    """The study's one stage."""
    return _indices(inputs, part, stored)


def summarise(results: xr.Dataset) -> Summary:
    (ship,) = read_records(results)
    ((row, doubts),) = read_assessments(results)
    notes = ship.pop("flags") + doubts
    document = row | stated_settings(results)
    listed = {
        "estimated": " ".join(ship["estimated"]),
        "flags": flag_text(planned_notes(results) + notes),
    }
    limit = "none" if row["meets_eedi"] is None else f"{row['required_eedi']:.2f}"
    verdict = {None: "no requirement applies", True: f"it meets the required {limit}"}.get(
        row["meets_eedi"], f"it misses the required {limit}"
    )
    terms = results["sheet"].sel(term=list(_SHOWN)).values[0].astype(float)
    sheets, files = calculation_sheets(results, 1)
    attained, plain = (f"{row[key]:.2f}" for key in ("attained_eedi", "attained_eedi_no_wind"))
    finding = f"attains an EEDI of {attained} g/(t nm), against {plain} without wind; {verdict}."
    if row["attained_eedi"] <= 0:
        attained = "not valid"
        finding = (
            "has no valid EEDI with wind, because the credit is more than all her engines emit. "
            f"Without wind it is {plain} g/(t nm)."
        )
    return Summary(
        f"{ship['name']} (devices: {ship['devices']}) {finding}",
        [
            ("EEDI with wind", attained),
            ("Without wind", f"{row['attained_eedi_no_wind']:.2f}"),
            ("Required", limit),
            ("Wind credit", f"{row['wind_credit_kw'] + row['turbine_credit_kw']:,.0f} kW"),
        ],
        document | ship,
        pd.DataFrame([ship | document | listed]),
        pd.DataFrame({"Term": _SHOWN.values(), "EEDI": terms[0], "EEXI": terms[1]}),
        notes,
        sheets=[corrections_sheet(results), *sheets],
        files=files,
    )
