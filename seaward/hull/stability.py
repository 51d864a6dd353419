"""Blends' GZ curves, laden and in ballast, checked against the IMO's intact criteria."""

from typing import Any, NamedTuple

import jax
import numpy as np

from seaward.core.arrays import Matrix, Vector
from seaward.hull.design import USUAL_TYPE, HullDesign
from seaward.hull.rigging import Rigging
from seaward.kernels.arrays import pack
from seaward.kernels.constants import AIR_DENSITY, GRAVITY, WATER_DENSITY
from seaward.kernels.hull.heeling import HEELS_DEG, Erections, cross_curve
from seaward.kernels.hull.lines import blend
from seaward.rules import intact_stability as code
from seaward.ship.fit.checks import WORKING_WIND_M_S
from seaward.ship.topsides import blocks_on_deck
from seaward.ship.typical import TYPICAL

CONDITIONS = ("laden", "ballast")
IN_WORDS = ("laden", "in ballast")
LIGHT_KG, BALLAST_KG = 0.8, 0.35  # of the depth: usual centres of the lightweight and the ballast


class Criterion(NamedTuple):
    words: str
    unit: str
    places: int
    is_most: bool = False  # whether the limit is an upper one

    def show(self, value: float) -> str:
        return f"{value:.{self.places}f}{self.unit}"


CRITERIA = {
    "area_to_30": Criterion("the area under GZ to 30°", " m·rad", 3),
    "area_to_40": Criterion("the area under GZ to 40°", " m·rad", 3),
    "area_30_to_40": Criterion("the area under GZ from 30° to 40°", " m·rad", 3),
    "gz_beyond_30": Criterion("the greatest GZ at 30° or more", " m", 2),
    "heel_of_greatest_gz": Criterion("the heel of the greatest GZ", "°", 0),
    "gm": Criterion("GM", " m", 2),
    "storm_heel": Criterion("the steady heel in the storm", "°", 1, is_most=True),
    "storm_reserve": Criterion("area b over area a in the storm", "", 2),
    "sailing_heel": Criterion("the steady heel at the devices' full power", "°", 1, is_most=True),
    "sailing_reserve": Criterion("area b over area a at the devices' full power", "", 2),
}


class Curves(NamedTuple):
    """Cross curves and upright figures on (hull, condition), in m and m³. No device alters them."""

    kn: Matrix  # by heel too
    freeboard: Matrix  # likewise
    volume: Matrix
    km: Matrix
    waterline_length: Matrix
    draught: Matrix
    trim: Matrix
    kg: Matrix  # with no devices
    length_overall: Matrix
    beam: Matrix
    depth: Matrix

    def take(self, rows: Any) -> "Curves":
        return Curves(*(values[rows] for values in self))


class Verdict(NamedTuple):
    """The outcome on (hull, condition), in metres and degrees. `CRITERIA` is a last axis."""

    gz: Matrix  # by heel too
    kg: Matrix
    gm: Matrix
    storm_lever: Matrix
    sailing_lever: Matrix
    roll: Matrix
    roll_in_range: Matrix
    deck_edge: Matrix
    value: Matrix
    limit: Matrix

    @property
    def margin(self) -> Matrix:
        """The share of its limit by which each criterion is met; negative if it is not."""
        signs = np.where([criterion.is_most for criterion in CRITERIA.values()], -1, 1)
        return np.asarray(signs * (self.value - self.limit) / np.maximum(self.limit, 1e-6))

    @property
    def least_margin(self) -> Vector:
        return np.asarray(self.margin.min(axis=(-2, -1)))

    @property
    def passes(self) -> np.ndarray:
        return np.asarray(self.least_margin >= 0)

    def failures(self, hull: int) -> str:
        """Say which criteria one hull fails. The text is empty if she meets them all."""
        return failures_in_words(self.value[hull], self.limit[hull], self.margin[hull] >= 0)


def _against(criterion: Criterion, value: float, limit: float) -> str:
    found, allowed = criterion.show(value), criterion.show(limit)
    if found == allowed:  # by rounding
        found = f"just {'over' if criterion.is_most else 'under'} {found}"
    return f"{found} (at {'most' if criterion.is_most else 'least'} {allowed})"


def failures_in_words(values: Matrix, limits: Matrix, met: np.ndarray) -> str:
    """Describe the failed criteria of one hull, from arrays on (condition, criterion)."""
    sentences = []
    for condition, *row in zip(IN_WORDS, values, limits, met, strict=True):
        failed = [
            f"{c.words} is {_against(c, value, limit)}"
            for c, value, limit, passed in zip(CRITERIA.values(), *row, strict=True)
            if not passed
        ]
        if failed:
            sentences.append(f"{condition.capitalize()}, {'; '.join(failed)}.")
    return " ".join(sentences)


def cross_curves(design: HullDesign, weights: Matrix) -> Curves:
    """Heel each blend laden on an even keel, and at her ballast draught and trim."""
    keys, p, family = design.spec.stability, design.particulars, design.family
    blends = family.measure(weights)
    hull, ballast = blends.hull, design.ballast(blends)
    draught = np.column_stack([hull.draught, ballast.draught])
    trim = np.column_stack([np.zeros(len(weights)), ballast.trim])
    on_deck = pack(
        Erections,
        poop_length=keys.poop_length_ratio,
        forecastle_length=keys.forecastle_length_ratio,
        height=keys.erection_height_m,
        trunk_breadth=keys.trunk_breadth_ratio,
        trunk_height=keys.trunk_height_m,
    )
    # One hull at a time fits the cache, and compiles once for any number of them.
    found, overall, dtype = [], [], family.lines.y.dtype
    for row in zip(*(v.astype(dtype) for v in (weights, blends.shift, draught, trim)), strict=True):
        lines = blend(family.lines, row[0], row[1])
        found += [cross_curve(lines, on_deck, *at) for at in zip(row[2], row[3], strict=True)]
        overall.append(np.ptp(np.asarray(lines.x)))
    curve = jax.tree.map(
        lambda *parts: np.array(parts, float).reshape(*draught.shape, *parts[0].shape), *found
    )
    lightweight = 1000 * design.capacities(blends)["lightweight_t"]
    light = np.minimum(lightweight / (WATER_DENSITY * curve.volume[:, 1]), 1)
    in_ballast_kg = keys.ballast_kg_ratio or BALLAST_KG + (LIGHT_KG - BALLAST_KG) * light
    kg = np.column_stack([p["kg_ratio"] * hull.depth, in_ballast_kg * hull.depth])
    sizes = (np.column_stack([size, size]) for size in (overall, hull.beam, hull.depth))
    return Curves._make([*curve, draught, trim, kg, *sizes])


def _windage(design: HullDesign, curves: Curves) -> Matrix:
    """The ship's side area times its height above half the draught, with no devices [m³]."""
    keys, length, depth = design.spec.stability, curves.length_overall, curves.depth
    topsides = np.full(length.shape, TYPICAL[design.spec.type or USUAL_TYPE].topsides, object)
    blocks = blocks_on_deck(topsides, length, 0 * length)
    typical = sum(block.area for block in blocks)
    height = keys.deck_side_height_m or sum(b.area * b.height / 2 for b in blocks) / typical
    area = typical if keys.deck_side_area_m2 is None else keys.deck_side_area_m2
    side = length * (depth - curves.draught)
    return np.asarray(side * depth / 2 + area * (depth + height - curves.draught / 2))


def judge(design: HullDesign, curves: Curves, rigging: Rigging) -> Verdict:
    """Check hulls with their devices, whose weight takes the place of cargo or ballast.

    The weather criterion is applied twice: in the Code's storm with the devices stopped, and in
    the working wind with their whole force across the ship.
    """
    keys, rig = design.spec.stability, Rigging(*(np.asarray(v)[..., None] for v in rigging))
    mass, flooding = WATER_DENSITY * curves.volume, keys.flooding_angle_deg or 90.0
    kg = curves.kg + 1000 * rig.weight_t * (curves.depth + rig.weight_height - curves.kg) / mass
    gz, gm = curves.kn - kg[..., None] * np.sin(np.radians(HEELS_DEG)), curves.km - kg
    ship, deck = _windage(design, curves), curves.depth - curves.draught / 2
    wind = keys.working_wind_m_s or WORKING_WIND_M_S
    storm = code.WIND_PRESSURE_PA * (ship + rig.side_area * (deck + rig.side_height))
    sailing = code.WIND_PRESSURE_PA * (wind / code.WIND_SPEED_M_S) ** 2 * ship
    sailing = sailing + AIR_DENSITY / 2 * wind**2 * rig.force_area * (deck + rig.force_height)
    levers = storm / (GRAVITY * mass), sailing / (GRAVITY * mass)
    box = curves.waterline_length, curves.beam, curves.draught
    block = curves.volume / np.prod(box, axis=0)
    roll, in_range = code.roll_to_windward(*box, block, kg, gm, keys.bilge_keel_pct)
    deck_edge = code.first_rise(-curves.freeboard)
    checks = code.general_criteria(gz, gm, flooding)
    for name, lever in zip(("storm", "sailing"), levers, strict=True):
        both = code.weather_criterion(gz, lever, roll, deck_edge, flooding)
        checks[f"{name}_heel"], checks[f"{name}_reserve"] = both
    value, limit = (
        np.stack([np.broadcast_to(part, gm.shape) for part in parts], axis=-1)
        for parts in zip(*(checks[name] for name in CRITERIA), strict=True)
    )
    return Verdict(gz, kg, gm, *levers, roll, in_range, deck_edge, value, limit)
