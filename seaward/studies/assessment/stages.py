"""The stages of every fleet run: performance tables, then the EEDI and the voyages."""

from dataclasses import replace
from functools import partial

import xarray as xr

from seaward.core.arrays import Arrays, Matrix
from seaward.core.variables import Variable
from seaward.kernels.ship.pools import MANY_SHIPS
from seaward.ship import eedi as ship_eedi
from seaward.ship.eedi.credits import FleetCredits
from seaward.ship.fleet import Fleet
from seaward.ship.performance import table_variables
from seaward.store.layout import Stage
from seaward.studies.assessment import route_weather
from seaward.studies.assessment.models import AS_GIVEN, Variation
from seaward.studies.assessment.route_climate import ROUTE_CLIMATE
from seaward.studies.assessment.service import condition
from seaward.studies.assessment.trades import Inputs
from seaward.studies.assessment.voyages import RATES, Sailings, sail, tables_both_ways
from seaward.weather import Weather, WindClimate

SHIPS_A_SHARD = 256
_IN_WEATHER_A_SHARD = 16  # ships, whose voyages in gridded weather take longer
VOYAGE_KEYS = ("operation", "eedi", "weather", "seed", "fleet.departures")
_BACK = "return_"  # before the names of the table of the way back, which is stored in service
_VOYAGE = ("ship", "rig", "direction", "departure")
_VOYAGES = (
    Variable("voyage_hours", _VOYAGE, "h", "duration"),
    Variable("voyage_fuel", _VOYAGE, "t", "all fuel from berth to berth"),
    Variable("voyage_brake_energy", _VOYAGE, "kW h", "work of the main engine"),
    Variable("voyage_device_energy", _VOYAGE, "kW h", "energy drawn by the devices"),
    Variable("voyage_wind_speed", _VOYAGE, "m s-1", "mean true wind met, at 10 m"),
    Variable("voyage_wave_data_hours", _VOYAGE, "h", "time with waves from the files"),
    Variable("voyage_flagged_hours", (*_VOYAGE, "flag"), "h", "time under each flag"),
)


def official_indices(
    inputs: Inputs, fleet: Fleet, calm_kw: Matrix, variation: Variation = AS_GIVEN
) -> Arrays:
    """The indices without the unofficial corrections, of ships that are already copied."""
    official = replace(inputs.eedi, spec=inputs.eedi.spec.model_copy(update={"corrections": False}))
    credits = FleetCredits(fleet, official)
    credits.driving, credits.generating = map(variation.rigs, (credits.driving, credits.generating))
    return ship_eedi.assess_fleet(fleet, official, calm_kw, credits=credits)


def reassess(
    inputs: Inputs, fleet: Fleet, sailings: Sailings, variation: Variation = AS_GIVEN
) -> tuple[Arrays, Arrays]:
    """Take ships through all the stages at once, and return their official indices and voyages.

    The stages of options and of uncertainty call this, with other devices or with scaled forces.
    """
    rows, trial = variation.rows(len(fleet)), fleet.trial_model(inputs.operation)
    ways, copied = variation.both_ways(fleet, inputs.operation, trial), fleet[rows]
    voyages = sail(inputs, ways, tables_both_ways(ways), sailings[rows])
    calm_kw = ship_eedi.calm_power_of(copied, variation.ships(trial))
    return official_indices(inputs, copied, calm_kw, variation), voyages


def _tables(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    fleet = inputs.ships[part]
    trial = fleet.trial_model(inputs.operation)
    table, back = tables_both_ways(AS_GIVEN.both_ways(fleet, inputs.operation, trial))
    if condition(stored) == "in_service":
        table = table | {_BACK + name: back[name] for name in RATES}
    return table | {"calm_power": ship_eedi.calm_power_of(fleet, trial)}


def _indices(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    met, routes = None, stored["ship_route"][part].values
    if inputs.weather or inputs.climate:
        met = stored["route_wind_probability"][routes].values.astype(float)
    calm_kw = stored["calm_power"][part].values
    return ship_eedi.assess_fleet(inputs.ships[part], inputs.eedi, calm_kw, met)


def _all_voyages(inputs: Inputs, part: slice, stored: xr.Dataset) -> Arrays:
    prefixes = "", _BACK * (condition(stored) == "in_service")
    tables = [{name: stored[way + name][part].values for name in RATES} for way in prefixes]
    solves = "wave_height" in stored  # other voyages follow the tables
    ways = AS_GIVEN.both_ways(inputs.ships[part], inputs.operation, at_sea=solves)
    return sail(inputs, ways, tables, Sailings.of(stored, part))


def layout(
    weather: Weather | WindClimate | None, legs: int, service: str = "trial"
) -> tuple[Stage, ...]:
    """The stages that every fleet run has."""
    table = (*table_variables(("ship", "rig", "wind_speed", "wind_angle")), ship_eedi.CALM_POWER)
    if service == "in_service":
        table += tuple(
            replace(one, name=_BACK + one.name, long_name=f"{one.long_name}, on the way back")
            for one in table
            if one.name in RATES
        )
    by_ship = partial(
        Stage, axis="ship", shard_size=SHIPS_A_SHARD, fills_gpu=MANY_SHIPS["gpu"].ships
    )
    needs = ("tables", *route_weather.if_planned(weather))
    return (
        by_ship(
            "tables",
            compiled_share=0.67,
            variables=table,
            compute=_tables,
            needs=(),
            reads=("operation",),
        ),
        *([route_weather.stage(weather, legs)] if isinstance(weather, Weather) else []),
        *([ROUTE_CLIMATE] if isinstance(weather, WindClimate) else []),
        by_ship(
            "eedi",
            compiled_share=0.52,
            variables=ship_eedi.VARIABLES,
            compute=_indices,
            needs=needs,
            reads=("eedi",),
        ),
        by_ship(
            "voyages",
            shard_size=_IN_WEATHER_A_SHARD if isinstance(weather, Weather) else SHIPS_A_SHARD,
            compiled_share=Stage.compiled_share if isinstance(weather, Weather) else 0.33,
            variables=_VOYAGES,
            compute=_all_voyages,
            needs=needs,
            reads=VOYAGE_KEYS,
        ),
    )
