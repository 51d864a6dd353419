"""A ship's EEDI and EEXI with and without the wind credit, for the studies that give them."""

from seaward.studies.eedi_stage.assessing import assess, calm_power_kw
from seaward.studies.eedi_stage.layout import CALM_POWER, EDITIONS, VARIABLES, known
from seaward.studies.eedi_stage.reading import read_assessments, stated_settings
from seaward.studies.eedi_stage.settings import EediInputs, prepare, read_inputs, settings_notes

__all__ = [
    "CALM_POWER",
    "EDITIONS",
    "VARIABLES",
    "EediInputs",
    "assess",
    "calm_power_kw",
    "known",
    "prepare",
    "read_assessments",
    "read_inputs",
    "settings_notes",
    "stated_settings",
]
