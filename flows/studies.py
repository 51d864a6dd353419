"""One Prefect flow for each study, which reads as its DAG."""

from prefect import flow

from flows.fan_out import fan_out, summarise
from seaward.studies.base import Summary


@flow(name="seaward-fleet", persist_result=False)
def fleet(url: str) -> Summary:
    tables = fan_out(url, "tables")
    weather = fan_out(url, "route_weather")
    indices = fan_out(url, "eedi", after=tables + weather)
    voyages = fan_out(url, "voyages", after=tables + weather)
    options = fan_out(url, "options", after=tables + weather)
    return summarise(url, tables, weather, indices, voyages, options, fan_out(url, "farm_risk"))


@flow(name="seaward-performance", persist_result=False)
def performance(url: str) -> Summary:
    return summarise(url, fan_out(url, "table"))


@flow(name="seaward-eedi", persist_result=False)
def eedi(url: str) -> Summary:
    return summarise(url, fan_out(url, "eedi"))


@flow(name="seaward-voyage", persist_result=False)
def voyage(url: str) -> Summary:
    return summarise(url, fan_out(url, "voyages"), fan_out(url, "curve"), fan_out(url, "map"))


@flow(name="seaward-drift", persist_result=False)
def drift(url: str) -> Summary:
    trajectories = fan_out(url, "trajectories")
    return summarise(url, trajectories, fan_out(url, "tracks", after=trajectories))


@flow(name="seaward-hull", persist_result=False)
def hull(url: str) -> Summary:
    search = fan_out(url, "search")
    picks = fan_out(url, "picks", after=search)
    maps, trade = fan_out(url, "map", after=picks), fan_out(url, "trade", after=picks)
    return summarise(url, search, picks, maps, trade)


@flow(name="seaward-turbine", persist_result=False)
def turbine(url: str) -> Summary:
    return summarise(url, fan_out(url, "maps"), fan_out(url, "designs"))


FLOWS = {
    "fleet": fleet,
    "performance": performance,
    "eedi": eedi,
    "voyage": voyage,
    "turbine": turbine,
    "hull": hull,
    "drift": drift,
}
