"""With `farm` given: the risk from each ship that passes it, with and without its devices."""

import json
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from seaward.core.arrays import Arrays
from seaward.core.flags import ResultFlag
from seaward.core.formatting import ranged, short
from seaward.drift import passing
from seaward.inputs.config import Config
from seaward.inputs.files import Files
from seaward.store.by_case import ByCase
from seaward.store.layout import Stage
from seaward.studies.assessment.trades import Inputs, OptionalStage, Trades
from seaward.studies.assessment.year import round_trips
from seaward.studies.base import Sheet, Summary
from seaward.weather import Weather

STAGE = "farm_risk"

_FEW_HITS = 30


def plan_stage(
    trades: Trades, config: Config, weather: Weather | None, files: Files
) -> OptionalStage:
    distinct = list(trades.routes)
    routes = [distinct[i] for i in trades.route]
    ships = passing.plan_passing_ships(config, files, routes, trades.ships.__getitem__, weather)
    reads = ("farm", "traffic", "rose", "drift", "weather", "seed", "operation.wind_exponent")
    stage = Stage(STAGE, "ship", 2, passing.VARIABLES, compute=compute_shard, needs=(), reads=reads)
    return OptionalStage(stage, ships.dataset, ships.notes, ByCase(ships.scenarios))


def compute_shard(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    return passing.round_trip_risk(inputs.by_stage[STAGE][part])


def _by_ship(results: xr.Dataset) -> list[dict[str, Any]]:
    """The yearly risk of each ship that passes the farm, on all her trades together."""
    named = results.assign_coords(ship=results.get("trade_of", results["ship"]).values)
    trades = pd.DataFrame(passing.yearly_risk(named, round_trips(results).values))
    if trades.empty:
        return []
    how = {key: "min" if key == "nearest_m" else "sum" for key in trades.columns.drop("name")}
    ships = trades.groupby("name", sort=False, as_index=False).agg(how)
    return [{str(key): value for key, value in row.items()} for row in ships.to_dict("records")]


def with_farm_risk(summary: Summary, results: xr.Dataset) -> Summary:
    farm, ships = json.loads(results.attrs["farm"]), _by_ship(results)
    keys = [f"annual_{key}{suffix}" for key in ("hits", "loss") for suffix in ("", "_no_wind")]
    # Ships share their random numbers, so their errors add up and do not average out.
    names = [key + end for key in keys for end in ("", "_low", "_high")]
    total = {name: sum(ship[name] for ship in ships) + 0.0 for name in names}
    nearest, notes, sheets = float(results["farm_distance"].min()), [], []
    if ships:
        words = (
            f" Ships that pass {farm['name']}: {len(ships)}. They hit "
            f"{short(total['annual_hits'])} turbines a year, or "
            f"{short(total['annual_hits_no_wind'])} without their devices."
        )
        labels = [
            "Hits a year",
            "Without devices",
            f"Loss a year, {farm['currency']}",
            "Loss without",
        ]
        rows = [
            (s["name"], *(ranged(s, k) for k in keys)) for s in [*ships, total | {"name": "All"}]
        ]
        about = "Adrift with the devices parked, or under power. Ranges are 95% of the sampling."
        sheets = [
            Sheet(f"Risk to {farm['name']}", pd.DataFrame(rows, columns=["Ship", *labels]), about)
        ]
        sampled = results["farm_sampled_hits"].values[results["farm_passed"].values]
        if few := int((sampled.min(axis=1) < _FEW_HITS).sum()):
            message = (
                f"Too few hits were sampled for {few} of the ships; raise drift.fleet_trajectories."
            )
            notes.append(ResultFlag("few_hits", message))
        if doubts := int(results["farm_doubts"].sum()):
            notes.append(
                ResultFlag("farm_doubts", f"{doubts} trajectories were not fully resolved.")
            )
    else:
        words = (
            f" No route comes near {farm['name']}; the nearest is {nearest / 1000:,.0f} km away."
        )
    risk = farm | {"nearest_route_m": nearest, "ships_passing": len(ships), **total, "ships": ships}
    by_name = pd.DataFrame(ships, columns=["name", *keys]).set_index("name").astype(float)
    columns = {f"farm_{key}": summary.table["name"].map(by_name[key]) for key in keys}
    return replace(
        summary,
        headline=summary.headline + words,
        document=summary.document | {"farm_risk": risk},
        table=summary.table.assign(**columns),
        notes=summary.notes + notes,
        sheets=summary.sheets + sheets,
    )
