"""A fleet's EEDI and yearly fuel, with and without its wind devices."""

from seaward.studies.fleet.planning import plan
from seaward.studies.fleet.stages import compute
from seaward.studies.fleet.summary import summarise

SECTIONS = ("fleet", "device", "operation", "weather", "eedi", "rules", "prices", "seed")

__all__ = ["SECTIONS", "compute", "plan", "summarise"]
