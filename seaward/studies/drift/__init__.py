"""How often ships hit a wind farm's turbines, adrift or under power, and what it costs."""

from seaward.studies.drift.planning import plan
from seaward.studies.drift.stages import compute
from seaward.studies.drift.summary import summarise

SECTIONS = ("farm", "traffic", "rose", "drift", "weather", "ship", "device", "operation", "seed")

__all__ = ["SECTIONS", "compute", "plan", "summarise"]
