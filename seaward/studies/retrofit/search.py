"""The stages of the search: sail every option once, pick finalists, and assess those in full."""

from typing import Any

import numpy as np
import xarray as xr
from jaxtyping import Int

from seaward.core.arrays import Arrays
from seaward.core.variables import Variable, axis
from seaward.inputs.retrofit import RetrofitSpec
from seaward.inputs.uncertainty import UncertaintySpec
from seaward.store.layout import Stage
from seaward.studies.assessment import route_weather, stages
from seaward.studies.assessment.refits import sail_refits
from seaward.studies.assessment.response import (
    QUANTITIES,
    Design,
    Refits,
    assess_refits,
    quantities,
    responses,
)
from seaward.studies.assessment.trades import Inputs
from seaward.studies.assessment.voyages import Sailings
from seaward.studies.retrofit.appraisal import appraise, choose, eligible, settings_of
from seaward.studies.retrofit.offers import placed
from seaward.weather import Weather, WindClimate

SCREEN = "screen"

_SHIPS_A_SHARD = 8
_FOR_A_BUDGET = 2  # further finalists: the solver's choice, and the best return on the money
_OPTION, _FINALIST = ("ship", "option"), ("ship", "finalist")
_SCREENED = (
    Variable("option_saved", _OPTION, "t", "fuel saved on a mean voyage, with median inputs"),
    Variable("option_credit", _OPTION, "kW", "f_eff P_eff in the EEXI, with median inputs"),
)
_LISTED = (
    Variable(
        "finalist_option", ("search", "vessel", "finalist"), "1", "along option, or -1", "int16"
    ),
)
_VERIFIED = (
    Variable("finalist_response", (*_FINALIST, "point", "quantity"), "", "as `quantity` says"),
    Variable(
        "finalist_saved", (*_FINALIST, "departure"), "t", "saved on a voyage, with default inputs"
    ),
    Variable("finalist_credit", _FINALIST, "kW", "f_eff P_eff in the EEXI, with default inputs"),
    Variable("finalist_eexi", _FINALIST, "g t-1 nautical_mile-1", "attained EEXI, likewise"),
    Variable("finalist_flagged", (*_FINALIST, "flag"), "1", "share of the time under each flag"),
)


def known(spec: RetrofitSpec, uncertainty: UncertaintySpec) -> xr.Dataset:
    finalists = spec.finalists + _FOR_A_BUDGET * (spec.budget is not None)
    found = Design(uncertainty).known()
    return found.assign_coords(
        search=axis("search", [0], "1", "the one search, which spans the fleet"),
        finalist=axis("finalist", np.arange(finalists), "1", "place on the short list"),
    ).assign_attrs(retrofit=spec.model_dump_json(exclude={"catalogue"}))


def _refits(inputs: Inputs, part: slice, stored: xr.Dataset, trade: Any, option: Any) -> Refits:
    """`trade` counts from the start of the shard."""
    models, vessels = inputs.by_stage[SCREEN][part], stored["ship_vessel"][part].values
    x_m, y_m = (stored[name][vessels].values.astype(float) for name in ("fit_x_m", "fit_y_m"))
    product = stored["option_product"].values
    outfits = [
        placed(models[i][product[o]], x_m[i, o], y_m[i, o])
        for i, o in zip(trade.tolist(), option.tolist(), strict=True)
    ]
    v_ref_kn = stored["eexi_v_ref"][part].values.astype(float)
    return Refits(inputs.ships[part], Sailings.of(stored, part), v_ref_kn, trade, outfits)


def _screen(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    fits = stored["fit_ok"][stored["ship_vessel"][part].values].values > 0
    found = np.full((*fits.shape, len(QUANTITIES)), np.nan)
    if fits.any():
        refits = _refits(inputs, part, stored, *np.nonzero(fits))
        medians = Design.of(stored).variation([0])
        found[fits] = assess_refits(inputs, refits, medians, rough=True)[:, 0]
    saved, credit = (found[..., QUANTITIES.index(name)] for name in ("saved_fuel", "credit"))
    return {"option_saved": saved, "option_credit": credit}


def _best_of(merit: np.ndarray, among: Any = True) -> np.ndarray:
    """Mark each ship's option of highest merit, among some."""
    merit = np.where(among & np.isfinite(merit), merit, -np.inf)
    return np.asarray((np.arange(len(merit))[:, None] == merit.argmax(axis=0)) & (merit > -np.inf))


def short_list(stored: xr.Dataset) -> Int[np.ndarray, "vessel finalist"]:
    """Pick each ship's finalists, from the screened options.

    They are the choice for the whole fleet, her best rotors and her best other device, with a
    budget her best return on the money, and then the next best by value.
    """
    found, spec = appraise(stored, verified=False), settings_of(stored)
    npv, is_rotor = found.figures["npv"], stored["fit_kind"].values[:, None] == "rotor"
    allowed = eligible(found.figures, spec)
    merit = npv - ~allowed * (np.ptp(np.nan_to_num(npv)) + 1)
    priority = 4 * (np.arange(len(npv))[:, None] == choose(found, spec, allowed).chosen)
    priority = priority + 2 * (_best_of(merit, is_rotor) | _best_of(merit, ~is_rotor))
    if spec.budget is not None:
        priority = priority + _best_of(npv / found.figures["cost"], allowed & (npv > 0))
    order = np.lexsort((-np.nan_to_num(merit, nan=-np.inf), -priority), axis=0)
    order = np.where(np.isfinite(np.take_along_axis(npv, order, 0)), order, -1)
    count = stored.sizes["finalist"]
    return np.pad(order.T, ((0, 0), (0, count)), constant_values=-1)[:, :count]


def _list(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    return {"finalist_option": short_list(stored)[None]}


def _verify(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    options = stored["finalist_option"][0, stored["ship_vessel"][part].values].values
    listed = options >= 0
    arrays = {
        one.name: np.full((len(options), *(stored.sizes[dim] for dim in one.dims[1:])), np.nan)
        for one in _VERIFIED
    }
    if not listed.any():
        return arrays
    refits = _refits(inputs, part, stored, np.nonzero(listed)[0], options[listed])
    fitted = refits.fleet[refits.trade].with_outfits(refits.outfits)
    voyages = sail_refits(inputs, refits.fleet, refits.sailings, refits.trade, refits.outfits)
    calm_kw, design = stored["calm_power"][part].values[refits.trade], Design.of(stored)
    indices = stages.official_indices(inputs, fitted, calm_kw)
    # With nothing uncertain, the design's one point is the default inputs.
    by_default = quantities(voyages, indices["eexi_wind_credit"])[:, None]
    plain, wind = voyages["voyage_fuel"].mean(axis=2).swapaxes(0, 1)
    flagged, hours = (voyages[f"voyage_{x}"][:, 1].sum((1, 2)) for x in ("flagged_hours", "hours"))
    for name, values in {
        "response": responses(inputs, refits, design) if design.names else by_default,
        "saved": plain - wind,
        "credit": indices["eexi_wind_credit"],
        "eexi": indices["attained_eexi"],
        "flagged": flagged / hours[:, None],
    }.items():
        arrays[f"finalist_{name}"][listed] = values
    return arrays


def stages_of(weather: Weather | WindClimate | None) -> tuple[Stage, ...]:
    """Only the screening is the same at any prices, so only it is shared between runs."""
    needs = ("eedi", *route_weather.if_planned(weather))
    reads = (*stages.VOYAGE_KEYS, "uncertainty", "retrofit.catalogue", "fleet.devices")
    return (
        Stage(
            SCREEN,
            "ship",
            2 * _SHIPS_A_SHARD,
            _SCREENED,
            _screen,
            needs,
            reads,
            compiled_share=0.55,
        ),
        Stage("short_list", "search", 1, _LISTED, _list, (SCREEN, "voyages")),
        Stage(
            "verify",
            "ship",
            _SHIPS_A_SHARD,
            _VERIFIED,
            _verify,
            ("short_list",),
            compiled_share=0.62,
        ),
    )
