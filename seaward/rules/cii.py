"""The operational carbon intensity indicator and its rating (MARPOL Annex VI regulation 28)."""

from bisect import bisect_left
from math import inf
from typing import NamedTuple

from seaward.rules.ship_types import NotCovered, ShipType

EDITION = "MEPC.352(78), MEPC.353(78), MEPC.354(78); reductions MEPC.338(76) and MEPC.400(83)"
REDUCTION_PCT = dict(enumerate((0, 1, 2, 3, 5, 7, 9, 11, 13.625, 16.25, 18.875, 21.5), start=2019))
RATED_YEARS = range(2023, max(REDUCTION_PCT) + 1)

_BY_TONNAGE = ("vehicle_carrier", "roro_cargo", "roro_passenger", "cruise_ship")


class _Band(NamedTuple):
    """From a size up: the line a size^-c, with size held within limits, and the dd vector."""

    start: float
    a: float
    c: float
    boundaries: tuple[float, float, float, float]
    held: tuple[float, float] = (0, inf)


_CARGO, _CARS = (0.83, 0.94, 1.06, 1.19), (0.86, 0.94, 1.06, 1.16)
_SMALLER_LNG, _FERRY = (0.78, 0.92, 1.10, 1.37), (0.76, 0.92, 1.14, 1.30)
_HIGH_SPEED_FERRY = _Band(0, 4196, 0.460, _FERRY)
_BANDS: dict[ShipType, tuple[_Band, ...]] = {
    "bulk_carrier": (_Band(0, 4745, 0.622, (0.86, 0.94, 1.06, 1.18), (0, 279_000)),),
    "gas_carrier": (
        _Band(65_000, 14405e7, 2.071, (0.81, 0.91, 1.12, 1.44)),
        _Band(0, 8104, 0.639, (0.85, 0.95, 1.06, 1.25)),
    ),
    "tanker": (_Band(0, 5247, 0.610, (0.82, 0.93, 1.08, 1.28)),),
    "container_ship": (_Band(0, 1984, 0.489, (0.83, 0.94, 1.07, 1.19)),),
    "general_cargo": (_Band(20_000, 31948, 0.792, _CARGO), _Band(0, 588, 0.3885, _CARGO)),
    "refrigerated_cargo": (_Band(0, 4600, 0.557, (0.78, 0.91, 1.07, 1.20)),),
    "combination_carrier": (_Band(0, 5119, 0.622, (0.87, 0.96, 1.06, 1.14)),),
    "lng_carrier": (
        _Band(100_000, 9.827, 0, (0.89, 0.98, 1.06, 1.13)),
        _Band(65_000, 14479e10, 2.673, _SMALLER_LNG),
        _Band(0, 14779e10, 2.673, _SMALLER_LNG, (65_000, inf)),
    ),
    "vehicle_carrier": (
        _Band(30_000, 3627, 0.590, _CARS, (0, 57_700)),
        _Band(0, 330, 0.329, _CARS),
    ),
    "roro_cargo": (_Band(0, 1967, 0.485, (0.76, 0.89, 1.08, 1.27)),),
    "roro_passenger": (_Band(0, 2023, 0.460, _FERRY),),
    "cruise_ship": (_Band(0, 930, 0.383, (0.87, 0.95, 1.06, 1.16)),),
}


class RequiredCii(NamedTuple):
    reference: float
    required: float
    boundaries: tuple[float, ...]  # between A and B, and so on to E

    def rating(self, attained: float) -> str:
        """A value on a boundary takes the better grade."""
        return "ABCDE"[bisect_left(self.boundaries, attained)]


def capacity(ship_type: ShipType, deadweight_t: float, gross_tonnage: float) -> float:
    return gross_tonnage if ship_type in _BY_TONNAGE else deadweight_t


def attained_cii(co2_t: float, capacity: float, distance_nm: float) -> float:
    """g CO2 per tonne-mile, from all the fuel of a year."""
    return 1e6 * co2_t / (capacity * distance_nm)


def required_cii(
    ship_type: ShipType,
    deadweight_t: float,
    gross_tonnage: float,
    year: int,
    *,
    high_speed: bool = False,
) -> RequiredCii | NotCovered:
    if gross_tonnage < 5000:
        return NotCovered("ships under 5,000 GT are not covered")
    if year not in REDUCTION_PCT:
        return NotCovered(
            f"reductions are set for {min(REDUCTION_PCT)} to {max(REDUCTION_PCT)} only"
        )
    size = capacity(ship_type, deadweight_t, gross_tonnage)
    band = next(band for band in _BANDS[ship_type] if size >= band.start)
    if high_speed and ship_type == "roro_passenger":
        band = _HIGH_SPEED_FERRY
    reference = band.a * min(max(size, band.held[0]), band.held[1]) ** -band.c
    required = reference * (1 - REDUCTION_PCT[year] / 100)
    return RequiredCii(reference, required, tuple(required * d for d in band.boundaries))
