"""Finding named columns in a table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seaward.arrays import Vector
from seaward.inputs.table import Row, Table, is_blank, slug
from seaward.notices import InputError, Note, suggest

_UNITS = {
    "m": ("m", "metres", "meters"),
    "m2": ("m2",),
    "t": ("t", "mt", "tonnes"),
    "kw": ("kw",),
    "kn": ("kn", "kt", "kts", "knots"),
    "g_kwh": ("g_kwh",),
}
_TITLE_ROWS = 30


def _spellings(column: str, synonyms: Sequence[str]) -> set[str]:
    """A column may be headed with or without its unit, but not with another unit."""
    unit = next((unit for unit in _UNITS if column.endswith(f"_{unit}")), None)
    stems = [column.removesuffix(f"_{unit}"), *synonyms]
    forms = {stem + suffix for stem in stems for suffix in ("", *_UNITS.get(unit or "", ()))}
    return {form.replace("_", "") for form in forms}


@dataclass(frozen=True)
class Records:
    table: Table
    header: Row
    columns: dict[str, int]
    rows: list[Row]

    def cells(self, row: Row) -> dict[str, str]:
        """The row's cells that are not blank, by column."""
        if len(row.cells) > len(self.header.cells):
            raise InputError(
                f"{self.table.place(row)}: {len(row.cells)} cells under "
                f"{len(self.header.cells)} headings; put quotes round a cell that holds a separator"
            )
        found = {name: row.cells[i] for name, i in self.columns.items() if i < len(row.cells)}
        return {name: cell for name, cell in found.items() if not is_blank(cell)}

    def numbers(self, column: str) -> Vector:
        values = []
        for row in self.rows:
            try:
                values.append(self.table.number(self.cells(row).get(column, "")))
            except ValueError as error:
                raise InputError(f"{self.table.place(row, column)}: {error}") from None
        return np.array(values)


def find_columns(
    table: Table,
    known: Mapping[str, Sequence[str]],
    required: Collection[str],
    notes: list[Note],
) -> Records:
    """Find the header below any title rows. `known` gives each column's synonyms."""
    names = {form: name for name, also in known.items() for form in _spellings(name, also)}

    def column(heading: str) -> str | None:
        return names.get(slug(heading).replace("_", ""))

    header = max(table.rows[:_TITLE_ROWS], key=lambda row: len({*map(column, row.cells)} - {None}))
    columns: dict[str, int] = {}
    unused = []
    for index, heading in enumerate(header.cells):
        name = column(heading)
        if name in columns:
            first = header.cells[columns[name]]
            raise InputError(f"{table.place(header)}: {first!r} and {heading!r} both give {name}")
        if name:
            columns[name] = index
        elif heading:
            unused.append(heading)
    if missing := [name for name in required if name not in columns]:
        raise InputError(
            f"{table.place(header)}: no column {', '.join(missing)}; "
            f"expected the headings {', '.join(required)}"
            + (f". Not recognised: {', '.join(map(repr, unused[:8]))}" if unused else "")
        )
    if unused:
        listed = ", ".join(repr(name) + suggest(slug(name), known) for name in unused)
        notes.append(
            Note("columns_ignored", f"{table.name}: these columns were not used: {listed}")
        )
    rows = [
        row
        for row in table.rows
        if row.number > header.number
        and row.cells != header.cells
        and not (len(row.cells) == 1 and row.cells[0].startswith("#"))
    ]
    if not rows:
        raise InputError(f"{table.name}: there are no rows below the headings")
    return Records(table, header, columns, rows)
