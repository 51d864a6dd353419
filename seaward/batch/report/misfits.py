"""In every study, the headline names devices that do not fit."""

import json
from dataclasses import replace

import xarray as xr

from seaward.core.flags import ResultFlag
from seaward.ship.fit import DO_NOT_FIT
from seaward.store.layout import planned_notes
from seaward.studies.base import Summary

_NAMED = 3


def with_misfits(summary: Summary, results: xr.Dataset) -> Summary:
    """Add a warning to the headline, if any ship's devices do not fit her."""
    if "ship_flags" not in results or results["ship_flags"].dims != ("ship",):
        return summary
    names = results.get("trade_of", results["ship"]).values.tolist()
    reasons = {
        name: message
        for name, flags in zip(names, results["ship_flags"].values.tolist(), strict=True)
        if DO_NOT_FIT in flags
        for code, message in json.loads(flags)
        if code == DO_NOT_FIT
    }
    if of_route := dict(planned_notes(results)).get(DO_NOT_FIT):  # as a voyage has it
        reasons.setdefault(names[0], of_route)
    if not reasons:
        return summary
    first, more = list(reasons)[:_NAMED], max(len(reasons) - _NAMED, 0)
    whose = ", ".join(first) + f" and {more:,} more" * bool(more)
    notes = summary.notes
    if all(note.code != DO_NOT_FIT for note in notes + planned_notes(results)):
        message = " ".join(f"{name}: {reasons[name]}" for name in first)
        notes = [ResultFlag(DO_NOT_FIT, message), *notes]
    warning = f"The devices do not fit {whose}, so no figure with them can be reached."
    shown = summary.shown
    if "Ship" in shown:
        marked = shown["Ship"].map(lambda name: f"{name} (devices do not fit)")
        shown = shown.assign(Ship=shown["Ship"].mask(shown["Ship"].isin(list(reasons)), marked))
    parts = (warning, summary.headline) if summary.rests_on_devices else (summary.headline, warning)
    return replace(summary, headline=" ".join(parts), notes=notes, shown=shown)
