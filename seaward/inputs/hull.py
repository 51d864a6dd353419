"""The settings of the hull study. docs/hull.md describes each key."""

from collections.abc import Mapping
from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from seaward.inputs.ship import ShipSpec
from seaward.inputs.spec import AsList, Fraction, Location, NonNegative, Positive, Spec, keyword
from seaward.rules.fuels import FuelName
from seaward.rules.ship_types import ShipType
from seaward.rules.tonnage import TonnageRule

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
MAX_HULLS = 2_000_000

Direction = Annotated[
    Literal["x", "y", "z", "-x", "-y", "-z"],
    BeforeValidator(lambda v: v.lower().removeprefix("+") if isinstance(v, str) else v),
]
Objective = Literal[
    "brake_power_kw",
    "co2_index",
    "gross_tonnage",
    "length_m",
    "lightweight_t",
    "wetted_area_m2",
    "deadweight_t",
    "gm_m",
    "hold_length_m",
]
MAXIMISED = ("deadweight_t", "gm_m", "hold_length_m")
Lcb = Annotated[float, Field(ge=-8, le=8)]
Text = Annotated[
    str, BeforeValidator(lambda v: " ".join(map(str, v)) if isinstance(v, list | tuple) else v)
]


class Placing(Spec):
    """How a parent is read. Set under `hull` for every parent, or under a parent for that one."""

    draught_m: Positive | None = None  # above the hull's lowest point
    depth_m: Positive | None = None
    length_m: Positive | None = None  # between perpendiculars
    beam_m: Positive | None = None  # of a form, or of offsets that are fractions
    aft_perpendicular_m: float | None = None  # in the file's own coordinate
    unit: Annotated[Literal["m", "cm", "mm", "ft", "in"], keyword()] | None = None
    scale: Annotated[tuple[Positive, ...], AsList] | None = None  # one, or length, beam, height
    forward: Direction | None = None
    up: Direction | None = None

    @model_validator(mode="after")
    def _can_be_placed(self) -> Self:
        if self.scale is not None and len(self.scale) not in (1, 3):
            raise ValueError("scale: expected one factor, or three for length, beam and height")
        if self.forward and self.up and self.forward[-1] == self.up[-1]:
            raise ValueError("forward and up: expected two different axes")
        return self

    @property
    def factors(self) -> tuple[float, ...]:
        """From the file's numbers to metres: along, across and up."""
        scale = self.scale or (1.0,)
        return tuple(METRES[self.unit or "m"] * s for s in scale * (3 // len(scale)))


class ParentSpec(Placing):
    name: Annotated[str, Field(min_length=1)] | None = None
    file: Location | None = None
    form: Annotated[Literal["coaster", "wigley"], keyword()] | None = None
    block_coefficient: Annotated[float, Field(ge=0.4, le=0.86)] | None = None
    lcb_pct: Lcb | None = None
    bulb_breadth_ratio: Annotated[float, Field(ge=0, le=0.4)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | PathLike) else value

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.file) == bool(self.form):
            raise ValueError("give a parent a file or a form, and not both")
        shaping = (self.block_coefficient, self.lcb_pct, self.bulb_breadth_ratio)
        if self.file and any(value is not None for value in shaping):
            raise ValueError(
                "block_coefficient, lcb_pct and bulb_breadth_ratio shape a form; a file is changed "
                "by scale, hull.displacement_t and hull.lcb_pct"
            )
        return self


class Bounds(Spec):
    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min is {self.min:g} and max is {self.max:g}, so nothing meets both")
        return self


class Constraints(Spec):
    """Bounds on columns of the summary."""

    length_m: Bounds | None = None
    beam_m: Bounds | None = None
    draught_m: Bounds | None = None
    block_coefficient: Bounds | None = None
    lcb_pct: Bounds | None = None
    displacement_t: Bounds | None = None
    deadweight_t: Bounds | None = None
    gross_tonnage: Bounds | None = None
    hold_length_m: Bounds | None = None
    gm_m: Bounds | None = None
    brake_power_kw: Bounds | None = None
    index_speed_kn: Bounds | None = None
    co2_saving_pct: Bounds | None = None
    min_block_by_beam: tuple[tuple[Positive, Fraction], ...] | None = None


class Search(Spec):
    method: Annotated[Literal["grid", "genetic"], keyword(ga="genetic")] = "grid"
    points: Annotated[int, Field(ge=2, le=MAX_HULLS)] | None = None  # along each edge of a grid
    population: Annotated[int, Field(ge=8, le=10_000)] = 32
    generations: Annotated[int, Field(ge=1, le=10_000)] = 32
    objectives: Annotated[tuple[Objective, ...], AsList, Field(min_length=1, max_length=3)] = (
        "brake_power_kw",
        "deadweight_t",
    )


class Trade(Spec):
    origin: Text
    destination: Text
    via: Annotated[tuple[Text, ...], AsList] = ()
    avoid: Annotated[tuple[Annotated[str, keyword()], ...], AsList] = ()
    days_at_sea: float = Field(gt=0, le=366)
    speed_kn: Positive | None = None  # by default the design speed
    hulls: Annotated[int, Field(ge=1, le=500)] = 8
    departures: Annotated[int, Field(ge=1, le=10_000)] = 48
    legs: Annotated[int, Field(ge=8, le=4096)] = 128


def _merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base) | dict(over)
    for key in base.keys() & over.keys():
        if isinstance(base[key], Mapping) and isinstance(over[key], Mapping):
            merged[key] = _merged(base[key], over[key])
    return merged


class HullSpec(Placing):
    name: Annotated[str, Field(min_length=1)] = "Blend"
    parents: Annotated[tuple[ParentSpec, ...], AsList, Field(min_length=1, max_length=64)]
    blend: Annotated[Literal["auto", "bilinear", "trilinear", "convex"], keyword()] = "auto"
    stations: Annotated[int, Field(ge=21, le=601)] = 121
    waterlines: Annotated[int, Field(ge=9, le=201)] = 33  # under water
    displacement_t: Positive | None = None  # held by shifting stations
    lcb_pct: Lcb | None = None  # set by shifting stations

    type: Annotated[ShipType, *ShipSpec.model_fields["type"].metadata] | None = None
    design_speed_kn: Annotated[float, Field(gt=0, le=45)] | None = None
    mcr_kw: Positive | None = None
    fuel: Annotated[FuelName, keyword(mgo="mdo", diesel="mdo")] = "mdo"
    sfc_main_g_kwh: Annotated[float, Field(ge=80, le=600)] | None = None
    sfc_auxiliary_g_kwh: Annotated[float, Field(ge=80, le=600)] | None = None
    shaft_efficiency: Fraction | None = None
    propeller_diameter_ratio: Annotated[float, Field(ge=0.2, le=1.1)] | None = None
    propeller_efficiency_ratio: Annotated[float, Field(ge=0.4, le=1)] | None = None

    hull_weight_t_m2: Positive | None = None  # times L (B + D)
    fixed_weight_t: NonNegative | None = None
    kg_ratio: Annotated[float, Field(gt=0, le=1.5)] | None = None  # over the depth
    superstructure_m3: NonNegative | None = None
    hold_length_ratio: Fraction | None = None
    tonnage_rule: Annotated[TonnageRule, keyword()] = "international"
    co2_baseline: Positive | None = None  # g CO2 a tonne-mile
    co2_target_pct: Annotated[float, Field(ge=0, lt=100)] = 16.0
    assumed: tuple[str, ...] = ()  # given values that are guesses, to be listed as estimated

    results_file: Annotated[tuple[Location, ...], AsList] | None = None
    wave_level: Annotated[Literal["michell", "holtrop"], keyword()] = "michell"
    search: Search = Search()
    constraints: Constraints = Constraints()
    short_list: Annotated[int, Field(ge=1, le=100)] = 5
    proposals: Annotated[int, Field(ge=0, le=50)] = 3
    trade: Trade | None = None

    @model_validator(mode="before")
    @classmethod
    def _start_from_family(cls, value: Any) -> Any:
        """A named family gives the defaults, unless the user brings parents of their own."""
        if not (isinstance(value, Mapping) and "family" in value):
            return value
        own = {key: inner for key, inner in value.items() if key != "family"}
        if not isinstance(value["family"], Mapping):
            raise ValueError(f"choose a family with family={value['family']}")
        return own if "parents" in own else _merged(value["family"], own)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        needed = {"bilinear": 4, "trilinear": 8}.get(self.blend, len(self.parents))
        if needed != len(self.parents):
            raise ValueError(
                f"a {self.blend} blend takes {needed} parents, not {len(self.parents)}; "
                "blend=convex takes any number"
            )
        if self.constraints.co2_saving_pct and not self.co2_baseline:
            raise ValueError("constraints.co2_saving_pct needs co2_baseline")
        if self.wave_level == "holtrop" and self.results_file:
            raise ValueError("wave_level=holtrop stands in for results; set results_file=null")
        if stray := [key for key in self.assumed if key not in type(self).model_fields]:
            raise ValueError(f"assumed: {', '.join(stray)} is not a key of hull")
        return self

    def placed_parents(self) -> list[ParentSpec]:
        """Each parent, with the common settings where it has none of its own."""
        return [
            parent.model_copy(
                update={
                    key: getattr(self, key)
                    for key in Placing.model_fields
                    if getattr(parent, key) is None
                }
            )
            for parent in self.parents
        ]
