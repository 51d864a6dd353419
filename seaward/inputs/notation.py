"""Numbers, coordinates and dates, as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Literal

from dateutil import parser

DateOrder = Literal["auto", "day_first", "month_first"]

_LONGEST = 80  # characters; no number or date is longer
_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
    | dict.fromkeys("º˚度", "°")
    | dict.fromkeys("′’´分", "'")
    | dict.fromkeys("″”秒", '"')
)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group}]\d{{3}})+|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}})"
        rf"([{point}]\d*)?"  # with thousands marked, or else with any exponent
        rf"|(\d+([{point}]\d*)?|[{point}]\d+)([eE][+-]?\d+)?)"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_PLAIN = re.compile(r"[0-9]+(\.(?:[0-9][0-9]?|[0-9]{4,}))?")  # as most cells are, and unambiguous
_WITH_UNIT = re.compile(r"([+-]?[\d.,' ]*\d(?:[eE][+-]?\d+)?)\s*([A-Za-z%°][\w/^°. -]*)")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?) ?{_PART}(?:(?: ?(?:°|DEG) ?|[ :-]){_PART}(?:(?: ?' ?|[ :-]){_PART})?)?"
    r" ?(?:°|DEG|''|'|\")? ?([NSEW]?)"
)
_DAY_OR_MONTH = re.compile(r"(\d\d?)[/.-] ?(\d\d?)[/.-] ?(\d{4})(?!\d)")


def ordinary(text: str) -> str:
    """Replace full-width digits, and typographic minus signs and primes, by plain ones."""
    return unicodedata.normalize("NFKC", text.translate(_SIGNS)).strip()


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it fits."""
    if len(cell) > _LONGEST:
        return {}
    if plain := _PLAIN.fullmatch(cell):
        return dict.fromkeys(("point",) if plain[1] else _NUMBER, float(cell))
    text = _SPACED_THOUSANDS.sub("", ordinary(cell))
    bare = {"point": text.replace(",", ""), "comma": text.replace(".", "").replace(",", ".")}
    return {mark: float(bare[mark]) for mark, form in _NUMBER.items() if form.fullmatch(text)}


def split_unit(cell: str) -> tuple[str, str]:
    """`32.2 m` as its number and its unit. Any other text comes back whole, with no unit."""
    match = len(cell) <= _LONGEST and _WITH_UNIT.fullmatch(ordinary(cell))
    return (match[1], match[2]) if match else (cell, "")


def exact(value: float) -> str:
    """Write a number so that it reads the same under either decimal mark: 1.2340, not 1.234."""
    text = f"{value:.15g}"
    return text + "0" if len(set(readings(text).values())) > 1 else text


def degrees(text: str, sides: Literal["NS", "EW"]) -> float:
    """A latitude or a longitude, such as `-4.5`, `4°30'W` or `W 004 30.0`. Raises `ValueError`."""
    example = f"54.5 or 54°30'{sides[0]}"
    what = f"expected a {'latitude' if sides == 'NS' else 'longitude'} such as {example}"
    match = len(text) <= _LONGEST and _ANGLE.fullmatch(" ".join(ordinary(text).upper().split()))
    if not match:
        raise ValueError(f"{what}, got {text!r}")
    side = match[1] + match[5]
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:4] if part]
    if side not in ("", "+", "-", *sides):
        swapped = ". Are latitude and longitude swapped?" * (len(side) == 1)
        raise ValueError(f"{what}, got {text!r}{swapped}")
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError(f"expected whole degrees, then minutes and seconds under 60, got {text!r}")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if side in ("-", sides[1]) else size


def order_shown(dates: Iterable[str]) -> DateOrder:
    """The order of day and month in a column, where one of its dates shows it.

    Raises `ValueError` if the order matters and none does.
    """
    doubtful = None
    for match in filter(None, map(_DAY_OR_MONTH.match, dates)):
        first, second = int(match[1]), int(match[2])
        if (first > 12) != (second > 12):
            return "day_first" if first > 12 else "month_first"
        if first != second and first <= 12:
            doubtful = doubtful or ValueError(
                f"{match[0]!r} could be {match[3]}-{second:02}-{first:02} or "
                f"{match[3]}-{first:02}-{second:02}; set files.dates=day_first or "
                "files.dates=month_first"
            )
    if doubtful:
        raise doubtful
    return "auto"


def _numbered_date(match: re.Match[str], order: str) -> str:
    month_first = (order_shown([match[0]]) if order == "auto" else order) == "month_first"
    month, day = (match[1], match[2]) if month_first else (match[2], match[1])
    return f"{match[3]}-{int(month):02}-{int(day):02}"


def _zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:  # CST and IST each stand for several
        raise ValueError(name)
    return offset


def _spelt_out(text: str) -> datetime:
    """Read a date that is written in words.

    It is parsed twice with different defaults, so that a missing part is noticed.
    """
    # dateutil would take UTC+9 for nine hours behind, as POSIX does.
    text = re.sub(r"(?:UTC|GMT) ?(?=[+-])", "", text)
    first, second = (
        parser.parse(text, default=default, tzinfos=_zone)
        for default in (datetime(2001, 1, 1), datetime(2003, 3, 3))
    )
    if first != second or str(first.year) not in text:
        raise ValueError(text)
    return first


def moment(text: str, order: str = "auto") -> datetime:
    """A date, with or without a time, in UTC unless it has an offset. Raises `ValueError`."""
    spelt = ordinary(re.sub(r"(\d+)年(\d+)月(\d+)日", r"\1-\2-\3 ", text[: _LONGEST + 1]))
    spelt = _DAY_OR_MONTH.sub(lambda match: _numbered_date(match, order), spelt)
    try:
        if len(text) > _LONGEST or re.search(r"\d{4}[/.-](1[3-9]|[23]\d)[/.-]", spelt):
            raise ValueError(text)  # dateutil would swap the month and the day
        found = _spelt_out(spelt)
        return found.astimezone(UTC).replace(tzinfo=None) if found.tzinfo else found
    except (ValueError, ArithmeticError):
        raise ValueError(
            f"expected a date such as 2026-04-03, 2026-04-03T06:00 or 3 April 2026, in UTC or "
            f"with an offset such as +09:00; got {text!r}"
        ) from None
