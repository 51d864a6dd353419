"""A simulated voyage as named arrays in the units that users see, and the flags it raises."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from seaward.core.angles import direction_from_deg
from seaward.core.arrays import Arrays
from seaward.core.flags import ResultFlag
from seaward.core.geodesy import to_degrees
from seaward.kernels.constants import DAY, GRAVITY, HOUR, KNOT, NAUTICAL_MILE
from seaward.kernels.ship.flags import Flag
from seaward.routing.routing_ship import RoutingShip
from seaward.routing.simulation import Log
from seaward.ship.performance import FLAG_MEANINGS, FLAG_NAMES

AT_EDGE = (
    "the route runs along the edge of the corridor that is searched, so a better one may lie "
    "outside; try a `via` on that side"
)
POWER_VARIES = "the optimised voyage varies its power, to keep within the limits on waves and wind"
TOTALS = {
    "fuel": ("t", "fuel for main engine, ship's load and devices"),
    "hours": ("h", "duration"),
    "distance": ("nautical_mile", "distance over the ground"),
    "severity": ("1", "wave height or wind met, over the highest that the limits allow, at worst"),
}
DATA_QUALITY = {
    "wave_data_share": ("1", "share of the time with waves from the files"),
    "wind_filled": ("1", "share of the wind that was missing, and interpolated"),
    "current_missing": ("1", "share of the current that was missing, and taken as still"),
    "under_load_share": ("1", "share of the time under the engine's least load"),
    "unsettled": ("1", "1 if the iteration of times and weather did not converge"),
}
STEPS = {  # a step's position is that of its start
    "latitude": ("degrees_north", "latitude"),
    "longitude": ("degrees_east", "longitude"),
    "hours": ("h", "duration"),
    "distance": ("nautical_mile", "length"),
    "course": ("degree", "course over the ground"),
    "speed": ("knot", "speed through the water"),
    "brake_power": ("kW", "main engine brake power"),
    "device_thrust": ("kN", "forward force of the devices"),
    "fuel_rate": ("t day-1", "fuel for main engine, ship's load and devices"),
    "wind_speed": ("m s-1", "true wind at 10 m"),
    "wind_from": ("degree", "direction the wind comes from"),
    "wave_height": ("m", "significant wave height"),
    "current_speed": ("knot", "speed of the current"),
    "current_to": ("degree", "direction the current goes to"),
    "bow_acceleration": ("1", "vertical acceleration at the bow, root mean square, in g"),
    "deck_wetness": ("1", "share of waves that reach the deck at the bow"),
}


def totals_of(log: Log) -> Arrays:
    values = log.fuel / 1000, log.duration / HOUR, log.track.length.sum() / NAUTICAL_MILE, log.worst
    return dict(zip(TOTALS, map(np.asarray, values), strict=True))


def _steps(log: Log) -> Arrays:
    track, c, state = log.track, log.conditions, log.solution.state
    wind = np.asarray(log.met.wind)
    current = 0 * wind if log.met.current is None else np.asarray(log.met.current)
    acceleration, wetness = log.at_bow
    latitude, longitude = to_degrees(track.points[:-1])
    values = {
        "latitude": latitude,
        "longitude": longitude,
        "hours": log.seconds / HOUR,
        "distance": track.length / NAUTICAL_MILE,
        "course": np.degrees(track.course) % 360,
        "speed": log.solution.speed / KNOT,
        "brake_power": state.brake_power / 1000,
        "device_thrust": state.device_thrust / 1000,
        "fuel_rate": state.fuel_rate * DAY / 1000,
        "wind_speed": np.hypot(*wind),
        "wind_from": direction_from_deg(*wind),
        "wave_height": c.wave_height,
        "current_speed": np.hypot(*current) / KNOT,
        "current_to": direction_from_deg(*-current),
        "bow_acceleration": acceleration / GRAVITY,
        "deck_wetness": wetness,
        "leg": track.leg,
    }
    return {f"step_{name}": np.asarray(value) for name, value in values.items()}


def arrays_of(ship: RoutingShip, log: Log) -> Arrays:
    samples, flags = log.track.samples, log.flags
    quality = {
        "wave_data_share": log.mean(log.known_waves),
        "wind_filled": log.mean(samples.wind_filled),
        "current_missing": log.mean(samples.current_missing),
        "under_load_share": log.mean(
            (np.asarray(log.solution.state.brake_power) < 0.98 * ship.least_power)
            & ~log.track.rules.is_piloted
        ),
        "unsettled": not log.settled,
        "flagged_hours": [log.seconds[flags & flag.value > 0].sum() / HOUR for flag in Flag],
    }
    return totals_of(log) | _steps(log) | {k: np.asarray(v) for k, v in quality.items()}


def flags_met(voyages: xr.Dataset) -> Iterator[ResultFlag]:
    """Flag the limits that the ship met and the weather that was missing, with their shares.

    `voyages` holds `arrays_of` along `departure`. Over other dimensions the worst is reported.
    """
    hours = voyages["hours"].sum("departure")
    shares = (voyages["flagged_hours"].sum("departure") / hours).max(hours.dims).values
    for flag, share in zip(Flag, shares, strict=True):
        if share > 0:
            words = f"For up to {max(share, 0.001):.1%} of the time {FLAG_MEANINGS[flag]}."
            yield ResultFlag(FLAG_NAMES[flag], words)
    estimated = 1 - voyages["wave_data_share"]
    under_load = voyages.get("under_load_share", 0 * estimated)  # older runs have none
    for code, values, words in (
        ("under_least_load", under_load, "no speed keeps the engine at its least load"),
        ("waves_from_wind", estimated, "the waves are estimated from the wind"),
        ("wind_filled", voyages["wind_filled"], "the wind was missing, and was interpolated"),
        ("current_missing", voyages["current_missing"], "the current was missing, and left out"),
    ):
        if (share := float(values.mean("departure").max())) > 1e-6:
            yield ResultFlag(code, f"For up to {max(share, 0.001):.1%} of the time {words}.")


def flags_on_departures(found: dict[str, tuple[xr.DataArray, str]]) -> Iterator[ResultFlag]:
    """Flag each code whose mask is true anywhere, and count the departures on which it is."""
    for code, (mask, words) in found.items():
        count = mask.sizes["departure"]
        if number := int(mask.values.reshape(count, -1).any(axis=1).sum()):
            yield ResultFlag(code, f"On {number} of {count} departures {words}.")
