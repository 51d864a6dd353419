"""One ship's attained and required EEDI and EEXI, with the wind credit."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from seaward.arrays import Arrays
from seaward.inputs.config import Config, Operation
from seaward.inputs.device import DeviceSpec
from seaward.inputs.files import Files
from seaward.model.vessel import Vessel
from seaward.notices import Note
from seaward.store.layout import Stage, planned_notes
from seaward.studies import eedi_stage
from seaward.studies.base import Plan, Summary, stacked, text
from seaward.studies.eedi_stage.reading import calculation_sheets, corrections_sheet
from seaward.studies.ship_records import (
    ESTIMATED,
    flag_text,
    read_records,
    ship_records,
    the_vessel,
)

SECTIONS = ("ship", "device", "eedi")

_SHOWN = {
    "attained_no_wind": "Attained without wind, g/(t nm)",
    "attained": "Attained with wind, g/(t nm)",
    "required": "Required, g/(t nm)",
    "wind_credit": "Wind credit, kW",
    "v_ref": "Reference speed, kn",
}


@dataclass(frozen=True)
class Inputs:
    vessel: Vessel
    eedi: eedi_stage.EediInputs


def plan(config: Config, files: Files) -> Plan[Inputs]:
    eedi = eedi_stage.read_inputs(config.eedi, files, config.ship)
    vessel = the_vessel(config, DeviceSpec(kind="none") if eedi.makers else config.device, files)
    eedi_stage.prepare(vessel, eedi)
    known = xr.merge([eedi_stage.known(eedi), ship_records([vessel])], combine_attrs="override")
    notes = [ESTIMATED, *eedi_stage.settings_notes(eedi)]
    if eedi.makers:
        known["devices"] = text("ship", ["as in the force matrix"], "wind devices")
        message = (
            "The force matrix is taken to be for this reference speed, in kN, by wind at 10 m."
        )
        notes.append(Note("makers_matrix", message))
    stage = Stage("eedi", "ship", 1, (eedi_stage.CALM_POWER, *eedi_stage.VARIABLES))
    return Plan(Inputs(vessel, eedi), known, (stage,), notes, editions=eedi_stage.EDITIONS)


def compute(inputs: Inputs, stage: str, part: slice, stored: xr.Dataset) -> Arrays:
    calm = eedi_stage.calm_power_kw(inputs.vessel, inputs.vessel.ship(Operation()))
    return stacked([{"calm_power": calm} | eedi_stage.assess(inputs.vessel, inputs.eedi, calm)])


def summarise(results: xr.Dataset) -> Summary:
    (ship,) = read_records(results)
    ((row, doubts),) = eedi_stage.read_assessments(results)
    notes = ship.pop("flags") + doubts
    document = row | eedi_stage.stated_settings(results)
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
    return Summary(
        f"{ship['name']} (devices: {ship['devices']}) attains an EEDI of "
        f"{row['attained_eedi']:.2f} g/(t nm), against {row['attained_eedi_no_wind']:.2f} "
        f"without wind; {verdict}.",
        [
            ("EEDI with wind", f"{row['attained_eedi']:.2f}"),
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
