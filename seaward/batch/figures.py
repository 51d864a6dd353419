"""The single numbers of a summary, by which two runs of a study are compared."""

from collections.abc import Mapping
from typing import Any

# The first few say most. A study or a figure that is not here is compared all the same.
MAIN: dict[str, tuple[str, ...]] = {
    "fleet": (
        *("total.fuel_saving_t", "total.saving_pct", "total.attained_eedi", "total.npv"),
        *("total.co2_saving_t", "total.ships_meeting_eedi"),
    ),
    "eedi": ("wind_credit_kw", "attained_eedi", "required_eedi", "attained_eexi"),
    "voyage": tuple(
        f"fuel_t.{way}" for way in ("wind_routed", "wind_direct", "plain_routed", "plain_direct")
    ),
    "turbine": ("net_capacity_factor.sector_managed", "net_capacity_factor.nominal"),
    "hull": ("chosen.brake_power_kw", "chosen.deadweight_t", "chosen.co2_index", "feasible"),
    "drift": ("annual_hits", "annual_loss", "hits_per_entry", "loss_per_entry"),
}
_NOT_RESULTS = ("seaward_format", "changes", "work")


def figures(document: Mapping[str, Any], prefix: str = "") -> dict[str, float]:
    """Every number that is in no list, by its dotted key."""
    found: dict[str, float] = {}
    for key, value in document.items():
        if isinstance(value, dict) and key not in _NOT_RESULTS:
            found |= figures(value, f"{prefix}{key}.")
        elif type(value) in (int, float) and key not in _NOT_RESULTS:
            found[prefix + key] = value
    return found
