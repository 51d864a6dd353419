"""Okayama's drifting ship, two farms and tables, and OMRAT's worked example."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.drifting import estimate, towards
from tests.ships import config
from tests.validation import drift_cases as cases
from tests.validation.table import INFERRED, Row

THESIS = "Okayama"
_MISPRINTS = {0.9: "Misread from a normal table", 2.3: "Its table stops at 1e-15"}
_MISPRINTS[2.5] = _MISPRINTS[2.3]
_SHIP_CHANGES = {
    "a draught of 4.5 m, not 7": {"ship": {"draught_m": 4.5, "deadweight_t": 4000}},
    "no wave force": {"wave_drift": "none"},
    "waves wholly reflected": {"wave_drift": "total"},
    "the wind's bearing read as from": {"wind_to": 217.5},
}
_RUNS = 20_000
_FARM_CHANGES = {
    f"{_RUNS:,} runs a farm, as in the rows below": {},
    "steps of 15 s at most": {"drift": {"step_s": 15}},
    "its 184 m container ship": {"ship": config("ship", "container_184m")},
    "the current into the farm": {"drift": {"current_to_deg": 90}},
    "the current along its edge": {"drift": {"current_to_deg": 0}},
    "a start at service speed": {"drift": {"start_speed_kn": None}},
    "starts all round the boundary": {"drift": {"release": "boundary"}},
    "turbines a third as strong": {"turbine": {"strength_factor": 1 / 3}},
    "turbines three times as strong": {"turbine": {"strength_factor": 3}},
}


def _leeway(knots, bearing):
    north, east = np.subtract(towards(knots, bearing), towards(1.65, 175.3))
    return f"{np.hypot(north, east):.2f} kn, {np.degrees(np.arctan2(east, north)):.0f}°"


def _drifting_ship():
    knots, bearing = cases.observed_drift()
    cause = "It listed 32°, which is not modelled; draught and windage are assumed"
    yield Row(THESIS, "Drifting ship: speed, kn", 2.2, knots, INFERRED, cause)
    yield Row(THESIS, "Drifting ship: toward, °", "107", f"{bearing:.0f}", INFERRED, "The same")
    seen, found = (_leeway(*drift) for drift in ((2.2, 107), (knots, bearing)))
    yield Row(THESIS, "Drifting ship, less the current", seen, found, INFERRED, "The same")
    for name, change in _SHIP_CHANGES.items():
        ours = "{:.2f} kn, {:.0f}°".format(*cases.observed_drift(**change))
        yield Row(THESIS, f"Drifting ship, with {name}", "2.2 kn, 107°", ours, INFERRED)


def _plus_or_minus(found, key, unit, places):
    value, _, high = (figure / unit for figure in estimate(found, key))
    return f"{value:.{places}f} ± {high - value:.{places}f}"


def _two_farms():
    found, cause = cases.two_farms(), "Its ship, current, starts and strengths are not given"
    for quantity, theirs, key, unit in (
        ("hits, 5 MW over 2 MW", 0.61, "hits_ratio", 1),
        ("loss, 5 MW over 2 MW", 0.89, "loss_ratio", 1),
        ("loss per ship entering the 2 MW farm, ¥M", 21.53, "loss_per_entry", 1e6),
    ):
        ours, *interval = (figure / unit for figure in estimate(found, key))
        yield Row(THESIS, f"5,760 runs: {quantity}", theirs, ours, INFERRED, cause, interval)
        cause = "The same"
    for name, change in _FARM_CHANGES.items():
        drift = change.get("drift", {}) | {"trajectories": _RUNS}
        found = cases.two_farms(**change | {"drift": drift})
        ours = ", ".join(
            _plus_or_minus(found, key, unit, places)
            for key, unit, places in (
                ("hits_ratio", 1, 2),
                ("loss_ratio", 1, 2),
                ("loss_per_entry", 1e6, 1),
            )
        )
        yield Row(THESIS, f"Those three, with {name}", "0.61, 0.89, 21.53", ours, INFERRED)


def _tables(folder):
    entries = {widths: cases.entries_a_year(folder, widths) for widths in cases.TABLE_2_5}
    for widths, theirs in cases.TABLE_2_5.items():
        cause = _MISPRINTS.get(widths, "Read from a printed normal table")
        quantity = f"Table 2-5: chance of entering, {widths} lane widths off"
        yield Row(THESIS, quantity, theirs, entries[widths] / cases.TRAFFIC, cause=cause)
    for widths, (ships, turbines) in cases.TABLE_5_1.items():
        place, cause = f"Table 5-1, {1000 * widths:,.0f} m off", "As in table 2-5"
        yield Row(THESIS, f"{place}: ships entering a year", ships, entries[widths], cause=cause)
        lost = entries[widths] * 20 * cases.LOSS_PER_ENTRY / 8e8
        quantity = f"{place}: turbines' worth in 20 years, at its ¥21.53M a ship"
        yield Row(THESIS, quantity, turbines, lost, cause=cause)
    cause = "Its yen are 9/8 of what its own text and last column give"
    loss = entries[1.5] * 20 * cases.LOSS_PER_ENTRY / 1e6
    yield Row(THESIS, "Table 5-1, 1,500 m off: loss in 20 years, ¥M", 6.58, loss, cause=cause)


def rows(data):
    yield from _drifting_ship()
    yield from _two_farms()
    with TemporaryDirectory() as folder:
        yield from _tables(Path(folder))
        ours, *interval = cases.omrat_events(Path(folder), 1_000_000)
    quantity = "Groundings a year on one shoal, in straight drift"
    yield Row("OMRAT's manual", quantity, cases.OMRAT_EVENTS, ours, interval=interval)
