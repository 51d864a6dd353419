"""A voyage's ports, its passages, and its miles inside the sulphur control areas."""

from typing import Any

import numpy as np
import xarray as xr

from seaward.chart.track import APPROACH
from seaward.core.geodesy import EARTH, to_degrees, to_points
from seaward.kernels.constants import NAUTICAL_MILE
from seaward.routing.route import Route
from seaward.rules.control_areas import YEAR, control_areas, share_inside
from seaward.studies.maps import USUAL_SHOAL_M, passage_marks


def facts_about(route: Route) -> dict[str, Any]:
    """Give what the summary and the map need to know of the route, to be stored as JSON."""
    whole, spec = route.berth_to_berth, route.settings
    corners = np.column_stack(to_degrees(whole.points)[::-1]).round(4)
    at_sea = np.flatnonzero(np.array(whole.channels) != APPROACH)
    first, last = at_sea[[0, -1]] if route.pilotage_nm else (0, len(corners) - 2)
    return {
        "ports": [
            {key: getattr(stop, key, None) or None for key in ("code", "country")}
            for stop in route.stops
        ],
        "labels": [stop.label for stop in route.stops],
        "approaches": [corners[: first + 1].tolist(), corners[last + 1 :].tolist()],
        "passage_marks": passage_marks(whole.points, whole.transits),
        "shoal_m": route.size.draught_m + spec.under_keel_m if route.size else USUAL_SHOAL_M,
        "control_area_year": spec.control_area_year,
        "control_area_price_ratio": spec.control_area_price_ratio,
    }


def port_of(facts: dict[str, Any], stop: int) -> dict[str, str | None]:
    """Give a stop's code and country. Runs of the first release stored neither."""
    return dict(facts["ports"][stop]) if "ports" in facts else {}


def label_of(facts: dict[str, Any], stop: int) -> str:
    return str(facts["labels"][stop] if "labels" in facts else facts["stops"][stop].name)


def year_of(facts: dict[str, Any]) -> int:
    return int(facts.get("control_area_year", YEAR))


def with_control_areas(results: xr.Dataset, facts: dict[str, Any]) -> xr.Dataset:
    """Add each step's miles inside the control areas, and each voyage's miles and fuel there."""
    north, east, course, miles, rate, hours = (
        results[f"step_{name}"].astype(float).load()
        for name in ("latitude", "longitude", "course", "distance", "fuel_rate", "hours")
    )
    steps = np.stack([x.values.reshape(-1, x.shape[-1]) for x in (north, east, course, miles)], 1)
    # The direct voyages of all departures share one track.
    seen: dict[bytes, int] = {}
    same = [seen.setdefault(row.tobytes(), number) for number, row in enumerate(steps)]
    distinct, track = np.unique(same, return_inverse=True)
    steps = steps[distinct]
    last_north, last_east, last_course, last_miles = steps[..., -1].T
    to_east, to_north, _ = EARTH.fwd(last_east, last_north, last_course, last_miles * NAUTICAL_MILE)
    points = to_points(np.c_[steps[:, 0], to_north], np.c_[steps[:, 1], to_east])
    inside = share_inside(points[:, :-1], points[:, 1:], control_areas(year_of(facts)))
    share = miles.copy(data=inside[track].reshape(miles.shape))
    return results.assign(
        step_control_area_distance=share * miles,
        control_area_distance=(share * miles).sum("step"),
        control_area_fuel=(share * rate * hours / 24).sum("step"),
    )


def fuel_costs(facts: dict[str, Any], means: dict[str, dict[str, float]]) -> dict[str, float]:
    """Give each voyage's cost, as tonnes of the fuel outside. Empty if all fuel has one price."""
    extra, inside = facts.get("control_area_price_ratio", 1) - 1, means["control_area_fuel_t"]
    return {name: fuel + extra * inside[name] for name, fuel in means["fuel_t"].items() if extra}
