"""The report: one HTML file that needs no other, and makes no request."""

import base64
import hashlib
import json
from collections import defaultdict
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import xarray as xr
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from seaward.batch.report.workbook import NAME as WORKBOOK
from seaward.core.flags import ResultFlag
from seaward.core.formatting import number, rows_of
from seaward.studies import find_study
from seaward.studies.base import OwnPage, Summary
from seaward.studies.flag_order import by_gravity
from seaward.studies.ship_records import read_records

if TYPE_CHECKING:
    from seaward.studies.plotting import Plot

_HERE = "seaward.batch.report"
# Beyond these the page stops growing. The run's other files have everything.
_MOST_READ = 4096  # ships, for the methods of estimating, if the summary does not list them
_MOST_ROWS, _MOST_RECORDS = 2000, 50
_TOTALS = ("Whole fleet", "Total", "All")  # a last row that stays last when the rest are sorted
# Flags that change what the headline means, and so stand beside it.
_ON_TOP = (
    "devices_do_not_fit",
    "synthetic_weather",
    "known_weather",
    "forecast_simulated",
    "limits_broken",
    "fails_stability",
    "weather_outlasted",
    "wind_matrix_weather",
    "less_than_a_year",
    "own_wind_matrix",
    "invented_prices",
    "example_prices",
    "example_costs",
    "few_hits",
    "uncalibrated",
    "calibration_borrowed",
)


def _on_top(summary: Summary) -> list[ResultFlag]:
    """The flags for the top of the page: the first of each kind."""
    first = {note.code: note for note in reversed(summary.notes)}
    return [first[code] for code in _ON_TOP if code in first]


def _methods(ships: list[dict[str, Any]]) -> dict[str, list[str]]:
    """List each method of estimating once, with the inputs that it estimated."""
    inputs: dict[str, dict[str, None]] = defaultdict(dict)
    for ship in ships:
        for key, estimate in ship["estimated"].items():
            inputs[estimate["method"]][key] = None
    return {method: list(keys) for method, keys in inputs.items()}


def _ships(summary: Summary, results: xr.Dataset) -> list[dict[str, Any]]:
    """Each ship's record. The summary's is preferred, since it has the flags of the results."""
    listed = summary.document.get("ships")
    if isinstance(listed, list) and all("estimated" in ship for ship in listed):
        return listed
    ships = read_records(results.isel(ship=slice(_MOST_READ), missing_dims="ignore"))
    return [s | {"flags": [n for n in s["flags"] if n not in summary.notes]} for s in ships]


def _plots(summary: Summary, results: xr.Dataset) -> list["Plot"]:
    if summary.page:  # which is drawn in the browser
        return []
    study = results.attrs["seaward_study"]
    if study != "campaign" and not find_study(study).USES_MATPLOTLIB:
        return list(find_study(study).plots(summary, results))
    from seaward.batch.report import campaign
    from seaward.studies.plotting import house_style

    draw = campaign.plots if study == "campaign" else find_study(study).plots
    with house_style():
        return list(draw(summary, results))


def _as_json(data: dict[str, Any]) -> str:
    """JSON that cannot close the element in which it stands."""
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return text.replace("<", "\\u003c")


def render_page(summary: Summary, results: xr.Dataset, provenance: dict[str, Any]) -> str:
    own = summary.page or OwnPage(_HERE, {})
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package, ".") for package in (own.package, _HERE)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "rows": rows_of}
    ships = [] if summary.page else _ships(summary, results)
    scripts = [files(_HERE) / "page.js", *(files(own.package) / name for name in own.scripts)]
    script = "".join(one.read_text(encoding="utf-8") for one in scripts)
    template = environment.get_template("report.html" if summary.page else "page.html")
    return template.render(
        script=script,  # the page's policy lets this run, and no other
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        own=own.values,
        data=_as_json(own.data) if own.data else "",
        most_rows=_MOST_ROWS,
        totals=_TOTALS,
        exports=sorted({WORKBOOK, *("".join(name.partition("/")[:2]) for name in summary.files)}),
        study=results.attrs["seaward_study"],
        summary=summary,
        basis=_on_top(summary),
        notes=list(dict.fromkeys([*by_gravity(summary.notes), *summary.notes])),
        plots=_plots(summary, results),
        ships=ships[:_MOST_RECORDS],
        ship_count=len(summary.document.get("ships", ships) if len(ships) == _MOST_READ else ships),
        methods=_methods(ships),
        provenance=provenance,
    )
