"""Places: ports by name or UN/LOCODE, and positions in degrees."""

import re
import unicodedata
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from seaward.inputs.table import slug
from seaward.notices import suggest

_POSITION = re.compile(r"([+-]?\d+(?:\.\d*)?)(?:\s*,\s*|\s+)([+-]?\d+(?:\.\d*)?)")
# Today's or English names for ports that the list has under another.
_OTHER_NAMES = {"antwerp": "antwerpen", "busan": "pusan", "gothenburg": "segot"}


class Place(NamedTuple):
    name: str
    latitude: float
    longitude: float


class Port(NamedTuple):
    place: Place
    code: str
    country: str


def _key(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return slug(plain).replace("_", "")


@cache
def all_ports() -> tuple[Port, ...]:
    """The ports of the searoute package."""
    import searoute

    return tuple(
        Port(Place(port["name"], port["y"], port["x"]), port["port"], port["cty"].replace("_", " "))
        for _, port in searoute.setup_P().nodes(data=True)
    )


@cache
def _index() -> tuple[dict[str, list[Port]], dict[str, list[Port]]]:
    by_name, by_code = defaultdict(list), defaultdict(list)
    for port in all_ports():
        by_code[_key(port.code)].append(port)
        for suffix in ("", port.country, port.code[:2]):
            by_name[_key(port.place.name + suffix)].append(port)
    return dict(by_name), dict(by_code)


def _one_harbour(ports: list[Port]) -> bool:
    first = ports[0].place
    return all(
        abs(port.place.latitude - first.latitude) + abs(port.place.longitude - first.longitude)
        < 0.5
        for port in ports
    )


def find_place(text: str) -> Place:
    """A port, or "latitude longitude". Raises `ValueError` with what was expected."""
    if position := _POSITION.fullmatch(unicodedata.normalize("NFKC", text).replace("\u2212", "-")):
        latitude, longitude = float(position[1]), float(position[2])
        if abs(latitude) > 89 or not -180 <= longitude <= 360:
            raise ValueError(f"expected a latitude, then a longitude, in degrees; got {text!r}")
        return Place(f"{latitude:g} {longitude:g}", latitude, (longitude + 180) % 360 - 180)
    by_name, by_code = _index()
    key = _OTHER_NAMES.get(_key(text), _key(text))
    first, second = (by_code, by_name) if text.isupper() else (by_name, by_code)
    ports = first.get(key) or second.get(key)
    if not ports:
        raise ValueError(
            f"unknown port {text!r}{suggest(text, (port.place.name for port in all_ports()))}; "
            'expected a port name, a UN/LOCODE or "latitude longitude"'
        )
    if not _one_harbour(ports):
        options = ", ".join(
            f"{code} ({country}, at {place.latitude:.1f} {place.longitude:.1f})"
            for place, code, country in ports
        )
        raise ValueError(f"{text!r} names several ports: {options}; give a code or a position")
    return ports[0].place
