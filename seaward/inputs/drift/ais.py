"""AIS position files of any size, streamed: any CSV with a ship's id, a time and a position."""

import codecs
import gzip
import hashlib
import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from seaward.core.errors import InputError, quote_value
from seaward.inputs.drift import ais_cells
from seaward.inputs.drift.plane import Plane
from seaward.inputs.drift.traffic_settings import TrafficSpec
from seaward.inputs.files import Files
from seaward.inputs.notation import order_shown
from seaward.inputs.table import find_separator, is_blank, marked_encoding, split_rows

_NEEDED = ("ship", "time", "latitude", "longitude")
_STATIC = ["type", "length", "beam", "draught"]
_SIZES = {"length": ("bow", "stern"), "beam": ("port", "starboard"), "draught": ()}
_NOT_AVAILABLE = {"speed": 102.0, "course": 360.0, "heading": 511.0}
_HEAD_BYTES, _BLOCK_BYTES, _TITLE_ROWS = 32_768, 8_000_000, 30
_MOST_FAR_ROWS = 300_000
_DAMAGED = (OSError, EOFError, zipfile.BadZipFile, zlib.error, pa.ArrowException, UnicodeError)
SKIPS = {
    "malformed": "of the wrong length",
    "not_a_ship": "from base stations and beacons",
    "no_identity": "with no ship number",
    "bad_time": "with no readable time",
    "no_position": "with the position not available",
    "repeated": "that repeat a ship and a time",
}


class _Format(NamedTuple):
    encoding: str
    separator: str
    title_rows: int
    width: int
    columns: dict[str, int]


class _Block(NamedTuple):
    """Some rows of a file, with the lines that they came from."""

    cells: pd.DataFrame
    lines: list[str]
    first_row: int
    layout: _Format

    def place(self, column: str, cell: str) -> str:
        """Name the first row that has this cell in this column."""
        index, separator = self.layout.columns[column], self.layout.separator
        for number, line in enumerate(self.lines, self.first_row):
            rows = split_rows(line, separator) if cell in line else ()
            if any([c.strip() for c in row.cells[index : index + 1]] == [cell] for row in rows):
                return f"row {number}, {column}"
        return column


@dataclass
class Reports:
    """The positions kept from the AIS files, and counts of the rows that were left out."""

    fixes: pd.DataFrame = field(default_factory=pd.DataFrame)  # ship, time, latitude, longitude
    ships: pd.DataFrame = field(default_factory=pd.DataFrame)  # type and size, by ship
    rows: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    not_available: Counter[str] = field(default_factory=Counter)
    unread: dict[str, str] = field(default_factory=dict)  # the first bad cell, by column
    seconds_covered: float = 0.0
    nearest: float = np.inf  # m from the farm's centre
    nearest_if_swapped: float = np.inf


@contextmanager
def _opened(path: str) -> Iterator[IO[bytes]]:
    try:
        if path.lower().endswith(".zip"):
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/")]
                if len(names) > 1:  # a Mac adds a hidden twin of each file
                    names = [n for n in names if n.lower().endswith(".csv") and "/._" not in n]
                if len(names) != 1:
                    raise InputError(f"{path}: holds {len(names)} CSV files; expected one")
                with archive.open(names[0]) as member:
                    yield member
        else:
            with (gzip.open if path.lower().endswith(".gz") else open)(path, "rb") as stream:
                yield cast(IO[bytes], stream)
    except _DAMAGED as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason})") from None


def _format(path: str) -> _Format | None:
    with _opened(path) as stream:
        head = stream.read(_HEAD_BYTES)
    # The columns that are used are plain ASCII, whatever the code page of the ships' names.
    encoding = marked_encoding(head) or "latin-1"
    text = codecs.decode(head, encoding, "replace").replace("\0", "")
    if head.startswith(b"PK\x03\x04"):
        return None
    separator = find_separator(text)
    for row in islice(split_rows(text, separator), _TITLE_ROWS):
        columns = ais_cells.find_headings(row.cells)
        missing = [name for name in _NEEDED if name not in columns]
        if not missing:
            return _Format(encoding, separator, row.number, len(row.cells), columns)
        if len(missing) == 1:
            raise InputError(
                f"{Path(path).name}, row {row.number}: this looks like AIS, but has no column for "
                f"the {missing[0]}; expected headings such as MMSI, timestamp, latitude and "
                f"longitude, got {', '.join(map(quote_value, row.cells[:12]))}"
            )
    return None


def is_ais(path: str) -> bool:
    return _format(path) is not None


def _blocks(path: str, skipped: Counter[str]) -> Iterator[_Block]:
    layout = _format(path)
    if layout is None:
        raise InputError(f"{Path(path).name}: expected AIS columns such as MMSI, time, LAT and LON")

    def count(row: Any) -> str:
        skipped["malformed"] += bool(row.text.strip(layout.separator + " \t\x1a"))
        return "skip"

    used = {str(index): name for name, index in layout.columns.items()}
    with _opened(path) as stream:
        text = io.TextIOWrapper(stream, layout.encoding, errors="replace")
        for _ in range(layout.title_rows):
            text.readline()
        first_row = layout.title_rows + 1
        while lines := text.readlines(_BLOCK_BYTES):
            table = csv.read_csv(
                io.BytesIO("".join(lines).encode()),
                csv.ReadOptions(
                    column_names=list(map(str, range(layout.width))), use_threads=False
                ),
                csv.ParseOptions(delimiter=layout.separator, invalid_row_handler=count),
                csv.ConvertOptions(
                    include_columns=list(used), column_types=dict.fromkeys(used, pa.string())
                ),
            )
            block = table.rename_columns(used).to_pandas().apply(lambda cells: cells.str.strip())
            yield _Block(block[(block != "").any(axis=1)], lines, first_row, layout)
            first_row += len(lines)


def _times(cells: pd.DataFrame) -> pd.Series:
    """Return the column of times, with the date put first where it has a column of its own."""
    if "date" not in cells:
        return cells["time"]
    of_day = cells["time"].str.match(r"\d\d?:\d\d")
    return cells["time"].mask(of_day, cells["date"] + " " + cells["time"])


def _note_unread(block: _Block, rows: pd.DataFrame, reports: Reports, name: str) -> None:
    """Keep the first cell of each column that is filled in and could not be read."""
    for column in ("time", "latitude", "longitude", "length", "beam", "draught"):
        if column in block.cells and column not in reports.unread:
            cells = block.cells[column][rows[column].isna().to_numpy()]
            if filled := [cell for cell in cells.unique()[:20] if not is_blank(cell)]:
                expected = ais_cells.TIME_FORMS if column == "time" else "a plain number"
                reports.unread[column] = (
                    f"{name}, {block.place(column, filled[0])}: expected {expected}, "
                    f"got {quote_value(filled[0])}"
                )


def _clean(
    source: _Block, reports: Reports, day_first: bool, file_name: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the positions and the ships' details. A bad row counts under its first fault."""
    block = source.cells
    reports.rows += len(block)
    rows = pd.DataFrame({"ship": block["ship"].str.removesuffix(".0").to_numpy()})
    rows["time"] = ais_cells.unix_seconds(_times(block), day_first)
    for name in ("latitude", "longitude", "length", "beam", "draught"):
        rows[name] = ais_cells.numbers(block[name]) if name in block else np.nan
    _note_unread(source, rows, reports, file_name)
    rows["type"] = (
        ais_cells.each_once(block["type"], ais_cells.ship_types) if "type" in block else None
    )
    for name, code in _NOT_AVAILABLE.items():
        if name in block:
            reports.not_available[name] += int((~(ais_cells.numbers(block[name]) < code)).sum())
    for name, parts in _SIZES.items():
        rows[name] = rows[name].where(rows[name] > 0)
        if summed := bool(parts) and all(part in block for part in parts):
            whole = pd.Series(sum(ais_cells.numbers(block[part]) for part in parts))
            rows[name] = rows[name].fillna(whole.where(whole > 0))
        if name in block or summed:
            reports.not_available[name] += int(rows[name].isna().sum())
    mobile = block["mobile"] if "mobile" in block else pd.Series("Class A", block.index)
    north, east = rows["latitude"].abs(), rows["longitude"].abs()
    faults = {
        "not_a_ship": ~mobile.str.lower().str.startswith("class").to_numpy(),
        "no_identity": rows["ship"].isin(["", "0"]),
        "bad_time": rows["time"].isna(),
        "no_position": ~((north <= 90) & (east <= 180) & (north + east > 0)),
    }
    good = np.ones(len(rows), bool)
    for fault, found in faults.items():
        reports.skipped[fault] += int((good & found).sum())
        good = good & ~np.asarray(found)
    if ((north > 91) & (north <= 180) & (east <= 90)).mean() > 0.5:
        raise InputError("most latitudes are over 90; are latitude and longitude swapped?")
    return rows.loc[good, list(_NEEDED)], rows.groupby("ship")[_STATIC].last()


def _thinned(fixes: pd.DataFrame, reports: Reports) -> pd.DataFrame:
    """Keep one position a minute for each ship, which is enough to find the lanes."""
    again = fixes.duplicated(["ship", "time"])
    reports.skipped["repeated"] += int(again.sum())
    return fixes[~fixes.assign(time=fixes["time"] // 60).duplicated(["ship", "time"])]


def read_ais(
    files: Files, paths: Sequence[str], spec: TrafficSpec, farm: Plane, radius: float
) -> Reports:
    """Read the positions within `radius` of the farm, or all of a small file that has none."""
    reports, minutes = Reports(), np.zeros(0)
    near: list[pd.DataFrame] = []
    far: list[pd.DataFrame] | None = []
    order = files.dates
    for path in paths:
        for block in _blocks(path, reports.skipped):
            try:
                if order == "auto":  # the Danish format, known by that column, puts the day first
                    times = _times(block.cells).unique()
                    order = "day_first" if "mobile" in block.cells else order_shown(times)
                fixes, ships = _clean(block, reports, order != "month_first", Path(path).name)
            except (InputError, ValueError) as error:
                raise InputError(f"{Path(path).name}: {error}") from None
            reports.ships = ships.combine_first(reports.ships)
            minutes = np.union1d(minutes, fixes["time"] // 60)
            fixes = _thinned(fixes, reports)
            latitude, longitude = fixes["latitude"].to_numpy(), fixes["longitude"].to_numpy()
            distance = farm.distance(latitude, longitude)
            reports.nearest = distance.min(initial=reports.nearest)
            if reports.nearest > radius:
                swapped = np.nan_to_num(farm.distance(longitude, latitude), nan=np.inf)
                reports.nearest_if_swapped = swapped.min(initial=reports.nearest_if_swapped)
            near.append(fixes[distance <= radius])
            few = far is not None and sum(map(len, far)) + len(fixes) <= _MOST_FAR_ROWS
            far = [*far, fixes] if few and far is not None else None
        with open(path, "rb") as stream:
            files.digests[path] = hashlib.file_digest(stream, "sha256").hexdigest()
    reports.rows += reports.skipped["malformed"]
    if not len(minutes):
        counts = ", ".join(f"{n:,} {SKIPS[fault]}" for fault, n in reports.skipped.items() if n)
        problem = f"{Path(paths[0]).name}: no row can be used; it has {counts or 'no rows'}"
        cells = [reports.unread[column] for column in _NEEDED if column in reports.unread]
        raise InputError(". ".join([problem, *cells]))
    kept = pd.concat(near if reports.nearest <= radius or far is None else far)
    reports.fixes = _thinned(kept, reports).sort_values(["ship", "time"], ignore_index=True)
    gaps = np.diff(minutes)
    reports.seconds_covered = 60 * float(gaps[gaps <= spec.ais_gap_minutes].sum())
    return reports
