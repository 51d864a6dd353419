"""A run's tables as one xlsx workbook.

The XML is written here, a column at a time, because openpyxl takes seconds over a large fleet.
Text is stored as text, so a spreadsheet never runs it as a formula.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import partial
from html import escape
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from seaward.core.formatting import each_distinct
from seaward.studies.base import Summary

NAME = "summary.xlsx"
MOST_CELLS = 400_000  # of a sheet; the CSV and Parquet files have every row

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_LONGEST_TEXT, _LONGEST_NAME = 32_767, 31
_UNWRITABLE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_EMPTY = "<c/>"
_HEADING, _WHOLE, _TWO_PLACES, _WRAPPED = 1, 2, 3, 4  # positions in the styles below
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill>'
    '<patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="5"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/>'
    '<xf xfId="0" numFmtId="3" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="4" applyNumberFormat="1"/>'
    '<xf xfId="0" applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)


def _text(value: Any) -> str:
    return escape(_LIKE_AN_ESCAPE.sub("_x005F_", _UNWRITABLE.sub(" ", str(value)[:_LONGEST_TEXT])))


def _cell(value: Any, style: int = 0) -> str:
    if (value := value.item() if isinstance(value, np.generic) else value) == "":
        return _EMPTY
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, int | float) and isfinite(value):
        return f'<c s="{style}"><v>{value:.{7 if isinstance(value, float) else 15}g}</v></c>'
    return f'<c s="{style}" t="inlineStr"><is><t xml:space="preserve">{_text(value)}</t></is></c>'


def _cells(column: pd.Series, style: int) -> list[str]:
    if column.dtype.kind != "f":
        return each_distinct(column, partial(_cell, style=style), _EMPTY)
    numbers = column.to_numpy(float, na_value=np.nan)
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    if len(sizes) and sizes.min() >= 0.005:  # a small risk must not show as 0.00
        style = _WHOLE if np.median(sizes) >= 1000 else _TWO_PLACES
    start = f'<c s="{style}"><v>'
    return each_distinct(
        column, lambda v: f"{start}{v:.7g}</v></c>" if isfinite(v) else _cell(v), _EMPTY
    )


def _letters(number: int) -> str:
    return (_letters((number - 1) // 26) + chr(65 + (number - 1) % 26)) if number else ""


def _sheet(table: pd.DataFrame, *, prose: bool) -> str:
    widths = []
    for number, (name, column) in enumerate(table.items(), 1):
        longest = 10 if column.dtype.kind in "fiub" else max(map(len, map(str, column[:200])))
        width = min(max(longest, len(str(name))) + 3, 110 if prose else 45)
        widths.append(f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>')
    columns = [_cells(column, _WRAPPED * prose) for _, column in table.items()]
    rows = [[_cell(str(name), _HEADING) for name in table.columns], *zip(*columns, strict=True)]
    body = "".join(f'<row r="{n}">{"".join(row)}</row>' for n, row in enumerate(rows, 1))
    extent = f"A1:{_letters(len(columns))}{len(rows)}"
    return (
        f'<worksheet xmlns="{_MAIN}"><dimension ref="{extent}"/><sheetViews><sheetView '
        'workbookViewId="0"><pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" '
        f'state="frozen"/></sheetView></sheetViews><cols>{"".join(widths)}</cols>'
        f"<sheetData>{body}</sheetData></worksheet>"
    )


def _names(titles: Iterable[str]) -> list[str]:
    """Sheets' names are short, unique, and without some characters."""
    taken: dict[str, str] = {}
    for title in titles:
        name = stem = re.sub(r"[][:*?/\\']", " ", title)[:_LONGEST_NAME].strip() or "Table"
        while name.lower() in taken:
            name = f"{stem[: _LONGEST_NAME - 5]} {len(taken) + 1}"
            stem = f"_{stem}"
        taken[name.lower()] = name
    return list(taken.values())


def _relations(targets: Iterable[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="r{n}" Type="{_OFFICE}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{listed}</Relationships>'


def _parts(tables: list[tuple[str, pd.DataFrame]]) -> Iterator[tuple[str, str]]:
    own = [("worksheet", f"worksheets/sheet{n + 1}.xml") for n in range(len(tables))]
    own.append(("styles", "styles.xml"))
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, path in [("sheet.main", "workbook.xml"), *own]
    )
    relations = "application/vnd.openxmlformats-package.relationships+xml"
    types = f'<Default Extension="rels" ContentType="{relations}"/>{types}'
    yield "[Content_Types].xml", f'<Types xmlns="{_PACKAGE}/content-types">{types}</Types>'
    yield "_rels/.rels", _relations([("officeDocument", "xl/workbook.xml")])
    sheets = "".join(
        f'<sheet name="{_text(name)}" sheetId="{n}" r:id="r{n}"/>'
        for n, name in enumerate(_names(title for title, _ in tables), 1)
    )
    book = f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets>"
    yield "xl/workbook.xml", f'<workbook xmlns="{_MAIN}" xmlns:r="{_OFFICE}">{book}</workbook>'
    yield "xl/_rels/workbook.xml.rels", _relations(own)
    yield "xl/styles.xml", _STYLES
    for (_, path), (_, table) in zip(own, tables, strict=False):
        yield f"xl/{path}", _sheet(table, prose=table is tables[-1][1])


def workbook_bytes(summary: Summary, table: pd.DataFrame) -> bytes:
    """The study's table, its further tables, and last the answer with all its flags."""
    about = [("Answer", summary.headline), *summary.key_figures]
    about += [(f"Set aside: {name}", reason) for name, reason in summary.set_aside]
    further = summary.tables.items() or [(sheet.title, sheet.table) for sheet in summary.sheets]
    tables = []
    for title, whole in [("Results", table), *further]:
        if not whole.empty:
            tables.append((title, whole[: (most := max(MOST_CELLS // whole.shape[1], 1))]))
            if len(whole) > most:
                cut = f"It has the first {most:,} of {len(whole):,} rows. The run's folder has all."
                about.append((f"Sheet: {title}", cut))
    tables.append(("About", pd.DataFrame(about + summary.notes, columns=["Item", "Text"])))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for path, xml in _parts(tables):
            declared = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            # A ZipInfo has a fixed date, so the same run gives the same bytes.
            archive.writestr(zipfile.ZipInfo(path), declared, zipfile.ZIP_DEFLATED, 2)
    return stream.getvalue()
