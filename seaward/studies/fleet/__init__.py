"""A fleet's EEDI and yearly fuel, with and without its wind devices."""

from seaward.studies.fleet.risk import compute, plan, summarise

SECTIONS: tuple[str, ...] = ("fleet", "device", "operation", "weather", "eedi", "seed")
SECTIONS += ("farm", "traffic", "rose", "drift", "rules", "prices")

__all__ = ["SECTIONS", "compute", "plan", "summarise"]
