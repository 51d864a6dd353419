"""The settings of the drift study. docs/drift.md describes each key."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from seaward.inputs.ship import ShipSpec
from seaward.inputs.spec import AsList, Location, NonNegative, Positive, Spec, keyword

Share = Annotated[float, Field(ge=0, le=1)]
Bearing = Annotated[float, Field(ge=0, le=360)]
Period = Annotated[float, Field(ge=0.1, le=10)]


def _rising(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if any(after[0] <= before[0] for before, after in pairwise(rows)):
        raise ValueError("expected rows in which the first value rises")
    return rows


CrushCurve = Annotated[
    tuple[tuple[Positive, Positive], ...], Field(min_length=1), AfterValidator(_rising)
]
SeaTable = Annotated[
    tuple[
        tuple[Positive, Annotated[float, Field(ge=0, le=20)], Annotated[float, Field(ge=1)]], ...
    ],
    Field(min_length=1),
    AfterValidator(_rising),
]


class TurbineSpec(Spec):
    """What is left out is estimated from the rated power."""

    foundation: Annotated[Literal["monopile", "caisson"], keyword(gravity="caisson")] = "monopile"
    rated_power_mw: Annotated[float, Field(ge=0.5, le=30)] | None = None
    cost: Positive | None = None  # of a total loss, in the farm's currency
    hub_height_m: Annotated[float, Field(ge=20, le=250)] | None = None
    rotor_diameter_m: Annotated[float, Field(ge=20, le=400)] | None = None
    diameter_m: Annotated[float, Field(ge=1, le=60)] | None = None  # at the waterline
    head_mass_t: Annotated[float, Field(ge=10, le=5000)] | None = None
    tower_mass_t: Annotated[float, Field(ge=10, le=10000)] | None = None
    tower_period_s: Period | None = None
    tower_yield_moment_mn_m: Positive | None = None
    foundation_mass_t: Annotated[float, Field(ge=10, le=100000)] | None = None
    foundation_period_s: Period | None = None
    foundation_strength_mn: Positive | None = None
    failure_tilt_deg: Annotated[float, Field(ge=0.1, le=45)] | None = None
    strength_factor: Annotated[float, Field(ge=0.01, le=100)] = 1.0


class GridSpec(Spec):
    """A rectangle of turbines about a centre, square with the compass."""

    latitude: Annotated[float, Field(ge=-85, le=85)]
    longitude: Annotated[float, Field(ge=-180, le=180)]
    rows: Annotated[int, Field(ge=1, le=100)]
    columns: Annotated[int, Field(ge=1, le=100)]
    north_m: Annotated[float, Field(ge=0, le=200_000)]
    east_m: Annotated[float, Field(ge=0, le=200_000)]


class FarmSpec(Spec):
    name: str | None = None
    file: Location | None = None  # replaces the grid
    grid: GridSpec | None = None
    crs: str | None = None
    check_position: bool = True
    water_depth_m: Annotated[float, Field(ge=2, le=100)] | None = None
    currency: Annotated[str, Field(min_length=1, max_length=8)] = "EUR"
    turbine: TurbineSpec = TurbineSpec()

    @model_validator(mode="after")
    def _has_turbines(self) -> Self:
        if not (self.file or self.grid):
            raise ValueError("give farm.file, or name a farm such as farm=square_2mw")
        return self


class RoseSpec(Spec):
    file: Location | None = None
    height_m: Annotated[float, Field(ge=2, le=300)] | None = None
    normalise: bool = False


class TrafficSpec(Spec):
    file: Annotated[tuple[Location, ...], AsList, Field(min_length=1)] | None = None
    ships: dict[str, ShipSpec] = Field(default_factory=dict)  # that a table of lanes may name
    breakdowns_per_year: NonNegative = 1.0  # of a ship's time at sea
    passenger_breakdowns_per_year: NonNegative = 0.1
    route_sigma_m: Positive = 1000.0  # of a fleet's ships about their routes
    ais_radius_km: Annotated[float, Field(ge=1, le=500)] = 60.0
    ais_gap_minutes: Annotated[float, Field(ge=1, le=360)] = 60.0
    ais_lane_width_m: Annotated[float, Field(ge=400, le=20000)] = 1500.0


class Repair(Spec):
    """The time to regain power: `shift_h` plus a lognormal or Weibull variable."""

    law: Annotated[Literal["lognormal", "weibull", "none"], keyword()] = "lognormal"
    shape: Positive = 0.95
    scale_h: Positive = 0.85
    shift_h: NonNegative = 0.2


class Anchor(Spec):
    success: Share = 0.7
    delay_h: NonNegative = 0.5
    deepest_draughts: Positive = 7.0


class Tug(Spec):
    distance_nm: NonNegative | None = None  # no tug unless this is given
    speed_kn: Positive = 12.0
    alert_h: NonNegative = 0.5
    connect_h: NonNegative = 1.0
    success: Share = 0.9


class Powered(Spec):
    causation: Share = 1.9e-4
    passenger_divisor: Annotated[float, Field(ge=1)] = 20.0
    check_interval_s: Positive = 180.0


class DriftSpec(Spec):
    trajectories: Annotated[int, Field(ge=100, le=50_000_000)] = 20_000
    fleet_trajectories: Annotated[int, Field(ge=100, le=200_000)] = 4000  # for each ship
    hours: Annotated[float, Field(gt=0, le=72)] = 12.0
    step_s: Annotated[float, Field(ge=0.5, le=120)] = 60.0
    release: Annotated[Literal["auto", "lanes", "boundary", "west_rows"], keyword()] = "auto"
    sampling: Annotated[Literal["importance", "plain"], keyword()] = "importance"
    start_speed_kn: Annotated[float, Field(ge=0, le=45)] | None = None
    compare: Annotated[tuple[FarmSpec, ...], AsList] = ()
    lifetime_years: Positive = 20.0
    tracks: Annotated[int, Field(ge=0, le=256)] = 40

    current_kn: Annotated[float, Field(ge=0, le=8)] = 0.0
    current_to_deg: Bearing | None = None  # by default every way equally
    sea_states: SeaTable | None = None  # wind m/s, significant height m and period s
    gusts: bool = True
    wave_groups: bool = True
    wave_drift: Annotated[Literal["ramp", "total", "none"], keyword()] = "ramp"
    wind_loads: Annotated[Literal["fujiwara", "blendermann"], keyword()] = "fujiwara"
    added_mass: Annotated[Literal["lewis", "clarke"], keyword()] = "lewis"
    cross_flow_coefficient: Annotated[float, Field(ge=0.2, le=5)] | None = None
    bow_crush: CrushCurve | None = None  # depth m and force MN
    side_crush: CrushCurve | None = None

    repair: Repair = Repair()
    anchor: Anchor = Anchor()
    tug: Tug = Tug()
    powered: Powered = Powered()
