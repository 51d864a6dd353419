"""What went wrong on the voyages: the departures to set aside, and the flags."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from seaward.core.flags import ResultFlag
from seaward.routing.log import AT_EDGE, POWER_VARIES, flags_met, flags_on_departures
from seaward.routing.simulation import LATE


def outlasting(results: xr.Dataset) -> list[ResultFlag]:
    """Flag a voyage at the default speed that ends a little after the weather does."""
    over = float(results["hours"].max() - results["weather_hours"].min())
    if "spare_hours" not in results.attrs or not over > 0:
        return []
    message = (
        f"The weather ends {over:.1f} h before she arrives, and its last field is used for that "
        "time. Give more weather for a firm answer."
    )
    return [ResultFlag("weather_outlasted", message)]


def failed_departures(results: xr.Dataset, least_time: bool) -> dict[int, str]:
    """Give the reason for each departure that is late or passes a seakeeping limit."""
    ways = results[["hours", "severity"]].sel(way=["direct", "routed"]).load()
    longest, asked = ways["hours"].max(("rig", "way")).values, results["asked_hours"].values[:, 0]
    worst, left = (
        ways["severity"].sel(way="routed").max("rig").values,
        results["weather_hours"].values + results.attrs.get("spare_hours", 0),
    )
    reasons = {}
    for i in range(len(asked)):
        if longest[i] > left[i] * (1 + LATE):
            reasons[i] = f"it takes {longest[i]:.0f} h, and the weather ends after {left[i]:.0f} h"
        elif longest[i] > asked[i] * (1 + LATE) and not least_time:
            reasons[i] = (
                f"the engine cannot make {asked[i]:.0f} h in this weather; "
                f"voyage.hours={np.ceil(longest[i]):.0f} would be enough"
            )
        elif worst[i] > 1:
            reasons[i] = (
                "no route was found within the limits on waves and wind; the best meets "
                f"{worst[i]:.2f} times what they allow. Leave at another time, allow more hours, "
                "or raise seamanship.max_wind_m_s or the limits in seakeeping"
            )
    return reasons


def flags_of(kept: xr.Dataset, facts: dict[str, Any]) -> Iterator[ResultFlag]:
    """Flag what happened on the voyages that affects the figures."""
    rough, fixed = kept["severity"] > 1, facts["objective"] == "fuel"
    # In the least time the engine is at its limit by choice, and no speed was asked for.
    yield from (flag for flag in flags_met(kept) if fixed or flag.code != "speed_reduced")
    asked = kept["asked_hours"] if fixed else np.inf
    found = {
        "direct_retimed": (
            kept["retimed"] > 0,
            "the direct voyage varies its speed, to keep within the limits on waves and wind",
        ),
        "direct_over_limits": (
            rough.sel(way="direct"),
            "the direct voyage passes the limits on waves or wind; the optimised one keeps within "
            "them, and so may cost more",
        ),
        "arrival_put_back": (
            (kept["asked_hours"] > facts["hours"] * (1 + LATE))
            & (fixed and not facts.get("power_kw")),
            "the engine cannot hold the speed on the direct route, so all the voyages take longer",
        ),
        "arrives_early": (
            (kept["hours"] < asked * (1 - LATE)) & fixed,
            "a voyage arrives early even at seamanship.least_load or voyage.min_speed_kn",
        ),
        "unsettled": (kept["unsettled"] > 0, "the iteration of times and weather did not converge"),
    }
    if "at_edge" in kept:
        found["power_varies"] = kept["power_varies"] > 0, POWER_VARIES
        found["corridor_edge"] = kept["at_edge"] > 0, AT_EDGE
    if "forecast" in kept["way"]:
        delay = (kept["hours"] - asked).sel(way="forecast")
        found["forecast_late"] = (
            (kept["hours"] > asked * (1 + LATE)).sel(way="forecast"),
            f"a voyage on forecasts arrives late, by up to {float(delay.max()):.1f} h",
        )
        found["forecast_over_limits"] = (
            rough.sel(way="forecast"),
            "a voyage on forecasts meets waves or wind over the limits",
        )
    if "given" in kept["way"]:
        late = (kept["hours"] > asked * (1 + LATE)).sel(way="given")
        found["given_late"] = late, "the given route cannot be sailed in time"
        found["given_over_limits"] = (
            rough.sel(way="given"),
            "the given route passes a limit on waves or wind",
        )
    yield from flags_on_departures(found)
