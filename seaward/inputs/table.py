"""Tables as people save them: any usual encoding, separator and way of writing numbers."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from seaward.notices import InputError, Note

DecimalMark = Literal["auto", "point", "comma"]

MAX_BYTES = 50_000_000
_SEPARATORS = (",", ";", "\t", "|")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]{2}")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group}]\d{{3}})+|\d+)([{point}]\d*)?|[{point}]\d+)([eE][+-]?\d+)?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "na", "nan", "null"}


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def slug(text: str) -> str:
    """A heading or keyword with case, spacing and punctuation taken out."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).lower()).strip("_")


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it fits."""
    text = _SPACED_THOUSANDS.sub("", unicodedata.normalize("NFKC", cell).replace("\u2212", "-"))
    plain = {"point": text.replace(",", ""), "comma": text.replace(".", "").replace(",", ".")}
    return {mark: float(plain[mark]) for mark, form in _NUMBER.items() if form.fullmatch(text)}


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
        fits = (_readings(cell) for row in self.rows for cell in row.cells)
        shown = {next(iter(fit)) for fit in fits if len(fit) == 1}
        return shown.pop() if len(shown) == 1 else None

    def number(self, cell: str) -> float:
        """Raises `ValueError` with what was expected; the caller adds the place."""
        readings = _readings(cell)
        if not readings or abs(min(readings.values())) == float("inf"):
            raise ValueError(f"expected a number, got {cell!r}")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._mark is not None:
            return readings[self._mark]
        if self.separator == "," and "," not in cell:
            return readings["point"]
        raise ValueError(
            f"{cell!r} could be {readings['point']:g} or {readings['comma']:g}; "
            "set files.decimal=point or files.decimal=comma"
        )

    def place(self, row: Row, column: str | None = None) -> str:
        return f"{self.name}, row {row.number}" + (f", {column}" if column else "")


def _decode(name: str, data: bytes, encoding: str | None, notes: list[Note]) -> str:
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), encoding)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 8:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"files.encoding: {encoding!r} is not a known encoding") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name}: not text in {encoding}; expected CSV or xlsx") from None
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
            notes.append(Note("encoding_guessed", message))
            return text
    raise InputError(f"{name}: unknown encoding; save it as UTF-8, or set files.encoding=")


def _split(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    return [Row(reader.line_num, cells) for cells in reader]


def _separator(text: str) -> str:
    """The one that cuts the most rows into the same number of cells; a decimal comma does not."""
    if declared := re.match(r'"?sep=(.)', text):
        return declared[1]

    def score(separator: str) -> tuple[int, bool, int]:
        widths = Counter(len(row.cells) for row in _split(text[:20000], separator)[:40])
        del widths[0], widths[1]
        width, rows = widths.most_common(1)[0] if widths else (0, 0)
        return rows, separator != ",", width

    return max(_SEPARATORS, key=score)


def _workbook_rows(name: str, data: bytes) -> list[Row]:
    import openpyxl

    def text(value: object) -> str:
        # The exponent keeps 1.234 from reading as a thousands group.
        return "" if value is None else f"{value:.15e}" if isinstance(value, float) else str(value)

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist) > MAX_BYTES:
            raise InputError(f"{name}: unpacks to over {MAX_BYTES // 10**6} MB")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        values = book.worksheets[0].iter_rows(values_only=True)
        return [Row(number, [text(v) for v in row]) for number, row in enumerate(values, 1)]
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError, IndexError) as error:
        raise InputError(f"{name}: not a readable xlsx workbook ({error})") from None


def parse_table(
    name: str, data: bytes, encoding: str | None, decimal: DecimalMark, notes: list[Note]
) -> Table:
    """CSV, TSV, or the first sheet of an xlsx workbook."""
    separator = ","
    if data.startswith(b"PK\x03\x04"):
        rows = _workbook_rows(name, data)
    else:
        text = _decode(name, data, encoding, notes).rstrip("\x1a")
        try:
            separator = _separator(text)
            rows = _split(text, separator)
        except csv.Error as error:
            raise InputError(f"{name}: not a readable table ({error})") from None
    trimmed = []
    for number, raw in rows:
        cells = [re.sub("[\u200b\ufeff]", "", cell).replace("\xa0", " ").strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            trimmed.append(Row(number, cells))
    if not trimmed:
        raise InputError(f"{name}: the file is empty")
    return Table(name, trimmed, separator, decimal)
