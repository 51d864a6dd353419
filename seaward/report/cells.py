"""Numbers as people read them, for the terminal, the page and spreadsheets."""

from math import floor, isnan, log10
from typing import Any

import pandas as pd

_NONE = "\u2013"


def number(value: Any, places: int | None = None) -> str:
    """To about four figures, unless the decimal places are given."""
    if value is None or (isinstance(value, float) and isnan(value)):
        return _NONE
    if not isinstance(value, float):
        return str(value)
    if places is not None:
        return f"{value:z,.{places}f}"
    places = min(max(3 - floor(log10(abs(value) or 1)), 0), 5)
    return f"{value:z,.{places}f}".rstrip("0").rstrip(".") if places else f"{value:z,.0f}"


def rows_of(table: pd.DataFrame, places: dict[str, int]) -> list[list[str]]:
    columns = [
        [number(v, places.get(str(name))) for v in cells.tolist()] for name, cells in table.items()
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _as_text(value: Any) -> Any:
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def csv_text(table: pd.DataFrame) -> str:
    """CSV in which a spreadsheet cannot run a user's text as a formula."""
    words = table.select_dtypes(exclude=["number", "boolean"])
    safe = table.assign(**{str(column): values.map(_as_text) for column, values in words.items()})
    return safe.to_csv(index=False, float_format="%.7g", lineterminator="\n")
