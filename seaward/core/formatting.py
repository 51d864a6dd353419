"""Numbers as people read them, for the terminal, the page and spreadsheets."""

import re
from collections.abc import Callable
from math import floor, isinf, isnan, log10
from typing import Any

import numpy as np
import pandas as pd

_POWERS_OF_TEN = np.array([float(10**n) for n in range(23)])  # all that are exact as floats
_NONE = "\u2013"
_FORMULA = re.compile(r"[\t\r]|\s*[=+@＝＋＠－-]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_ROWS_AT_ONCE = 5000  # of a CSV file, whose cells take several times the room of its text


class Plain(dict[str, Any]):
    """A part of a summary's document that is already as JSON holds it, with `seven_figures`."""


def seven_figures(numbers: np.ndarray) -> list[Any]:
    """Give `float(f"{x:.7g}")` for each finite number, and None for the others."""
    with np.errstate(all="ignore"):
        places = np.nan_to_num(6 - np.floor(np.log10(np.abs(numbers))))
        scale = _POWERS_OF_TEN[np.clip(places, 0, len(_POWERS_OF_TEN) - 1).astype(int)]
        whole = np.rint(scaled := numbers * scale)
        has_seven = (np.abs(whole) > 1e6) & (np.abs(whole) < 1e7)
        is_sure = (scaled == whole) & (whole == 0) | has_seven & (np.abs(scaled - whole) < 0.499999)
    rounded = np.where(np.isfinite(numbers), whole / scale, np.array(None))
    doubtful = np.isfinite(numbers) & ~is_sure
    rounded[doubtful] = [float(f"{x:.7g}") for x in numbers[doubtful].tolist()]
    listed: list[Any] = rounded.tolist()
    return listed


def number(value: Any, places: int | None = None, figures: int = 4) -> str:
    """Format a number to significant figures, or to decimal places if they are given."""
    if value is None or value is pd.NA or (isinstance(value, float) and isnan(value)):
        return _NONE
    if isinstance(value, float) and isinf(value):
        return "∞" if value > 0 else "-∞"
    if not isinstance(value, float):
        return str(value)
    if places is not None:
        return f"{value:z,.{places}f}"
    if 0 < abs(value) < 1e-3:  # a small risk is not none
        return f"{value:.{min(figures, 3) - 1}e}".replace("e-0", "e-")
    places = max(figures - 1 - floor(log10(abs(value) or 1)), 0)
    return f"{value:z,.{places}f}".rstrip("0").rstrip(".") if places else f"{value:z,.0f}"


def rows_of(table: pd.DataFrame, places: dict[str, int], figures: int = 4) -> list[list[str]]:
    columns = [
        [number(v, places.get(str(name)), figures) for v in cells.tolist()]
        for name, cells in table.items()
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def each_distinct(column: pd.Series, write: Callable[[Any], str], missing: str) -> list[str]:
    """Write each cell of a column. A value that is repeated is written only once."""
    if column.dtype == object:  # in which 1, 1.0 and True are equal, but are written differently
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        return [missing if is_missing else write(value) for value, is_missing in cells]
    if column.dtype.kind == "f":
        numbers = column.to_numpy(float, na_value=np.nan)
        codes, bits = pd.factorize(numbers.view(np.int64))  # so that -0.0 is not taken for 0.0
        codes[np.isnan(numbers)], distinct = -1, bits.view(float).tolist()
    else:
        codes, index = pd.factorize(column)
        distinct = index.tolist()
    written: list[str] = np.array([*map(write, distinct), missing], object)[codes].tolist()
    return written


def _csv_cell(value: Any) -> str:
    """Write a value for CSV. Text that a spreadsheet would run gets an apostrophe before it."""
    cell = f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else str(value)
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def as_written(cell: str) -> str:
    """Take off the apostrophe with which `csv_text` guards a cell."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def csv_text(table: pd.DataFrame, figures: int = 7) -> str:
    """CSV in which a spreadsheet cannot run a user's text as a formula."""
    blank = '""' if table.shape[1] == 1 else ""  # or the row would be an empty line

    def cells(column: pd.Series) -> list[str]:
        if column.dtype.kind in "mM":  # pandas gives all of a column's times the same precision
            column = column.astype("str")
        write = f"%.{figures}g".__mod__ if column.dtype.kind == "f" else _csv_cell
        written = each_distinct(column, write, "")
        return [cell or blank for cell in written] if blank else written

    parts = [",".join(map(_csv_cell, table.columns))]
    for start in range(0, len(table), _ROWS_AT_ONCE):
        columns = [cells(column) for _, column in table.iloc[start : start + _ROWS_AT_ONCE].items()]
        parts.append("\n".join(map(",".join, zip(*columns, strict=True))))
    return "\n".join([*parts, ""])


def short(value: float) -> str:
    """Format a number to three significant figures, with M and k for large sums."""
    if not np.isfinite(value):
        return "\u2013"
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= 0.9995 * size:
            return f"{value / size:.3g}{letter}"
    return f"{value:.3g}" if abs(value) >= 1e-3 or value == 0 else f"{value:.2e}"


def ranged(figures: dict[str, Any], name: str) -> str:
    value, low, high = (short(figures.get(name + end, np.nan)) for end in ("", "_low", "_high"))
    return value if low == high else f"{value} ({low} to {high})"
