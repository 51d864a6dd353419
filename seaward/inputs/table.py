"""Tables as people save them: any usual encoding, separator and way of writing numbers."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from math import isfinite
from typing import Literal, NamedTuple

from seaward.core.errors import InputError, quote_value
from seaward.core.flags import ResultFlag
from seaward.inputs.limits import MAX_CELLS, MAX_LINE_LENGTH, MAX_LINES, MAX_ROWS
from seaward.inputs.notation import readings, split_unit
from seaward.inputs.units import is_unit
from seaward.inputs.workbook import Stored, workbook_rows

DecimalMark = Literal["auto", "point", "comma"]

_SEPARATORS = (",", ";", "\t", "|")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]{2}")
_BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "na", "#n/a", "nan", "null"}
_INVISIBLE = re.compile(r"[\0\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\xad]|\x1b\[[\d;]*m")
_BREAKS = re.compile(r"[\x01-\x1f\x7f-\xa0\u2028\u2029]+")
_LONG_LINE = re.compile(rf"(?<![^\r\n])[^\r\n]{{{MAX_LINE_LENGTH}}}")
_OTHER_FORMATS = {b"\xd0\xcf\x11\xe0": "an xls or a locked workbook", b"%PDF-": "a PDF"}


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def is_comment(row: Row) -> bool:
    """Say whether a row is a comment. A row for a ship called #1 is not one."""
    return row.cells[0].startswith("# " if len(row.cells) > 1 else ("#", "```"))


@lru_cache(maxsize=1024)  # a table repeats its keywords in every row
def slug(text: str) -> str:
    """A heading or keyword with case, spacing and punctuation taken out."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).lower()).strip("_")


@dataclass(frozen=True)
class Table:
    """The rows that are not empty, as trimmed text."""

    name: str
    rows: list[Row]
    separator: str = ","
    decimal: DecimalMark = "auto"

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, as stated or as the cells that fit only one show it."""
        if self.decimal != "auto":
            return self.decimal
        rows = (row for row in self.rows if not is_comment(row))
        typed = {cell for row in rows for cell in row.cells if not isinstance(cell, Stored)}
        fits = (readings(n) for n, unit in map(split_unit, typed) if not unit or is_unit(unit))
        marks = {next(iter(fit)) for fit in fits if len(fit) == 1}
        return marks.pop() if len(marks) == 1 else None

    def number(self, cell: str) -> float:
        """Read a cell as a number, or raise `ValueError`, to which the caller adds the place."""
        values = readings(cell)
        if not values or not all(map(isfinite, values.values())):
            raise ValueError(f"expected a number, got {quote_value(cell) if cell else 'nothing'}")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if self._mark is not None:
            return values[self._mark]
        if self.separator in (",", " ") and "," not in cell:
            return values["point"]
        raise ValueError(
            f"{cell!r} could be {values['point']:g} or {values['comma']:g}; "
            "set files.decimal=point or files.decimal=comma"
        )

    def place(self, row: Row, column: str | None = None) -> str:
        return f"{self.name}, row {row.number}" + (f", {column}" if column else "")


def marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark shows, or else the zero bytes of UTF-16."""
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    if data[:200].count(0) <= len(data[:200]) // 8:
        return None
    return "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"


def decode(name: str, data: bytes, encoding: str | None, notes: list[ResultFlag]) -> str:
    encoding = marked_encoding(data) or encoding
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"files.encoding: {encoding!r} is not a known encoding") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name}: not text in {encoding}") from None
        readable = data.decode(errors="replace")
        if len(re.findall("[^\0-\x7f\ufffd]", readable)) > 2 * readable.count("\ufffd"):
            row = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{name}, row {row}: a byte that is not UTF-8, as the rest is"
            ) from None
    for guess, label in (("cp932", "Shift-JIS"), ("cp1252", "Windows-1252")):
        try:
            text = data.decode(guess)
        except UnicodeError:
            continue
        if guess == "cp1252" or _JAPANESE.search(text):
            message = f"{name} is not UTF-8 and was read as {label}; files.encoding= changes that."
            notes.append(ResultFlag("encoding_guessed", message))
            return text
    raise InputError(f"{name}: unknown encoding; save it as UTF-8, or set files.encoding=")


def split_rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    start = 1
    for cells in reader:
        yield Row(start, cells)
        start = reader.line_num + 1


def find_separator(text: str) -> str:
    """Choose the separator that cuts the most rows into the same number of cells."""
    if declared := re.match(r'"?sep=([^\w"\r\n])', text):
        return declared[1]

    def score(separator: str) -> tuple[int, bool, int]:
        rows = (row for row in split_rows(text[:20000], separator) if row.cells)
        widths = Counter(len(row.cells) for row in islice(rows, 60) if not is_comment(row))
        del widths[1]
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        return count, separator != ",", width

    best = max(_SEPARATORS, key=score)
    (count, _, width), (by_commas, _, wider) = score(best), score(",")
    if wider > 2 * width + 1 and 2 * by_commas > count:  # the others only part lists within cells
        return ","
    return " " if score(best)[0] < 2 and score(" ")[0] > 2 else best


def _text_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise InputError(f"{name}: a table may have at most {MAX_LINES:,} lines")
    if _LONG_LINE.search(text):
        raise InputError(f"{name}: a line may have at most {MAX_LINE_LENGTH:,} characters")
    # A quote that is never closed swallows the rows below it, and this last line with them.
    rows = split_rows(text + "\nend", separator)
    last = Row(0, [])
    try:
        for row in rows:
            yield last
            last = row
    except csv.Error as error:
        raise InputError(f"{name}, after row {last.number}: not a table ({error})") from None
    if last.cells != ["end"]:
        raise InputError(f"{name}, row {last.number}: a quote is opened and never closed")


def _clean(cell: str) -> str:
    """Put a cell on one line, and remove invisible characters and terminal control codes."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _BREAKS.sub(" ", _INVISIBLE.sub("", cell)))
    return cell.strip()


def _trimmed(name: str, rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    kept: list[Row] = []
    count = 0
    for number, raw in rows:
        if not any(raw):
            continue
        while not raw[-1]:
            raw.pop()
        if (count := count + len(raw)) > MAX_CELLS or len(kept) >= MAX_ROWS:
            raise InputError(
                f"{name}: a table may have at most {MAX_ROWS:,} rows and {MAX_CELLS:,} cells"
            )
        cells = [c if isinstance(c, Stored) else _clean(c) for c in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(Row(number, cells))
    if not kept:
        raise InputError(f"{name}: the file is empty")
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in kept)
    return [Row(row.number, row.cells[margin:]) for row in kept] if margin else kept


def parse_table(
    name: str,
    data: bytes,
    encoding: str | None,
    decimal: DecimalMark,
    notes: list[ResultFlag],
    sheet: str | None = None,
) -> Table:
    """CSV, TSV, columns set apart by spaces, or a sheet of an xlsx workbook."""
    if data.startswith(b"PK\x03\x04"):
        return Table(name, _trimmed(name, workbook_rows(name, data, sheet, notes)), ",", decimal)
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{name}: this is {kind}; save it as xlsx or CSV")
    text = decode(name, data, encoding, notes).rstrip("\x1a\0")
    if len(re.findall(r"[\x01-\x08]", text[:2000])) > 3:
        raise InputError(f"{name}: not text; expected CSV or xlsx")
    separator = find_separator(text)
    return Table(name, _trimmed(name, _text_rows(name, text, separator)), separator, decimal)
