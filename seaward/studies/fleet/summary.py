"""The fleet's summary: an entry for each ship and for each of her trades, and the totals."""

import json
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seaward.core.flags import ResultFlag
from seaward.core.formatting import csv_text
from seaward.inputs.matrices import wind_matrix_text
from seaward.inputs.table import slug
from seaward.kernels.ship.flags import Flag
from seaward.rules.columns import as_text
from seaward.store.layout import planned_notes
from seaward.studies.assessment import figures, passages, service, waters
from seaward.studies.assessment.ledger import read_ledger
from seaward.studies.assessment.ships import ShipFlags, records, roll_up
from seaward.studies.assessment.standing import trade_shares
from seaward.studies.assessment.year import Year, flag_scaling, read_year, round_trips
from seaward.studies.base import Sheet, Summary
from seaward.studies.eedi_sheets import (
    calculation_sheets,
    corrections_sheet,
    read_assessments,
    stated_settings,
)
from seaward.studies.fleet import compliance
from seaward.studies.fleet.brief import is_large
from seaward.studies.fleet.headline import front_page, has_devices
from seaward.studies.ship_records import flag_text, read_records

__all__ = ["round_trips", "summarise"]

_SHEETS_SHOWN, _TRADES_SHOWN = 30, 400
_OF_A_TRADE = {  # heading and decimal places
    "name": ("Ship", 0),
    "route": ("Route", 0),
    "days_at_sea": ("Days at sea", 0),
    "mean_speed_kn_no_wind": ("Speed, kn", 1),
    "fuel_t_no_wind": ("Fuel without wind, t/yr", 0),
    "fuel_saving_t": ("Saved, t/yr", 0),
    "saving_pct": ("Saved, %", 1),
}


def _fleet_indices(table: pd.DataFrame) -> dict[str, Any]:
    """The EEDI is the mean of the ships that have a requirement, by capacity times speed."""
    ruled = table[table["required_eedi"].notna()]
    work = ruled["capacity_t"] * ruled["v_ref_kn"]
    indices = ("attained_eedi", "attained_eedi_no_wind", "required_eedi")
    total = {key: np.average(ruled[key], weights=work) if len(ruled) else np.nan for key in indices}
    for index in ("eedi", "eexi"):
        total[f"ships_with_required_{index}"] = int(table[f"required_{index}"].count())
        for end in (index, f"{index}_no_wind"):
            total[f"ships_meeting_{end}"] = int(table[f"meets_{end}"].dropna().sum())
    total["ships_with_cii_rating"] = int(table["cii_rating"].count())
    for end in ("", "_no_wind"):
        total[f"ships_rated_a_to_c{end}"] = int(table[f"cii_rating{end}"].isin([*"ABC"]).sum())
    return total


def _route_matrices(results: xr.Dataset) -> dict[str, str | bytes]:
    if "route_wind_probability" not in results:
        return {}
    lower, upper = results["wind_class_lower"].values, results["wind_class_upper"].values
    as_csv = partial(wind_matrix_text, lower, upper, results["class_angle"].values)
    routes = zip(
        results["route_name"].values, results["route_wind_probability"].values, strict=True
    )
    return {
        f"wind_matrices/{number}_{slug(name)[:60]}.csv": as_csv(probability)
        for number, (name, probability) in enumerate(routes)
    }


def _described(results: xr.Dataset, once: xr.Dataset, year: Year, flags: ShipFlags) -> pd.DataFrame:
    """Each ship's description and indices, which are those of her first trade."""
    described, stored = [], read_records(once, values=not is_large(once.sizes["ship"]))
    each = zip(stored, read_assessments(once), flags.by_ship, strict=True)
    for record, (indices, doubts), own in each:
        own += record.pop("flags") + doubts
        described.append(record | indices)
    later = np.setdiff1d(np.arange(results.sizes["ship"]), year.ships.first)
    for i, text in zip(
        year.ships.of_trade[later], results["ship_flags"].values[later], strict=True
    ):
        flags.by_ship[i] += map(ResultFlag._make, json.loads(text))
    table = pd.DataFrame(described)
    imo = as_text(once["imo"].values) if "imo" in once else np.full(len(table), "")
    table.insert(1, "imo", pd.Series(imo).where(imo != ""))
    table.insert(2, "built", pd.Series(year.given("built"), dtype="Int64"))
    return table


def _trade_sheets(trades: pd.DataFrame, year: Year) -> list[Sheet]:
    several = trades[year.ships.trade_counts[year.ships.of_trade] > 1][:_TRADES_SHOWN]
    shown = several[list(_OF_A_TRADE)].rename(columns=lambda key: _OF_A_TRADE[key][0])
    about = "Each ship's figures elsewhere are for all her trades together."
    sheet = Sheet("Ships with several trades", shown, about, dict(_OF_A_TRADE.values()))
    return [sheet] if len(shown) else []


def _unconverged(flags: xr.DataArray) -> int:
    parts = (flags[start : start + 1024].values for start in range(0, len(flags), 1024))
    return sum(int(np.count_nonzero(part & Flag.UNCONVERGED.value)) for part in parts)


def summarise(results: xr.Dataset) -> Summary:
    year = read_year(results)
    once, flags = results.isel(ship=year.ships.first), ShipFlags(len(year.ships))
    table = _described(results, once, year, flags)
    estimated, large = table.pop("estimated"), is_large(len(table))

    by_trade = figures.trade_totals(results, year)
    by_ship = figures.ship_totals(by_trade, year.ships)
    routes = as_text(results["route_name"].values)[results["ship_route"].values]
    trades = pd.DataFrame(figures.year_figures(by_trade, routes))
    trades.insert(0, "route", trades.pop("route"))
    trades.insert(0, "name", table["name"].to_numpy()[year.ships.of_trade])
    trades = trades.assign(**trade_shares(read_ledger(results, year), results.attrs["year"]))
    columns = figures.year_figures(by_ship, year.ships.join(routes, "; "))
    columns |= {"trade_count": year.ships.trade_counts, "fuel_factor": year.scaling.applied}
    of_trades, of_ships = waters.columns(results, year.ships, by_trade["miles"].values)
    trades, columns = trades.assign(**of_trades), columns | of_ships
    of_trades, of_ships = passages.columns(results, year.ships, year.round_trips)
    trades = trades.assign(**of_trades)
    table = pd.concat([table, pd.DataFrame(columns | of_ships)], axis=1)
    figures.flag_voyages(results, year, by_ship, flags)
    flag_scaling(year.scaling, flags)
    rules = compliance.assess(results, year, trades, table, flags)
    state = service.service_columns(
        results, read_ledger(results, year), trades, results.attrs["year"]
    )
    table = pd.concat([table, pd.DataFrame(rules.columns), pd.DataFrame(state)], axis=1)

    ships, common = records(table), planned_notes(results)
    for ship, own, estimates in zip(ships, flags.by_ship, estimated, strict=True):
        ship.update(flags=list(dict.fromkeys(own)), estimated=estimates)
        if of_ships:
            ship["passages"] = (ship["passages"] or "").split()
        if not large and "port_fuel_t" in estimates and ship["fuel_factor"] != 1:
            logged = {"value": ship["port_fuel_t"], "method": "from her log"}
            ship["estimated"] = {**estimates, "port_fuel_t": logged}
    table = table.assign(
        flags=[flag_text(common + ship["flags"]) for ship in ships],
        estimated=list(map(" ".join, estimated)),
    )
    total: dict[str, Any] = {"ships": len(ships), **_fleet_indices(table), **rules.total}
    total |= {key: float(value) for key, value in figures.fuel_figures(by_ship.sum("ship")).items()}
    total |= service.service_totals(table)
    document = {
        "service": service.condition(results),
        "total": total,
        **stated_settings(results),
        "table_cases": results["flags"].size,
        "table_unconverged": _unconverged(results["flags"]),
        "ships": ships,
        "trades": records(trades),
        **rules.document,
    }
    front, listed = front_page(table, document), slice(_SHEETS_SHOWN if large else None)
    sheets, files = calculation_sheets(once.isel(ship=listed), _SHEETS_SHOWN)
    corrections = [corrections_sheet(once)] if has_devices(table) else []
    return Summary(
        front.headline,
        front.key_figures,
        document,
        table,
        front.shown,
        service.service_notes(total) + roll_up(ships),
        places=front.places,
        sheets=[
            *service.service_sheets(table),
            *rules.sheets,
            *_trade_sheets(trades, year),
            *corrections,
            *sheets,
        ],
        files=files | rules.files | _route_matrices(results) | {"trades.csv": csv_text(trades)},
        parquet=rules.tables,
    )
