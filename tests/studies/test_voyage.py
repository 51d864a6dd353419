"""The voyage study, and the fleet's routing, from the command line."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from seaward.core.errors import InputError
from seaward.studies.voyage.findings import flags_of
from seaward.studies.voyage.summary import facts_of
from tests.ships import HEADINGS, TANKER
from tests.voyages import WGS84, planned, probes, sailed, write_weather

RUN = "run", "--json", "study=voyage", "runner=inline", "output=out"
NORTH = "voyage.origin=[17,-40]", "voyage.destination=[33,-40]"
FOUR = {"plain_direct", "wind_direct", "plain_routed", "wind_routed"}


def codes(summary):
    return {flag["code"] for flag in summary["flags"]}


def shear(hour, latitude, longitude):
    return 14 * np.tanh((longitude + 39.5) / 1.5)


def test_the_papers_passage_and_its_files(cli):
    summary = cli(*RUN, "ship.name=<b>&'").json
    fuel, saved = summary["fuel_t"], summary["saving_pct"]
    six = FOUR | {"plain_forecast", "wind_forecast"}
    assert summary["hours"] == approx(dict.fromkeys(six, 431), rel=1e-3)
    assert saved["wind_on_direct"] < saved["both_on_forecast"] < saved["both"]
    assert "on simulated forecasts, the ship saves" in summary["headline"]
    assert f"Perfect foresight would save {saved['both']:.1f}%" in summary["headline"]
    assert (
        fuel["wind_routed"] < min(fuel["wind_direct"], fuel["plain_routed"]) < fuel["plain_direct"]
    )
    assert saved["both"] == approx(100 - 100 * fuel["wind_routed"] / fuel["plain_direct"], abs=1e-3)
    assert {"synthetic_weather", "known_weather", "forecast_simulated"} <= codes(summary)
    assert "<b>&" not in Path("out/report.html").read_text()

    (feature,) = json.loads(Path("out/route.geojson").read_text())["features"]
    west, east = map(np.array, feature["geometry"]["coordinates"])
    assert (west[-1, 0], east[0, 0], west[-1, 1]) == (180, -180, east[0, 1])
    assert (*west[0], *east[-1]) == approx((139.8, 35.65, -122.4, 37.8), abs=0.2)
    miles = sum(WGS84.line_length(*part.T) for part in (west, east)) / 1852
    assert miles == approx(summary["distance_nm"]["wind_routed"], rel=1e-4)
    assert feature["properties"]["fuel_t"] == approx(fuel["wind_routed"], rel=1e-4)
    assert "synthetic_weather" in feature["properties"]["flags"]

    root = ElementTree.parse("out/route.rtz").getroot()
    assert root.tag == "{http://www.cirm.org/RTZ/1/0}route"
    assert [child.tag.split("}")[1] for child in root] == ["routeInfo", "waypoints", "schedules"]
    assert (root[0].get("routeName"), root[0].get("vesselName")) == ("route", "<b>&'")
    entries = root.findall(".//{*}sheduleElement")
    assert [e.get("waypointId") for e in entries] == [w.get("id") for w in root[1]]
    assert entries[0].get("etd") == "2019-03-01T12:00:00Z"

    gpx = ElementTree.parse("out/route.gpx").getroot()
    assert gpx.findall("{*}trk/{*}trkseg/{*}trkpt")[0].findtext("{*}time") == "2019-03-01T12:00:00Z"

    # Each export, read back, is the voyage that was reported.
    for file in ("route.rtz", "route.csv", "route.gpx"):
        inputs = planned(f"voyage.route_file=out/{file}").inputs
        router, (case,), given = inputs.voyage.router, inputs.cases, inputs.voyage.route.given
        log = router.follow(
            inputs.voyage.ships[1], router.track(given.route, [case]), case, given.seconds
        )
        assert log.fuel / 1000 == approx(fuel["wind_routed"], rel=1e-3)


def test_a_given_route_a_curve_and_a_no_go_area(cli):
    Path("mine.csv").write_text("latitude,longitude\n17,-40\n25,-43\n33,-40\n")
    Path("box.csv").write_text("lat,lon\n24,-41\n24,-39\n26,-39\n26,-41\n")
    keys = "route_file=mine.csv", "no_go_file=box.csv", "hours=100", "curve_hours=[50,100,120]"
    keys += ("rtz_version=1.1",)
    summary = cli(*RUN, write_weather("w.nc", u10=8), *(f"voyage.{key}" for key in keys)).json
    miles, fuel = summary["distance_nm"], summary["fuel_t"]
    assert miles["wind_given"] == approx(WGS84.line_length([-40, -43, -40], [17, 25, 33]) / 1852)
    round_the_box = WGS84.line_length([-40, -39, -39, -40], [17, 24, 26, 33]) / 1852
    assert miles["plain_direct"] == approx(round_the_box, rel=2e-3)
    route = pd.read_csv("out/route.csv")
    north, east = np.hstack(list(probes(route["latitude"].values, route["longitude"].values)))
    assert not ((abs(north - 25) < 1) & (abs(east + 40) < 1)).any()
    too_soon, same, later = (point["fuel_t"] for point in summary["curve"])
    assert set(too_soon.values()) == {None}
    assert same == approx(fuel, rel=1e-4)
    assert all(later[name] < fuel[name] for name in FOUR)
    assert "<scheduleElement" in Path("out/route.rtz").read_text()
    log = pd.read_csv("out/log.csv").dropna(subset="hours").groupby("voyage")
    assert log["wind_from_deg"].mean().tolist() == approx([270] * 6)
    assert log.get_group("wind_direct")["device_thrust_kilonewton"].min() > 0


def test_departures_by_month_and_one_that_cannot_be_on_time(cli):
    """The second meets a gale from ahead."""
    file = write_weather("w.nc", days=45, v10=lambda t, y, x: np.where(abs(t - 500) < 150, -21, 5))
    times = "voyage.hours=85", "voyage.departures=3", "voyage.departure_step_h=450"
    outcome = cli(*RUN, *NORTH, *times, file, "compute.shard_size=2")
    summary, table = outcome.json, pd.read_csv("out/summary.csv")
    ((name, reason),) = (entry.values() for entry in summary["set_aside"])
    assert (outcome.code, name) == (3, "Departure 2020-01-19T18:00:00Z")
    assert "voyage.hours=" in reason
    assert [(m["month"], m["departures"]) for m in summary["by_month"]] == [(1, 1), (2, 1)]
    kept = table[table["set_aside"].isna()].groupby("voyage")["fuel_t"].mean()
    assert summary["fuel_t"] == approx(kept.to_dict(), rel=1e-5)


def test_the_headline_says_that_routing_avoids_a_storm(cli):
    file = write_weather("w.nc", v10=lambda t, y, x: -30 * np.exp(-((y - 25) ** 2) - (x + 40) ** 2))
    summary = cli(*RUN, *NORTH, "voyage.hours=99", "forecast.use=false", file).json
    assert summary["severity"]["plain_direct"] > 1 >= summary["severity"]["wind_routed"]
    assert "Routing also avoids waves or wind over the limits" in summary["headline"]
    results = xr.open_zarr("out/results.zarr", chunks=None)
    for objective in ("fuel", "time"):
        flags = dict(flags_of(results, facts_of(results) | {"objective": objective}))
        assert ("speed_reduced" in flags) == (objective == "fuel")


def test_departures_spread_over_the_weather_and_avoid_its_gap(tmp_path):
    file = write_weather(tmp_path / "w.nc", days=30, leave_out=range(246, 480))
    times = planned(*NORTH, "voyage.hours=90", "voyage.departures=9", file).known["departure_time"]
    hours = (times.values - np.datetime64("2020-01-01")) / np.timedelta64(1, "h")
    assert hours[0] == 0
    assert hours[-1] > 600
    assert ((hours <= 150) | ((hours >= 480) & (hours <= 630))).all()


def refusal(*arguments):
    with pytest.raises(InputError) as caught:
        planned(*arguments)
    return str(caught.value)


def test_a_place_on_land_names_places_that_work():
    message = refusal("voyage.origin=[48.86,2.35]", "voyage.destination=Lisbon")
    assert message.startswith("voyage.origin: 48.86°N 2.35°E is on land")
    for cure in re.search(r"sea is at (\S+), .* \((\w{5})\)", message).groups():
        assert planned(f"voyage.origin={cure}", "voyage.destination=Lisbon").stages


def test_an_arrival_too_soon_names_the_first_that_works(tmp_path):
    file = write_weather(tmp_path / "w.nc", v10=-12)
    hours = int(re.search(r"hours=(\d+) or more", refusal(*NORTH, file, "voyage.hours=40"))[1])
    assert "cannot make" in refusal(*NORTH, file, f"voyage.hours={hours - 1}")
    for outcome in sailed(*NORTH, file, f"voyage.hours={hours}"):
        assert outcome.direct.duration / 3600 == approx(hours, rel=1e-3)


def test_a_voyage_that_outlasts_the_weather_names_what_fits(tmp_path):
    file = write_weather(tmp_path / "w.nc", days=5)
    assert "up to 120 h from 2020-01-01T00:00" in refusal(*NORTH, file, "voyage.hours=130")
    message = refusal(*NORTH, file, "voyage.hours=100", "voyage.departure=2020-01-03")
    assert "voyage.departure from 2020-01-01T00:00 to 2020-01-01T20:00" in message
    assert planned(*NORTH, file, "voyage.hours=100", "voyage.departure=2020-01-01T20:00").stages
    many = "voyage.hours=100", "voyage.departures=5", "voyage.departure_step_h=8"
    assert "voyage.departures=3" in refusal(*NORTH, file, *many)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("voyage.origin=Rotterdam",), "both origin and destination"),
        (("voyage.origin=Roterdam", "voyage.destination=Lisbon"), "did you mean Rotterdam"),
        (("voyage.origin=[20,-40]", "voyage.destination=[20,-40]"), "places that differ"),
        (("voyage.origin=[-65,-100]", "voyage.destination=[20,-40]"), "latitude limits"),
        ((*NORTH, "voyage.hours=900"), "voyage.hours=239 or less"),
        ((*NORTH, "weather=none"), "a voyage needs weather"),
    ],
)
def test_other_refusals(arguments, message):
    assert message in refusal(*arguments)


def test_the_fleet_gains_what_routing_saves_on_its_voyages(cli):
    head = f"{HEADINGS},service_speed_kn,device,days_at_sea,waypoints"
    Path("fleet.csv").write_text(f"{head}\nA,{TANKER},11,rotor_24x4_bow,250,17 -40; 33 -40")
    fleet = "run", "--json", "fleet.file=fleet.csv", "runner=inline", "routing=true"
    assert "weather=synthetic" in cli(*fleet).err
    file = write_weather("w.nc", u10=7, v10=shear)
    summary = cli(*fleet, file, "fleet.routed_departures=1", "forecast.use=true").json
    (ship,) = summary["ships"]
    assert ship["direct_distance_nm"] == approx(WGS84.inv(-40, 17, -40, 33)[2] / 1852)
    assert ship["fuel_t_routed"] < ship["fuel_t"] < ship["fuel_t_no_wind"]
    assert 1 < ship["routing_saving_pct_no_wind"] < 15
    both = 100 - (100 - ship["saving_pct"]) * (1 - ship["routing_saving_pct"] / 100)
    assert summary["total"]["saving_pct_with_routing"] == approx(both, abs=1e-3)
    assert "forecast_simulated" in codes(summary)
    assert "routing on forecasts" in summary["headline"]
