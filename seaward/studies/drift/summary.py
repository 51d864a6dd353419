"""The drift study's headline, figures and tables."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seaward.core.formatting import ranged, short
from seaward.drift.assessment import assess_layouts, assessment_notes
from seaward.drift.assumptions import failures, sampling_notes
from seaward.drift.risk import shown_keys
from seaward.kernels.drift.engine import Kernel
from seaward.store.layout import planned_notes
from seaward.studies.base import Sheet, Summary
from seaward.studies.drift.assessment_sheets import (
    assessment_sheets,
    breakdown,
    measure_words,
    once_in,
    years,
)
from seaward.studies.drift.basis import basis_sheets
from seaward.studies.drift.exports import export
from seaward.studies.drift.physics import physics_sheets
from seaward.studies.ship_records import flag_text

Figures = dict[str, Any]
_ROWS_SHOWN, _LAYOUTS_TOLD, _TILES = 10, 2, 5


def _headline(results: xr.Dataset, layouts: list[Figures], nearest: float | None) -> str:
    first, money, basis = layouts[0], results.attrs["currency"], results.attrs["basis"]
    farm = f"{first['layout']} ({first['turbines']} turbine{'s' * (first['turbines'] > 1)})"
    entering = (
        f"A disabled ship that enters {farm} hits {ranged(first, 'hits_per_entry')} turbines, "
        f"for a loss of {short(first['loss_per_entry'])} {money}."
    )
    if basis == "per_entry":
        words = f"{entering} With no traffic, there are no yearly figures."
    elif basis == "out_of_reach":
        words = (
            f"This traffic never comes near the farm: at its nearest it is "
            f"{(nearest or 0) / 1000:,.0f} km away, too far to drift in. {entering}"
        )
    elif not first["sampled_hits"]:
        words = (
            f"None of {results.sizes['trajectory']:,} trajectories hit {farm}. The traffic comes "
            f"no nearer than {(nearest or 0) / 1000:,.1f} km; hits are under "
            f"{short(first['annual_hits_high'])} a year."
        )
    else:
        period = first["return_period_years"]
        words = (
            f"Ships hit {ranged(first, 'annual_hits')} turbines a year at {farm}, for a loss of "
            f"{short(first['annual_loss'])} {money} a year."
        ) + f" A ship hits once in {years(period)} years." * bool(period >= 1)
    words += measure_words(first)
    if basis == "entry_probability":
        words += " This rests on Okayama's entry probability, and is not a real site's risk."
    for other in sorted(layouts[1:], key=lambda each: each["loss_difference"])[:_LAYOUTS_TOLD]:
        sure = other["loss_difference_low"] > 0 or other["loss_difference_high"] < 0
        words += (
            f" {other['layout']} has {short(other['hits_ratio'])} times the hits and "
            f"{short(other['loss_ratio'])} times the loss"
            + ("." if sure else "; the losses differ by less than the sampling error.")
        )
    return words


def _overview(results: xr.Dataset, layouts: list[Figures]) -> pd.DataFrame:
    money, years = results.attrs["currency"], results.attrs["lifetime_years"]
    rows = {
        "annual_hits": "Turbines hit a year",
        "annual_hits_drifting": "  by drifting ships",
        "annual_hits_powered": "  by ships under power",
        "return_period_years": "Return period of a hit, years",
        "annual_turbines_lost": "Turbines lost a year",
        "annual_loss": f"Loss a year, {money}",
        "annual_loss_drifting": "  to drifting ships",
        "annual_loss_powered": "  to ships under power",
        "lifetime_loss": f"Loss in {years:g} years, {money}",
        "annual_platform_hits": "Platforms hit a year, included above",
        "annual_platform_loss": f"Loss a year to platforms, included above, {money}",
        "annual_groundings": "Disabled ships grounding a year",
        "annual_entries": "Disabled ships entering a year",
        "hits_per_entry": "Turbines hit per entering ship",
        "loss_per_entry": f"Loss per entering ship, {money}",
        "mean_energy_mj_drifting": "Mean impact energy adrift, MJ",
        "mean_energy_mj_powered": "Mean impact energy under power, MJ",
        "hits_ratio": "Ratio of hits to the first layout",
        "loss_ratio": "Ratio of loss to the first layout",
    }
    if results.attrs["basis"] == "out_of_reach":
        rows = {key: label for key, label in rows.items() if not key.startswith(("annual", "life"))}
    known = [key for key in rows if any(np.isfinite(each.get(key, np.nan)) for each in layouts)]
    columns = {each["layout"]: [ranged(each, key) for key in known] for each in layouts}
    return pd.DataFrame({" ": [rows[key] for key in known], **columns})


def _sheets(results: xr.Dataset, layouts: list[Figures]) -> Iterator[Sheet]:
    shown = (*shown_keys(results), results.attrs["currency"])
    for number, layout in enumerate(layouts):
        for title, key, most in (
            ("By farm", "farm", None),
            ("By lane", "lane", _ROWS_SHOWN),
            ("By class of ship", "ship_class", None),
            ("The turbines most at risk", "turbine", _ROWS_SHOWN),
        ):
            rows = layout.get(f"by_{key}", [])
            if len(rows) > 1 or key in ("ship_class", "turbine"):
                rows = sorted(rows, key=lambda row: -row[shown[1]])[:most]
                yield breakdown(f"{title}: {layout['layout']}", key, rows, shown, number > 0)
        turbine = layout["turbine"]
        inputs = [
            (
                key,
                value if isinstance(value, str) else short(value),
                turbine["estimated"].get(key, "given"),
            )
            for key, value in turbine.items()
            if key != "estimated"
        ]
        table = pd.DataFrame(inputs, columns=["Input", "Value", "Source"])
        yield Sheet(f"The turbine and its estimated inputs: {layout['layout']}", table, folded=True)


def summarise(results: xr.Dataset) -> Summary:
    risks, layouts = assess_layouts(results)
    traffic, money = json.loads(results.attrs["traffic"]), results.attrs["currency"]
    first, notes = layouts[0], list(sampling_notes(results, risks, layouts))
    notes += assessment_notes(results, first)
    table = pd.DataFrame(
        [{"layout": each["layout"], **row} for each in layouts for row in each["by_turbine"]]
    ).assign(currency=money, flags=flag_text(planned_notes(results) + notes))
    document = {
        "basis": results.attrs["basis"],
        "trajectories": results.sizes["trajectory"],
        "kernel": "cuda" if (results["kernel"].values == Kernel.CUDA).all() else "jax",
        "currency": money,
        "nearest_traffic_m": traffic["nearest_m"],
        "ais": traffic["ais"] or None,
        **first,
        "compared": layouts[1:],
        "ship_classes": [json.loads(row) for row in results["ship_description"].values],
    }
    hits, loss, per = shown_keys(results)
    figures = [
        (f"Turbines hit {per}", short(first[hits])),
        (f"Loss {per}", f"{short(first[loss])} {money}"),
    ]
    if spread := first.get("loss_range"):
        least, most = short(spread["least"]), short(spread["most"])
        figures.append(("Its range, by strength", f"{least} to {most}"))
    if np.isfinite(first["return_period_years"]):
        figures.append(("Return period", f"{years(first['return_period_years'])} years"))
    if first.get("annual_collisions_after") or first.get("annual_collisions_before"):
        now, then = (once_in(first[f"annual_collisions_{when}"]) for when in ("before", "after"))
        figures.append(("Years between collisions", then if now == then else f"{now} → {then}"))
    return Summary(
        _headline(results, layouts, traffic["nearest_m"]),
        [*figures, ("Trajectories", f"{results.sizes['trajectory']:,}")][:_TILES],
        document,
        table,
        _overview(results, layouts),
        notes,
        failures(risks, layouts),
        sheets=[
            *assessment_sheets(results, layouts),
            *_sheets(results, layouts),
            *physics_sheets(results, first),
            *basis_sheets(results),
            _ship_sheet(document["ship_classes"]),
        ],
        files=export(results, layouts),
    )


def _ship_sheet(ships: list[Figures]) -> Sheet:
    sizes = {
        "length_overall_m": "Length, m",
        "beam_m": "Beam, m",
        "draught_m": "Draught, m",
        "displacement_t": "Displacement, t",
        "lateral_area_m2": "Lateral windage area, m²",
    }
    rows = [
        {"Class": ship["name"], "Devices": ship["devices"]}
        | {
            label: short(ship[key]) + "*" * (key in ship["estimated"])
            for key, label in sizes.items()
        }
        for ship in ships
    ]
    return Sheet("Ships", pd.DataFrame(rows), "* Estimated; summary.json gives each method.")
