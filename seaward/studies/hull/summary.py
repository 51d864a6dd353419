"""The hull study's headline, figures and tables."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seaward.core.flags import ResultFlag
from seaward.hull.calibration import Comparison
from seaward.hull.constraints import feasible, pareto, removals
from seaward.hull.design import LEAST_GM, HullFlag
from seaward.hull.quantities import FLAG_NAMES, PER_HULL
from seaward.hull.space import Space
from seaward.inputs.hull import HullSpec
from seaward.inputs.hull_results import weight_columns
from seaward.kernels.ship.flags import Flag
from seaward.ship import performance as sailing
from seaward.store.layout import planned_notes
from seaward.studies.base import Sheet, Summary
from seaward.studies.hull.confidence import edge_note, tie_note, with_ties
from seaward.studies.hull.exports import exports
from seaward.studies.hull.joint_summary import with_joint_design
from seaward.studies.hull.stability import add_stability
from seaward.studies.hull.variables import (
    hull_columns,
    stored_particulars,
    stored_spec,
)
from seaward.studies.ship_records import flag_text

HEADINGS = {  # and decimal places
    "hull": ("Hull", 0),
    "name": ("Parent", 0),
    "length_m": ("Length, m", 2),
    "beam_m": ("Beam, m", 2),
    "draught_m": ("Draught, m", 2),
    "block_coefficient": ("CB", 3),
    "lcb_pct": ("LCB, %", 2),
    "volume_m3": ("Volume, m³", None),
    "wetted_area_m2": ("Wetted area, m²", None),
    "km_m": ("KM, m", 2),
    "gm_m": ("GM, m", 2),
    "lightweight_t": ("Lightweight, t", None),
    "deadweight_t": ("Deadweight, t", None),
    "hold_length_m": ("Hold length, m", 1),
    "gross_tonnage": ("GT", 0),
    "brake_power_kw": ("Power, kW", None),
    "error_pct": ("Error, ± %", 0),
    "tied": ("Tied", None),
    "ballast_draught_m": ("Draught amidships, m", 2),
    "ballast_trim_m": ("Trim by the stern, m", 2),
    "ballast_displacement_t": ("Displacement, t", None),
    "ballast_power_kw": ("Power in ballast, kW", None),
    "co2_index": ("CO2, g/t·nm", 2),
    "co2_saving_pct": ("CO2 saved, %", 1),
    "fuel_t": ("Fuel, t/yr", 1),
    "fuel_t_no_wind": ("No wind, t/yr", 1),
    "saving_pct": ("Saved, %", 1),
    "fuel_g_t_nm": ("Fuel, g/t·nm", 3),
    "mean_speed_kn": ("Speed, kn", 2),
    "calm_rank": ("Rank in a calm", 0),
}
_PLACES = {heading: places for heading, places in HEADINGS.values() if places is not None}
_SIZE = ["length_m", "beam_m", "draught_m", "block_coefficient", "lcb_pct"]
_POWER = ["brake_power_kw", "error_pct", "tied"]
_MERIT = ["gm_m", "gross_tonnage", "deadweight_t", *_POWER, "co2_index", "co2_saving_pct"]
_IN_BALLAST = ["ballast_draught_m", "ballast_trim_m", "ballast_displacement_t", "ballast_power_kw"]
_ON_TRADE = ["fuel_t", "fuel_t_no_wind", "saving_pct", "fuel_g_t_nm", "mean_speed_kn", "calm_rank"]
_FLAG_MEANINGS = {
    HullFlag.FACTORS_EXTRAPOLATED: "are beyond the range of Holtrop's form and propulsion factors, "
    "and use the values at its limits",
    HullFlag.LOW_GM: f"have a GM under {LEAST_GM} m",
    HullFlag.NO_INDEX_SPEED: "reach 75% of MCR far from the design speed, and have no CO2 index",
    HullFlag.BEYOND_REGRESSIONS: "have proportions or a speed that the regressions' tank tests do "
    "not cover, and so have a wider error bar",
    HullFlag.UNUSUAL_LCB: "have a centre of buoyancy outside the published range for their "
    "fullness and speed",
}


def _shown(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    if "tied" in table:
        span = table["brake_power_high_kw"] - table["brake_power_low_kw"]
        words = np.where(table["tied"], "yes", "no")
        table = table.assign(error_pct=50 * span / table["brake_power_kw"], tied=words)
    present = table.reindex(columns=columns).dropna(axis=1, how="all")
    return present.rename(columns=lambda key: HEADINGS[key][0])


def _with_ballast(results: xr.Dataset, hulls: pd.DataFrame, knots: float) -> pd.DataFrame:
    """Add the figures in ballast, at the design speed, to hulls that were picked."""
    if "pick_ballast_power" not in results or results["pick_ballast_power"].isnull().all():
        return hulls
    places = [list(results["pick_hull"].values).index(hull) for hull in hulls["hull"]]
    names = [f"pick_ballast_{name}" for name in ("draught", "trim", "displacement", "power")]
    picks = results[names].isel(pick=places).sel(speed=knots, method="nearest")
    return hulls.assign(**{c: picks[n].values for c, n in zip(_IN_BALLAST, names, strict=True)})


def _table(results: xr.Dataset, spec: HullSpec) -> pd.DataFrame:
    columns, weights = hull_columns(results), results["weight"].values
    table = pd.DataFrame(
        {
            "hull": results["hull"].values,
            "feasible": feasible(spec, columns),
            "pareto": pareto(spec, columns),
            **Space.of(spec).coordinates(weights),
            **dict(zip(weight_columns(weights.shape[1]), weights.T, strict=True)),
            **columns,
        }
    )
    words = {
        bits: " ".join(FLAG_NAMES[flag] for flag in HullFlag(int(bits)))
        for bits in set(table["hull_flags"])
    }
    table["hull_flags"] = table["hull_flags"].map(words)
    return table.assign(flags=flag_text(planned_notes(results))).set_index("hull", drop=False)


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.drop(columns="flags", errors="ignore").to_dict("records")


def _parents(results: xr.Dataset) -> pd.DataFrame:
    stored = {column: f"parent_{variable.name}" for column, variable in PER_HULL.items()}
    stored |= {
        "mesh_volume_m3": "parent_mesh_volume",
        "mesh_wetted_area_m2": "parent_mesh_wetted_area",
    }
    columns = {column: results[name].values for column, name in stored.items() if name in results}
    return pd.DataFrame({"name": results["parent"].values, **columns})


def _hull_notes(results: xr.Dataset, chosen: int) -> Iterator[ResultFlag]:
    bits = results["hull_flags"].values
    for flag, meaning in _FLAG_MEANINGS.items():
        if count := np.count_nonzero(bits & flag.value):
            among = "among them" if bits[chosen - 1] & flag.value else "not among them"
            message = f"{count:,} of {len(bits):,} hulls {meaning}; the chosen hull is {among}."
            yield ResultFlag(FLAG_NAMES[flag], message)


def _trade(results: xr.Dataset, table: pd.DataFrame) -> tuple[pd.DataFrame, list[ResultFlag]]:
    """Return the hulls that were sailed, with the least fuel first, and their flags."""
    sailed = results.isel(pick=np.flatnonzero(results["pick_sailed"].values))
    hulls = table.loc[sailed["pick_hull"].values]
    plain, wind = sailed["trade_fuel"].values.T
    miles = json.loads(results.attrs["hull_trade"])[2]
    kept = ["hull", "brake_power_kw", "brake_power_low_kw", "brake_power_high_kw", "tied"]
    ranked = hulls.filter([*kept, "deadweight_t", "gm_m"]).assign(
        fuel_t=wind,
        fuel_t_no_wind=plain,
        saving_pct=100 * (1 - wind / plain),
        fuel_g_t_nm=1e6 * wind / (miles * hulls["deadweight_t"]),
        mean_speed_kn=sailed["trade_speed"].values[:, 1],
        mean_speed_kn_no_wind=sailed["trade_speed"].values[:, 0],
        calm_rank=hulls["brake_power_kw"].rank(method="first").astype(int),
    )
    shares = sailed["trade_flagged"].max(("pick", "rig")).values
    flagged = [
        (sailing.FLAG_NAMES[flag], share, f"of the time {sailing.FLAG_MEANINGS[flag]}")
        for flag, share in zip(Flag, shares, strict=True)
    ]
    flagged.append(
        ("wind_filled", sailed["trade_wind_filled"].max(), "of the way the wind is interpolated")
    )
    if "waves_from_wind" not in dict(planned_notes(results)):
        share = 1 - sailed["trade_wave_data"].min()
        flagged.append(("waves_from_wind", share, "of the time waves are estimated from the wind"))
    notes = [
        ResultFlag(code, f"On the trade, for up to {max(float(share), 0.001):.1%} {meaning}.")
        for code, share, meaning in flagged
        if share > 1e-6
    ]
    return ranked.sort_values("fuel_t", kind="stable"), notes


def _sheets(document: dict[str, Any]) -> Iterator[Sheet]:
    def frame(key: str, headings: dict[str, str]) -> pd.DataFrame:
        return pd.DataFrame(document[key])[list(headings)].rename(columns=headings)

    if document["constraints"]:
        headings = {
            "rule": "Constraint",
            "removed": "Hulls that fail",
            "removed_alone": "Fail only this",
        }
        headings |= {"lowest": "Lowest found", "highest": "Highest found"}
        yield Sheet("Constraints", frame("constraints", headings), "A hull may fail several.")
    if "ballast_power_kw" in document["chosen"]:
        shown = _shown(pd.DataFrame(document["short_list"]), ["hull", *_IN_BALLAST])
        about = "At the design speed. The regressions rest mostly on laden ships."
        yield Sheet("The short list in ballast", shown, about, _PLACES)
    if trade := document["trade"]:
        about = "{route}, {distance_nm:,.0f} nm, with devices: {devices}.".format(**trade)
        shown = _shown(pd.DataFrame(trade["hulls"]), ["hull", *_POWER, "gm_m", *_ON_TRADE])
        yield Sheet("A year on the trade", shown, about, _PLACES)
    if document["proposed"]:
        about = (
            "Run the meshes in hulls/, fill in cfd_runs.csv, and give it as hull.results_file. "
            "Within the uncertainty of their power, these could prove best."
        )
        shown = _shown(pd.DataFrame(document["proposed"]), ["hull", *_SIZE, *_POWER])
        yield Sheet("Next hulls to run in CFD", shown, about, _PLACES)
    if document["calibration"]:
        labels = [
            "Result",
            "Source",
            "Speed, kn",
            "Quantity",
            "Given",
            "Uncalibrated",
            "Cross-check",
        ]
        about = (
            "At the ship's scale, with coefficients of wave resistance in thousandths. The "
            "cross-check is the model's value when it is calibrated with the other results only."
        )
        shown = frame("calibration", dict(zip(Comparison._fields, labels, strict=True)))
        shown[labels[4:]] = shown[labels[4:]].astype(float)
        shown.loc[shown["Quantity"] == "wave_coefficient", labels[4:]] *= 1000
        yield Sheet("Calibration", shown, about)
    columns = ["name", *_SIZE, "volume_m3", "wetted_area_m2", "km_m"]
    yield Sheet("Parents", _shown(pd.DataFrame(document["parents"]), columns), places=_PLACES)
    rows = [
        {"Key": key, "Value": e["value"], "Method": e["method"]}
        for key, e in document["estimated"].items()
    ]
    if rows:
        yield Sheet("Estimated inputs", pd.DataFrame(rows), folded=True)


def _headline(document: dict[str, Any], notes: list[ResultFlag]) -> str:
    chosen, codes = document["chosen"], dict(notes)
    basis = ", uncalibrated" * ("uncalibrated" in codes)
    basis += ", scaled to a similar ship" * ("calibration_borrowed" in codes)
    words = (
        "{feasible:,} of {evaluated:,} hulls meet the constraints. ".format(**document)
        + f"Hull {chosen['hull']} is chosen, and needs {_kilowatts(chosen['brake_power_kw'])} at "
        + f"{document['design_speed_kn']:.3g} kn{basis}."
    )
    if "tied" in chosen:
        words += f" Its error bar is {_error_bar(chosen)}"
        ties = document["tied"] - 1
        words += f", and it is tied with {ties:,} other{'s' * (ties > 1)}." if ties else "."
    if np.isfinite(saving := chosen["co2_saving_pct"]):
        words += (
            f" Its CO2 index is {abs(saving):.1f}% {'below' if saving >= 0 else 'above'} the "
            f"baseline, and {'meets' if document['meets_co2_target'] else 'misses'} the "
            f"{document['co2_target_pct']:g}% target."
        )
    if document["trade"] and document["trade"]["best"] != chosen["hull"]:
        words += f" On the trade, hull {document['trade']['best']} burns least."
    return words


def _kilowatts(power: float) -> str:
    return f"{power:,.0f} kW" if power >= 100 else f"{power:.3g} kW"


def _error_bar(hull: dict[str, Any]) -> str:
    low, high = (_kilowatts(hull[f"brake_power_{end}_kw"]) for end in ("low", "high"))
    return f"{low.removesuffix(' kW')} to {high}"


def summarise(results: xr.Dataset) -> Summary:
    spec, p = stored_spec(results), stored_particulars(results)
    table = with_ties(_table(results, spec), int(results["pick_hull"][0]))
    picks = pd.DataFrame({k: results[f"pick_{k}"].values for k in ("hull", "listed", "proposed")})
    listed, proposed = (
        table.loc[picks[picks[role] > 0].sort_values(role)["hull"]]
        for role in ("listed", "proposed")
    )
    listed = _with_ballast(results, listed, p["design_speed_kn"])
    chosen, trade = _records(listed)[0], None
    notes = list(_hull_notes(results, chosen["hull"]))
    if "trade_fuel" in results:
        ranked, met = _trade(results, table)
        route, distance, _ = json.loads(results.attrs["hull_trade"])
        trade = {"route": route, "distance_nm": distance, "devices": results["devices"].values[0]}
        trade |= {"best": int(ranked["hull"].iloc[0]), "hulls": _records(ranked)}
        notes += met
    files, unwritten = exports(results, picks, trade["best"] if trade else None)
    weights, names = results["weight"].values[chosen["hull"] - 1], list(results["parent"].values)
    doubts = [
        *edge_note(Space.of(spec), weights, names, f"Hull {chosen['hull']}"),
        *tie_note(table, chosen["hull"]),
    ]
    on_target = table["feasible"] & (table["co2_saving_pct"] >= spec.co2_target_pct)
    calibration = [
        Comparison(*row)._asdict() for row in json.loads(results.attrs["hull_calibration"])
    ]
    document: dict[str, Any] = {
        "name": spec.name,
        "evaluated": len(table),
        "feasible": int(table["feasible"].sum()),
        "pareto": int(table["pareto"].sum()),
        "tied": int(table["tied"].sum()) if "tied" in table else None,
        "on_search_edge": "on_search_edge" in dict(doubts),
        "objectives": list(spec.search.objectives),
        "design_speed_kn": p["design_speed_kn"],
        "calibrated": "calibrated" in dict(planned_notes(results)),
        "co2_baseline": spec.co2_baseline,
        "co2_target_pct": spec.co2_target_pct,
        "meets_co2_target": bool(on_target[chosen["hull"]]) if spec.co2_baseline else None,
        "feasible_meeting_co2_target": int(on_target.sum()) if spec.co2_baseline else None,
        "chosen": chosen,
        "short_list": _records(listed),
        "proposed": _records(proposed),
        "constraints": removals(spec, hull_columns(results)),
        "trade": trade,
        "calibration": calibration,
        "parents": _records(_parents(results)),
        "estimated": {key: {"value": p[key], "method": how} for key, how in p.methods.items()},
    }
    figures = [
        ("Power of the chosen hull", _kilowatts(chosen["brake_power_kw"])),
        ("Feasible hulls", "{feasible:,} of {evaluated:,}".format(**document)),
        ("On the Pareto front", f"{document['pareto']:,}"),
    ]
    if "tied" in chosen:
        figures.insert(1, ("Its error bar", _error_bar(chosen)))
    if np.isfinite(chosen["co2_saving_pct"]):
        figures.append(("CO2 below the baseline", f"{chosen['co2_saving_pct']:.1f}%"))
    summary = Summary(
        _headline(document, planned_notes(results)),
        figures,
        document,
        table.reset_index(drop=True),
        _shown(listed, ["hull", *_SIZE, *_MERIT]),
        notes + unwritten + doubts,
        places=_PLACES,
        sheets=list(_sheets(document)),
        files=files,
        rests_on_devices=False,  # the hull is chosen in calm water
    )
    summary = add_stability(summary, results)
    return with_joint_design(summary, results) if spec.rig else summary
