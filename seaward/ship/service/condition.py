"""From the particulars of ships in service to the kernels' model of them.

A ship is modelled in service if she has a `sailing_draught_m`, and on trial if she has none.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from seaward.core.arrays import Vector
from seaward.inputs.particulars import Particulars
from seaward.inputs.ship_service import LEGS
from seaward.kernels.arrays import pack_on_host
from seaward.kernels.by_ship import by_ship, either, on_host, take
from seaward.kernels.ship.added_resistance import SeakeepingForm
from seaward.kernels.ship.model import ShipModel
from seaward.kernels.ship.service import Condition, Form, in_condition, seakeeping_at
from seaward.ship import propulsion
from seaward.ship.columns import FleetParticulars

P = TypeVar("P", bound=Particulars | FleetParticulars)
T = TypeVar("T")

_USUAL_PITCH, _USUAL_AREA = 0.8, 0.55  # for the roughness of a propeller with its own curves


def in_service(p: FleetParticulars) -> np.ndarray:
    """Which ships are modelled in service."""
    return np.asarray(np.isfinite(p["sailing_draught_m"]))


def rise_m(p: Particulars | FleetParticulars) -> Any:
    """How much higher than at the summer draught each ship floats."""
    return np.nan_to_num(p["draught_m"] - p.values.get("sailing_draught_m", np.nan))


def device_factor(p: Particulars | FleetParticulars) -> Any:
    """Each ship's own factor on her devices, which is 1 on trial."""
    sailing, own = (p.values.get(key, np.nan) for key in ("sailing_draught_m", "device_factor"))
    return np.where(np.isfinite(sailing + own), own, np.ones_like(p["draught_m"]))


def only_in_service(p: FleetParticulars, key: str, otherwise: float) -> Vector:
    """A column, with a neutral value for ships that lack it or are on trial."""
    return np.where(in_service(p) & np.isfinite(p[key]), p[key], otherwise)


def on_trial(p: P) -> P:
    """Change a copy of some particulars so that the ships are modelled on trial."""
    p.values.pop("sailing_draught_m", None)
    p.methods.pop("sailing_draught_m", None)
    return p


def returning(p: FleetParticulars) -> FleetParticulars:
    """The same ships at the draught and trim of their way back."""
    back = p.take()
    for out_key, back_key in zip(LEGS[0][1:], LEGS[1][1:], strict=True):
        back.give(out_key, p[back_key], in_service(p))
    return back


def is_same_both_ways(p: FleetParticulars) -> bool:
    """Whether every ship comes back at the draught and trim at which she went out."""
    same = [p[out] == p[back] for out, back in zip(LEGS[0][1:], LEGS[1][1:], strict=True)]
    return bool(np.all(np.all(same, axis=0) | ~in_service(p)))


def form_of(p: FleetParticulars) -> Form:
    """The shapes of hull and propeller, with a leading ship axis."""
    shape = (
        np.nan_to_num(p.pitch_ratio, nan=_USUAL_PITCH),
        np.nan_to_num(p.blade_area_ratio, nan=_USUAL_AREA),
    )
    return Form(propulsion.hull_form(p), *shape, p.propeller_blades)  # type: ignore[arg-type]


def ballast_share(draught_m: Any, summer_m: Any, ballast_m: Any) -> Any:
    """How far a draught lies from the summer draught (0) towards that in ballast (1)."""
    return np.clip((summer_m - draught_m) / np.maximum(summer_m - ballast_m, 1e-3), 0, 1)


def condition_of(p: FleetParticulars) -> Condition:
    """The state of ships in service, with a leading ship axis."""
    draught, laden = p["sailing_draught_m"], only_in_service(p, "laden_resistance_factor", 1.0)
    ballast = np.where(
        np.isnan(p["ballast_resistance_factor"]), laden, p["ballast_resistance_factor"]
    )
    lighter = np.nan_to_num(ballast_share(draught, p.draught_m, p["ballast_draught_m"]))
    return pack_on_host(
        Condition,
        draught=draught,
        trim=p["sailing_trim_m"],
        resistance_factor=laden + lighter * (ballast - laden),
        hull_roughness=1e-6 * p["hull_roughness_um"],
        fouling=p["fouling_pct_per_year"] / 100 * p["years_since_docking"],
        blade_roughness=1e-6 * p["propeller_roughness_um"],
        wave_factor=only_in_service(p, "wave_resistance_factor", 1.0),
    )


def _where_in_service(p: FleetParticulars, kernel: Callable[..., T], trial: T, *more: Any) -> T:
    """Apply a kernel to the ships in service, and leave the others exactly as they are."""
    ships = on_host((trial, *more))
    return either(
        in_service(p),
        lambda rows: by_ship(kernel, *take(ships, rows)),
        lambda rows: take(ships[0], rows),
    )


def floating_form(p: FleetParticulars, summer: SeakeepingForm) -> SeakeepingForm:
    """The form for the wave formulas, at the draught at which each ship sails."""
    if not in_service(p).any():
        return summer
    return _where_in_service(
        p, seakeeping_at, summer, propulsion.hull_form(p), p["sailing_draught_m"]
    )


def put_in_service(p: FleetParticulars, trial: ShipModel) -> ShipModel:
    """The models of these ships as they sail, from those of their trial."""
    if not in_service(p).any():
        return trial
    return _where_in_service(p, in_condition, trial, form_of(p), condition_of(p))
