"""The settings of a run. docs/configuration.md describes each key."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from seaward.inputs.device import DeviceSpec
from seaward.inputs.drift.settings import DriftSpec, FarmSpec, RoseSpec, TrafficSpec
from seaward.inputs.hull import HullSpec
from seaward.inputs.notation import DateOrder
from seaward.inputs.ship import ShipSpec, Speed
from seaward.inputs.spec import AsList, Fraction, Location, Moment, NonNegative, Positive, Spec
from seaward.inputs.table import DecimalMark
from seaward.inputs.turbine import TurbineStudySpec
from seaward.inputs.uncertainty import UncertaintySpec
from seaward.inputs.voyage import SeakeepingSpec, VoyageSpec
from seaward.rules.fuels import FuelName

WindSpeed = Annotated[float, Field(ge=0, le=60)]
WaveHeight = Annotated[float, Field(ge=0, le=20)]


class Runner(Spec):
    name: Literal["threads", "dask", "inline"] = "threads"
    workers: Annotated[int, Field(ge=1)] = 2
    address: str | None = None  # of a Dask scheduler

    @model_validator(mode="after")
    def _is_a_schedulers(self) -> Self:
        if self.address and self.name != "dask":
            raise ValueError("address needs runner=dask")
        if self.address and not re.fullmatch(r"(tcp|tls)://[\w.:\[\]-]+:\d+", self.address):
            raise ValueError("expected an address such as tcp://scheduler:8786")
        return self


class Compute(Spec):
    device: Literal["auto", "cpu", "gpu"] = "auto"
    precision: Literal["float32", "float64"] = "float32"
    shard_size: Annotated[int, Field(ge=1)] | None = None


class FileFormat(Spec):
    encoding: str | None = None
    decimal: DecimalMark = "auto"
    dates: DateOrder = "auto"


class Operation(Spec):
    """How ships are sailed, and the air and sea they sail in."""

    max_engine_load: Annotated[float, Field(ge=0.1, le=1.1)] = 1.0
    max_rudder_deg: Annotated[float, Field(gt=0, le=35)] = 20.0
    max_heel_deg: Annotated[float, Field(gt=0, le=30)] = 8.0
    wind_exponent: Annotated[float, Field(ge=0, le=0.4)] = 1 / 9
    short_crested: bool = True


class WeatherSpec(Spec):
    file: Annotated[tuple[Location, ...], AsList, Field(min_length=1)] | None = None
    start: Moment | None = None
    end: Moment | None = None
    synthetic: bool = False


class SeaState(Spec):
    wind_speed_m_s: WindSpeed
    wave_height_m: WaveHeight
    wave_period_s: Positive


class PerformanceSpec(Spec):
    speeds_kn: Annotated[tuple[Speed, ...], AsList, Field(min_length=1)] | None = None
    angle_step_deg: Annotated[float, Field(ge=1, le=90)] = 15.0
    wave_offsets_deg: Annotated[tuple[float, ...], AsList, Field(min_length=1)] = (0.0,)
    sea_states: tuple[SeaState, ...] = ()
    wind_speeds_m_s: Annotated[tuple[WindSpeed, ...], AsList] = ()
    wave_heights_m: Annotated[tuple[WaveHeight, ...], AsList] = ()
    wave_periods_s: Annotated[tuple[Positive, ...], AsList] = ()

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        if not (self.sea_states or self.wind_speeds_m_s):
            raise ValueError("give sea_states or wind_speeds_m_s")
        if bool(self.wave_heights_m) != bool(self.wave_periods_s):
            raise ValueError("give wave_heights_m and wave_periods_s together")
        if self.wave_heights_m and not self.wind_speeds_m_s:
            raise ValueError("wave_heights_m needs wind_speeds_m_s")
        if len(self.wind_speeds_m_s) * len(self.wave_heights_m) * len(self.wave_periods_s) > 10**6:
            raise ValueError("expected at most 1,000,000 sea states")
        return self


class EediSpec(Spec):
    force_matrix: Location | None = None
    power_matrix: Location | None = None
    wind_matrix: Location | None = None
    wind_class_speed: Literal["mid", "upper", "lower"] = "mid"
    v_ref_kn: Speed | None = None
    eta_d: Fraction = 0.7
    route_matrix: Location | None = None  # for the credit that is put right, not the official one
    corrections: bool = True
    eexi_defaults: bool = False  # the guidelines' speed and consumption, in place of estimates

    @model_validator(mode="after")
    def _power_goes_with_force(self) -> Self:
        if self.power_matrix and not self.force_matrix:
            raise ValueError("power_matrix needs force_matrix")
        return self


class RulesSpec(Spec):
    year: Annotated[int, Field(ge=2019, le=2100)] = 2026  # assessed, and the first of a retrofit


class Prices(Spec):
    """In one currency. There are no default prices, so without them there is no payback."""

    fuel_per_t: Positive | dict[FuelName, Positive] | None = None
    allowance_per_t: NonNegative | None = None
    per_device: NonNegative | None = None  # fitted; for ships with no retrofit_cost
    currency: Annotated[str, Field(min_length=1, max_length=8)] = "EUR"
    per_eur: Positive | None = None  # FuelEU penalties are set in euros
    upkeep_share: Annotated[float, Field(ge=0, le=0.5)] = 0.02  # of the cost, each year
    discount_rate: Annotated[float, Field(ge=0, le=0.5)] = 0.08
    years: Annotated[int, Field(ge=1, le=40)] = 15
    invented: bool = False

    @model_validator(mode="after")
    def _euros_convert(self) -> Self:
        if self.currency.upper() != "EUR" and self.per_eur is None:
            raise ValueError(f"per_eur is needed: how many {self.currency} a euro costs")
        return self


class DeviceOption(Spec):
    """A retrofit to rank on every ship."""

    device: str
    count: Annotated[int, Field(ge=1, le=100)] | None = None
    cost: NonNegative | None = None


class FleetSpec(Spec):
    file: Location
    departures: Annotated[int, Field(ge=1, le=10000)] = 48
    legs: Annotated[int, Field(ge=8, le=4096)] = 256
    routed_departures: Annotated[int, Field(ge=1, le=10000)] = 6  # each way, with `routing`
    devices: dict[str, DeviceSpec] = Field(default_factory=dict)  # that the table may name
    same_device: bool = False  # give every ship `device`, whatever its row names
    device_changes: dict[str, Any] = Field(default_factory=dict)  # made to every ship's device
    options: Annotated[tuple[DeviceOption, ...], Field(max_length=50)] = ()


class Config(Spec):
    study: str
    output: Location | None = None
    overwrite: bool = False
    seed: Annotated[int, Field(ge=0)] = 0
    runner: Runner = Runner()
    compute: Compute = Compute()
    files: FileFormat = FileFormat()
    operation: Operation = Operation()
    weather: WeatherSpec = WeatherSpec()
    ship: ShipSpec | None = None
    device: DeviceSpec = DeviceSpec(kind="none")
    eedi: EediSpec = EediSpec()
    rules: RulesSpec = RulesSpec()
    prices: Prices = Prices()
    uncertainty: UncertaintySpec = UncertaintySpec()
    performance: PerformanceSpec | None = None
    fleet: FleetSpec | None = None
    farm: FarmSpec | None = None
    traffic: TrafficSpec = TrafficSpec()
    rose: RoseSpec = RoseSpec()
    drift: DriftSpec = DriftSpec()
    hull: HullSpec | None = None
    voyage: VoyageSpec | None = None
    routing: bool = False
    seakeeping: SeakeepingSpec = SeakeepingSpec()
    turbine: TurbineStudySpec = TurbineStudySpec()
