"""The four voyages' fuel, what wind and routing save, and how that varies with the departure."""

import calendar
import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seaward.core.flags import ResultFlag, SetAside
from seaward.inputs.ports import Place
from seaward.routing.simulation import LATE
from seaward.rules import fuels
from seaward.store.layout import planned_notes
from seaward.studies.base import Sheet, Summary
from seaward.studies.ship_records import flag_text, read_records
from seaward.studies.voyage import waters
from seaward.studies.voyage.exports import route_files, voyage_name
from seaward.studies.voyage.findings import failed_departures, flags_of, outlasting

# For each saving: the voyage, the voyage that it is compared with, and the label.
SAVINGS = {
    "wind_on_direct": ("wind_direct", "plain_direct", "Devices, direct route"),
    "wind_on_routed": ("wind_routed", "plain_routed", "Devices, routed with perfect foresight"),
    "routing_plain": ("plain_routed", "plain_direct", "Routing with perfect foresight, no devices"),
    "routing_wind": ("wind_routed", "wind_direct", "Routing with perfect foresight, with devices"),
    "both": ("wind_routed", "plain_direct", "Devices and routing with perfect foresight"),
}
ON_FORECASTS = {
    "wind_on_forecast": ("wind_forecast", "plain_forecast", "Devices, routed on forecasts"),
    "forecast_plain": ("plain_forecast", "plain_direct", "Routing on forecasts, no devices"),
    "forecast_wind": ("wind_forecast", "wind_direct", "Routing on forecasts, with devices"),
    "both_on_forecast": ("wind_forecast", "plain_direct", "Devices and routing on forecasts"),
}
_LABELS = {key: label for key, (_, _, label) in (SAVINGS | ON_FORECASTS).items()}
_WAYS = {"routed": "routed with perfect foresight", "forecast": "routed on forecasts"}
_FIGURES = {  # key, stored name, heading and decimal places
    "fuel_t": ("fuel", "Fuel, t", 1),
    "hours": ("hours", "Hours", 1),
    "distance_nm": ("distance", "Distance, nm", 0),
    "control_area_nm": ("control_area_distance", "In control areas, nm", 0),
    "control_area_fuel_t": ("control_area_fuel", "In control areas, t", 1),
    "severity": ("severity", "Worst waves or wind / limit", 2),
}
_FIRST = ("wind_on_direct", "forecast_plain", "forecast_wind", "both_on_forecast", "both")
_PERCENTILES = (10, 50, 90)


def by_voyage(values: xr.DataArray) -> pd.DataFrame:
    """Tabulate a variable, with a column for each voyage, such as `wind_routed`."""
    values = values.load().astype(float)
    return pd.DataFrame(
        {
            voyage_name(rig, way): values.sel(rig=rig, way=way).values
            for way in values["way"].values
            for rig in values["rig"].values
        }
    )


def savings(cost: Any) -> dict[str, Any]:
    """Calculate each saving [%] from a row or a table of the voyages' costs."""
    pairs = SAVINGS | ON_FORECASTS if "wind_forecast" in cost else SAVINGS
    return {key: 100 * (1 - cost[of] / cost[base]) for key, (of, base, _) in pairs.items()}


def _spread(cost: pd.DataFrame) -> dict[str, Any]:
    each = savings(cost)
    return {
        "departures": len(cost),
        "saving_pct": savings(cost.mean()),
        **{
            f"saving_pct_p{p}": {key: np.percentile(values, p) for key, values in each.items()}
            for p in _PERCENTILES
        },
    }


def _months(cost: pd.DataFrame, times: pd.Series) -> tuple[list[dict[str, Any]], Sheet]:
    months = [{"month": month, **_spread(part)} for month, part in cost.groupby(times.dt.month)]
    rows = [
        {
            "Month": calendar.month_abbr[m["month"]] if "month" in m else "All",
            "Departures": m["departures"],
            **{f"{_LABELS[key]}, %": value for key, value in m["saving_pct"].items()},
            **{f"Both with foresight, P{p}": m[f"saving_pct_p{p}"]["both"] for p in _PERCENTILES},
        }
        for m in [*months, _spread(cost)]
    ]
    about = "By the month of departure. P10 to P90 are over single departures."
    return months, Sheet("Savings by month", pd.DataFrame(rows), about, dict.fromkeys(rows[0], 1))


def curve_of(results: xr.Dataset) -> pd.DataFrame:
    """Fuel by the hours asked; NaN where a voyage is late, or is routed beyond the limits."""
    late = results["curve_hours"] > results["arrival"] * (1 + LATE)
    rough = (results["curve_severity"] > 1) & (results["way"] == "routed")
    fuel = by_voyage(results["curve_fuel"].where(~late & ~rough))
    return fuel.set_index(pd.Index(results["arrival"].values, name="hours"))


def _headline(facts: dict[str, Any], means: dict[str, Any], saved: dict[str, float]) -> str:
    """Lead with what a ship can get, and name perfect foresight wherever it is assumed."""
    trip = f"From {waters.label_of(facts, 0)} to {waters.label_of(facts, -1)}"
    hours, fuel = means["hours"], means["fuel_t"]
    way, both = "routed", "both"
    if "wind_forecast" in fuel:
        way, both = "forecast", "both_on_forecast"
    routed = _WAYS[way].replace("forecasts", f"{facts.get('forecasts')} forecasts")
    # Without this, a routed voyage that costs more than the direct one would seem a mistake.
    is_safer = means["severity"]["plain_direct"] > 1 >= means["severity"][f"wind_{way}"]
    safer = " Routing also avoids waves or wind over the limits on the direct route." * is_safer
    if facts["objective"] == "time":
        return (
            f"{trip}, {routed}, the ship takes {hours[f'wind_{way}']:,.1f} h with wind devices and "
            f"{hours[f'plain_{way}']:,.1f} h without, against {hours['plain_direct']:,.1f} h "
            f"without devices on the direct route.{safer}"
        )
    bound = f" Perfect foresight would save {saved['both']:z.1f}%." * (way == "forecast")
    if way == "forecast" and means["severity"]["wind_forecast"] > 1:
        bound = f" On forecasts she meets waves or wind over the limits.{bound}"
    given = f" The given route burns {fuel['wind_given']:,.1f} t." if "wind_given" in fuel else ""
    return (
        f"{trip} in {hours['wind_routed']:,.0f} h, wind devices save "
        f"{saved['wind_on_direct']:z.1f}% of the fuel on the direct route. With devices and "
        f"{routed}, the ship saves {saved[both]:z.1f}%: {fuel[f'wind_{way}']:,.1f} t against "
        f"{fuel['plain_direct']:,.1f} t.{safer}{bound}{given}"
    )


def facts_of(results: xr.Dataset) -> dict[str, Any]:
    facts: dict[str, Any] = json.loads(results.attrs["voyage"])
    return facts | {"stops": [Place(*stop) for stop in facts["stops"]]}


def summarise(results: xr.Dataset) -> Summary:
    facts, (ship,) = facts_of(results), read_records(results)
    results = waters.with_control_areas(results, facts)
    least_time, times = facts["objective"] == "time", pd.Series(results["departure_time"].values)
    stamps, failures = (
        times.dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
        failed_departures(results, least_time),
    )
    kept, notes = [i for i in times.index if i not in failures], ship.pop("flags")
    if not kept:
        kept = list(times.index)
        message = "No departure keeps to every limit, so the figures are of voyages that do not."
        notes.append(ResultFlag("limits_broken", message))
    notes += flags_of(results.isel(departure=kept), facts)
    notes += outlasting(results)
    each = {key: by_voyage(results[name]) for key, (name, _, _) in _FIGURES.items()}
    each["co2_t"] = each["fuel_t"] * float(
        fuels.carbon_factor(ship["fuel"], fuels.EDITIONS.of_run(results.attrs))
    )
    means: dict[str, Any] = {key: values.loc[kept].mean().to_dict() for key, values in each.items()}
    means["severity"] = each["severity"].loc[kept].max().to_dict()
    cost = each["hours" if least_time else "fuel_t"].loc[kept]
    spread, sheets = _spread(cost), []
    document = {
        "origin": facts["stops"][0]._asdict() | waters.port_of(facts, 0),
        "destination": facts["stops"][-1]._asdict() | waters.port_of(facts, -1),
        "departure": stamps[0],
        "objective": facts["objective"],
        "passages": [name for name in dict.fromkeys(results["channel"].values.tolist()) if name],
        **facts.get("chart", {}),
        **facts.get("limits", {}),
        **means,
        **spread,
    }
    if priced := waters.fuel_costs(facts, means):
        document |= {"fuel_cost_t": priced, "cost_saving_pct": savings(priced)}
        rows = {"Voyage": list(map(title, priced)), "Cost, t": list(priced.values())}
        about = "In tonnes of the fuel that is burnt outside the sulphur control areas."
        sheets.append(Sheet("Cost of fuel", pd.DataFrame(rows), about, {"Cost, t": 1}))
    if len(times) > 1:
        document["by_month"], sheet = _months(cost, times[kept])
        sheets.append(sheet)
    if "arrival" in results.dims:
        curve = curve_of(results)
        document["curve"] = [{"hours": h, "fuel_t": row.to_dict()} for h, row in curve.iterrows()]
        about = (
            "For the first departure. A dash is an arrival that cannot be made within the limits."
        )
        listed = curve.rename(columns=title).rename_axis("Hours").reset_index()
        sheets.append(Sheet("Fuel against arrival time, t", listed, about))
        if curve.isna().any(axis=None):
            notes.append(ResultFlag("curve_gaps", "Some of the curve's arrivals cannot be made."))
    flags = flag_text(planned_notes(results) + notes)
    table = pd.concat({key: v.stack() for key, v in each.items()}, axis=1)
    table = table.reset_index(names=["departure", "voyage"])
    table["set_aside"], table["flags"] = table["departure"].map(failures).astype("str"), flags
    shown = pd.DataFrame({heading: means[key] for key, (_, heading, _) in _FIGURES.items()})
    saved = spread["saving_pct"]
    return Summary(
        _headline(facts, means, saved) + f" Means of {len(kept)} departures." * (len(times) > 1),
        [
            (_LABELS[key], f"{saved[key]:z.1f}%")
            for key in (_FIRST if "forecast_wind" in saved else SAVINGS)
        ],
        document | {"ship": ship},
        table.assign(departure=table["departure"].map(stamps)),
        shown.rename(index=title).reset_index(names="Voyage"),
        notes,
        [SetAside(f"Departure {stamps[i]}", reason) for i, reason in failures.items()],
        {heading: places for _, heading, places in _FIGURES.values()},
        sheets,
        route_files(results.isel(departure=0), facts["stops"], facts["rtz_version"], flags),
    )


def title(voyage: str) -> str:
    """Label a voyage for the report."""
    rig, way = voyage.split("_")
    return f"{'With' if rig == 'wind' else 'No'} devices, {_WAYS.get(way, way)}"
