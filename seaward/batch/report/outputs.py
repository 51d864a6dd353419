"""A finished run's summaries and report, made from its stored arrays alone."""

import io
import threading
from dataclasses import replace

import pandas as pd
import xarray as xr

from seaward.batch.changes import with_changes
from seaward.batch.report import workbook
from seaward.batch.report.document import json_text, plain
from seaward.batch.report.misfits import with_misfits
from seaward.batch.report.run_columns import RunColumns
from seaward.core.flags import SetAside
from seaward.core.formatting import csv_text
from seaward.rules.editions import stored_editions
from seaward.store.folder import RunFolder
from seaward.store.layout import planned_notes, planned_set_aside
from seaward.studies import find_study
from seaward.studies.base import Summary
from seaward.studies.prediction_level import level_of

_drawing = threading.Lock()  # matplotlib's style is the whole process's


def summary_of(results: xr.Dataset) -> Summary:
    name = results.attrs["seaward_study"]
    summary = with_misfits(find_study(name).summarise(results), results)
    notes, set_aside = (
        planned_notes(results) + summary.notes,
        planned_set_aside(results) + summary.set_aside,
    )
    level = level_of(results, {note.code for note in notes})
    notes += [level.note] if level else []
    document = {
        "study": name,
        "seaward_format": results.attrs["seaward_format"],
        "headline": summary.headline,
        "flags": notes,
        "set_aside": set_aside,
        "rule_editions": stored_editions(results.attrs),
        **({"ittc_level": level.name} if level else {}),
        **summary.document,
    }
    return replace(summary, document=plain(document), notes=notes, set_aside=set_aside)


def _with_set_aside(table: pd.DataFrame, set_aside: list[SetAside]) -> pd.DataFrame:
    """In a table of ships, one that was set aside keeps a row, with its reason."""
    left = pd.DataFrame(set_aside, columns=["name", "set_aside"], dtype="str")
    # So that a column has the same type whether or not a ship was set aside.
    kinds = dict.fromkeys(table.select_dtypes("integer"), "Int64")
    kinds |= dict.fromkeys(table.select_dtypes("bool"), "boolean")
    whole = pd.concat([table.astype(kinds), left], ignore_index=True)
    return whole.astype({column: "boolean" for column in whole if str(column).startswith("meets_")})


def parquet_bytes(table: pd.DataFrame) -> bytes:
    stream = io.BytesIO()
    blank = [name for name, cells in table.items() if cells.dtype == object and cells.isna().all()]
    table.astype(dict.fromkeys(blank, "str")).to_parquet(stream, index=False)
    return stream.getvalue()


def write_summary(
    folder: RunFolder, summary: Summary, table: pd.DataFrame, results: xr.Dataset
) -> None:
    """Write the tables and the report. summary.json is last, so it marks a finished folder."""
    columns = RunColumns.of(results, folder.provenance())
    summary, table = columns.added_to_files(summary), columns.added_to(table)
    more = {f"{name}.parquet": parquet_bytes(own) for name, own in summary.parquet.items()}
    summary = replace(summary, files=summary.files | more)
    with _drawing:
        from seaward.batch.report.page import render_page

        page = render_page(summary, results, folder.provenance())
    folder.export({workbook.NAME: workbook.workbook_bytes(summary, table)} | summary.files)
    folder.write("summary.parquet", parquet_bytes(table))
    folder.write("summary.csv", csv_text(table))
    folder.write("report.html", page)
    folder.write("summary.json", json_text(summary.document))


def write_outputs(folder: RunFolder, *, read: bool = True) -> Summary:
    """Summarise a finished run and write its files. `read` first verifies every chunk."""
    results = folder.open_finished(read=read)
    summary = summary_of(results)
    table = summary.table
    if "ships" in summary.document and "name" in table:
        table = _with_set_aside(table, summary.set_aside)
    summary = with_changes(summary, table, folder)
    write_summary(folder, summary, table, results)
    return summary
