"""A finished run's summaries and report, made from its stored arrays alone."""

import io
import json
from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seaward.notices import Note, SetAside
from seaward.report.cells import csv_text
from seaward.store.folder import RunFolder
from seaward.store.layout import planned_notes, planned_set_aside
from seaward.studies import find_study
from seaward.studies.base import Summary


def _plain(value: Any) -> Any:
    """As JSON has it: no NaN, no NumPy, and no more digits than float32 holds."""
    if isinstance(value, Note | SetAside):
        return value._asdict()
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, float):
        return float(f"{value:.7g}") if isfinite(value) else None
    return value


def summary_of(results: xr.Dataset) -> Summary:
    name = results.attrs["seaward_study"]
    summary = find_study(name).summarise(results)
    notes, set_aside = (
        planned_notes(results) + summary.notes,
        planned_set_aside(results) + summary.set_aside,
    )
    document = {
        "study": name,
        "seaward_format": results.attrs["seaward_format"],
        "headline": summary.headline,
        "flags": notes,
        "set_aside": set_aside,
        "rule_editions": results.attrs["seaward_rule_editions"],
        **summary.document,
    }
    return replace(summary, document=_plain(document), notes=notes, set_aside=set_aside)


def _with_set_aside(table: pd.DataFrame, set_aside: list[SetAside]) -> pd.DataFrame:
    """In a table of ships, one that was set aside keeps a row, with its reason."""
    left = pd.DataFrame(set_aside, columns=["name", "set_aside"], dtype="str")
    whole = pd.concat([table, left], ignore_index=True)
    return whole.astype({column: "boolean" for column in whole if str(column).startswith("meets_")})


def write_outputs(folder: RunFolder) -> Summary:
    from seaward.report.page import render_page  # matplotlib is slow to import

    results = folder.open_finished()
    summary = summary_of(results)
    table, parquet = summary.table, io.BytesIO()
    if "ships" in summary.document and "name" in table:
        table = _with_set_aside(table, summary.set_aside)
    table.to_parquet(parquet, index=False)
    folder.export(summary.files)
    folder.write("summary.parquet", parquet.getvalue())
    folder.write("summary.csv", csv_text(table))
    folder.write("report.html", render_page(summary, results, folder.provenance()))
    folder.write("summary.json", json.dumps(summary.document, indent=2, allow_nan=False) + "\n")
    return summary
