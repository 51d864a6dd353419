"""The report: one HTML file that needs no other, and makes no request."""

from collections import defaultdict
from importlib import import_module
from typing import Any

import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined

from seaward.report.cells import number, rows_of
from seaward.report.plots import house_style
from seaward.store.layout import planned_notes
from seaward.studies.base import Summary

# Flags that change what the headline means, and so stand beside it.
_ON_TOP = ("synthetic_weather", "wind_matrix_weather", "less_than_a_year", "own_wind_matrix")


def _methods(ships: list[dict[str, Any]]) -> dict[str, list[str]]:
    """Each method once, with the inputs it gave."""
    inputs: dict[str, dict[str, None]] = defaultdict(dict)
    for ship in ships:
        for key, estimate in ship["estimated"].items():
            inputs[estimate["method"]][key] = None
    return {method: list(keys) for method, keys in inputs.items()}


def render_page(summary: Summary, results: xr.Dataset, provenance: dict[str, Any]) -> str:
    study = results.attrs["seaward_study"]
    with house_style():
        plots = list(import_module(f"seaward.report.{study}").plots(summary, results))
    environment = Environment(
        loader=PackageLoader("seaward.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    ships = summary.document.get("ships") or [summary.document | {"flags": []}]
    return environment.get_template("page.html").render(
        study=study,
        summary=summary,
        basis=[note for note in planned_notes(results) if note.code in _ON_TOP],
        plots=plots,
        numeric=[dtype.kind in "fi" for dtype in summary.shown.dtypes],
        rows=rows_of(summary.shown, summary.places),
        ships=ships,
        methods=_methods(ships),
        provenance=provenance,
    )
