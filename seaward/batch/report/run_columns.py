"""The columns that every table of results ends in, so that tables of many runs can be joined."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import pandas as pd
import xarray as xr

from seaward.core.formatting import as_written
from seaward.studies.base import Summary

RUN_COLUMNS = ("run_id", "run_started_utc", "imo", "rule_year")
# These are written to be read again as inputs, so they keep their readers' columns.
_INPUTS: tuple[str, ...] = ("chosen_fleet.csv", "cfd_runs.csv", "traffic_lanes.csv")
_INPUTS += ("route.csv", "route_no_wind.csv", "joint_design_fleet.csv")
_SHIP_COLUMNS = ("name", "ship")
_LINE = re.compile(r".*\n?")
_CELL = r'(?:(?:"[^"]*")+|[^",\r\n]*)'


@dataclass(frozen=True)
class RunColumns:
    """What a run adds to its tables. `imo` holds the IMO numbers by the ships' names."""

    run_id: str
    started: pd.Timestamp
    rule_year: int | None
    imo: Mapping[str, str]
    only_imo: str | None  # in a run of one ship, whose tables need not name her

    @classmethod
    def of(cls, results: xr.Dataset, provenance: Mapping[str, Any]) -> Self:
        started = pd.Timestamp(provenance["started"]).tz_convert(None).as_unit("us")
        imo = {}
        if "imo" in results:
            imo = dict(
                zip(results["ship"].values.tolist(), results["imo"].values.tolist(), strict=True)
            )
        return cls(
            f"{started:%Y%m%dT%H%M%SZ}-{provenance['seaward_run'][:8]}",
            started,
            results.attrs.get("year"),
            {name: number for name, number in imo.items() if number},
            (next(iter(imo.values())) or None) if len(imo) == 1 else None,
        )

    def added_to(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table with those of the columns that it lacks."""
        named = [table[column].map(self.imo) for column in _SHIP_COLUMNS if column in table]
        values = self.run_id, self.started, self.only_imo or next(iter(named), None), self.rule_year
        types: tuple[Any, ...] = "str", "datetime64[us]", "str", "Int64"
        added = {
            name: pd.Series(value, table.index).astype(kind)
            for name, value, kind in zip(RUN_COLUMNS, values, types, strict=True)
            if name not in table
        }
        return pd.concat([table, pd.DataFrame(added, table.index)], axis=1)

    def _added_to_csv(self, text: str) -> str:
        """The cells that are there stay as they were written."""
        if not (header := next(csv.reader(line[0] for line in _LINE.finditer(text)), [])):
            return text
        ship = next((header.index(name) for name in _SHIP_COLUMNS if name in header), None)
        before, after = ship or 0, len(header) - 1 - (ship or 0)
        row = rf"((?:{_CELL},){{{before}}}({_CELL})(?:,{_CELL}){{{after}}})\r?\n|(?s:.+)"
        rows = re.findall(row, text if text.endswith("\n") else f"{text}\n")
        if not all(whole for whole, _ in rows):  # it is not a table
            return text
        lacking = [name for name in RUN_COLUMNS if name not in header]
        cells = {"run_id": self.run_id, "run_started_utc": str(self.started)}
        cells["rule_year"] = str(self.rule_year or "")
        named = {} if ship is None else self.imo

        @cache
        def imo_of(cell: str) -> str:
            name = cell[1:-1].replace('""', '"') if cell.startswith('"') else cell
            return self.only_imo or named.get(name) or named.get(as_written(name), "")

        @cache
        def ending(number: str) -> str:
            return "".join(f",{(cells | {'imo': number})[column]}" for column in lacking) + "\n"

        lines = [whole + ending(imo_of(name)) for whole, name in rows[1:]]
        return "".join([",".join([rows[0][0], *lacking]), "\n", *lines])

    def added_to_files(self, summary: Summary) -> Summary:
        """The summary with the columns in its further tables, and in its CSV files of results."""
        files = {
            name: self._added_to_csv(text)
            for name, text in summary.files.items()
            if name.endswith(".csv") and "/" not in name and name not in _INPUTS
            if isinstance(text, str)
        }
        tables = {name: self.added_to(table) for name, table in summary.parquet.items()}
        return replace(summary, files=summary.files | files, parquet=tables)
