"""Work that is shared between voyages, or left out, changes no result."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

from seaward.core.geodesy import to_points
from seaward.inputs.config import WeatherSpec
from seaward.kernels.backend import for_blocks
from seaward.kernels.constants import HOUR
from seaward.kernels.route.settle import Orders, settle
from seaward.kernels.ship.model import Conditions
from seaward.kernels.wind import wind_sea
from seaward.routing import batching, route_weather
from seaward.routing.cases import Case, overlapping
from seaward.routing.route_weather import WeatherSamples, WeatherWindow
from seaward.routing.search import RouteProblem
from seaward.routing.simulation import simulate, simulating, tracks_of
from seaward.weather import Weather
from seaward.weather.synthetic import synthetic_ocean
from tests.routing.test_router import NORTH
from tests.voyages import atlantic, planned, sailed, write_weather


def test_voyages_sailed_together_are_as_alone_in_fewer_calls(tmp_path, monkeypatch):
    file = write_weather(tmp_path / "w.nc", u10=7, v10=lambda t, y, x: 12 * np.tanh(y - 25))
    inputs = planned(*NORTH, file).inputs
    router = inputs.voyage.router
    track = router.track(router.grid.route, inputs.cases)
    speeds = np.full(len(track.route.channels), 6.0)
    # The quickest is held back by the highest load, and the slowest hurried by the least.
    asked = [(s, track, 0.0, speeds, h * HOUR) for s in inputs.voyage.ships for h in (70, 100, 190)]
    calls, solve = [], batching.solve
    monkeypatch.setattr(batching, "solve", lambda *given: calls.append(1) or solve(*given))
    singly = [simulate(*one) for one in asked]
    calls_singly = len(calls)
    shared = batching.together(simulating(*one) for one in asked)
    assert len(calls) - calls_singly < calls_singly
    for one, other in zip(singly, shared, strict=True):
        assert one.seconds == approx(other.seconds, rel=1e-5)
        assert one.fuel == approx(other.fuel, rel=1e-5)


def test_the_synthetic_wind_at_a_point_does_not_depend_on_the_others_asked():
    """Points all round the globe keep every low, and one alone keeps only those near it."""
    ocean, steps = synthetic_ocean("synthetic://0", WeatherSpec()), np.arange(0, 60, 12)
    latitude, longitude = np.random.default_rng(0).uniform((-90, -180), (90, 180), (40, 2)).T
    whole = ocean.sample(latitude, longitude, steps)
    for i in range(len(latitude)):
        alone = ocean.sample(latitude[i : i + 1], longitude[i : i + 1], steps)
        assert alone[:, 0] == approx(whole[:, i], abs=1e-5)


def rising(hour, latitude, longitude):
    return hour / 100 + latitude / 50


@pytest.mark.parametrize("has_gap", [False, True])
def test_weather_read_round_the_passing_times_is_that_of_the_whole_window(monkeypatch, has_gap):
    """The fields are linear in time and place, so they are known exactly, across a gap too."""
    monkeypatch.setattr(route_weather, "_VALUES_A_READ", 1)
    data = atlantic(u10=rising, uo=lambda *at: rising(*at) / 9, vo=0, swh=rising, t01=8, mwd=0)
    data["u10"][20] = np.nan if has_gap else data["u10"][20]
    latitude, hours = np.linspace([12, 38], [38, 12], 30).T, np.linspace([0, 90], [150, 288], 30).T
    window = WeatherWindow(Weather(data), 0.0, 288 * HOUR)
    samples = window.around(to_points(latitude, -40), hours * HOUR)
    when = np.clip(hours.reshape(-1, 1) + np.array([-17, 0, 17]), 0, 288)
    (wind, current, waves), _ = samples.at(when * HOUR)
    found = np.array([wind[..., 0], 9 * current[..., 0], waves[..., 0]])
    assert np.abs(found - rising(when, latitude.reshape(-1, 1), -40)).max() < 1e-4
    assert samples.holds(when * HOUR)
    assert samples.holds((when + 100) * HOUR) == has_gap == samples.wind_filled.any()


def test_a_ship_far_off_her_planned_times_meets_the_true_weather(tmp_path, monkeypatch):
    monkeypatch.setattr(route_weather, "_VALUES_A_READ", 1)
    file = write_weather(tmp_path / "w.nc", v10=lambda t, y, x: -t / 30)
    voyage = planned(*NORTH, file).inputs.voyage
    route, window = voyage.router.grid.route, WeatherWindow(voyage.weather, 0.0, 288 * HOUR)
    times = np.linspace(0, 20 * HOUR, len(route.points))
    (track,) = tracks_of([route], voyage.router.steps, window, [times])
    log = simulate(voyage.ships[0], track, 0.0, np.full(len(route.channels), 4.0), 130 * HOUR)
    assert track.samples.first is not None
    hours = (np.cumsum(log.seconds) - log.seconds / 2) / HOUR
    assert log.met.wind[1] == approx(-hours / 30, abs=1e-3)


def test_a_ship_that_a_rising_gale_slows_is_timed_as_by_integration_in_few_solves(
    tmp_path, monkeypatch
):
    """The wind is the same everywhere, so her distance is the integral of her speed over time."""
    file = write_weather(tmp_path / "w.nc", v10=lambda t, y, x: -np.minimum(t / 3, 18))
    inputs = planned(*NORTH, file).inputs
    router, ship = inputs.voyage.router, inputs.voyage.ships[0]
    track, hours = router.track(router.grid.route, [Case(0, 200 * HOUR)]), np.linspace(0, 288, 2000)
    wind = np.minimum(hours / 3, 18)
    sea = Conditions(ship.top_speed, wind, 0, *wind_sea(wind), 0)
    gone = cumulative_trapezoid(batching.solve(ship.ship, (), sea).speed, hours * HOUR, initial=0)
    calls, solve = [], batching.solve
    monkeypatch.setattr(batching, "solve", lambda *given: calls.append(1) or solve(*given))
    log = simulate(ship, track, 0.0, np.full(len(track.route.channels), np.inf), None)
    assert log.settled
    assert np.cumsum(log.seconds) / HOUR == approx(
        np.interp(np.cumsum(track.length), gone, hours), abs=0.05
    )
    assert len(calls) <= 3


@pytest.mark.parametrize("fields", [1, 2, 40])
@pytest.mark.parametrize("looped", [False, True])
def test_the_kernel_meets_the_weather_of_each_time_before_after_and_round_a_loop(fields, looped):
    random, steps = np.random.default_rng(fields), 256
    clock = np.append(0, random.uniform(1, 9, fields - 1).cumsum()) * HOUR
    wind, none = random.normal(size=(steps, fields, 2)).astype(np.float32), np.zeros(steps)
    period = max(clock[-1], 1) if looped else np.inf
    samples = WeatherSamples(clock, period, wind, None, None, none, none)
    when = (np.arange(steps) + 0.5) * HOUR
    orders = Orders(none + HOUR, none, none + 1, none, *[none + 1] * 3, none, none, none + HOUR)
    limits = np.float32(np.zeros((21, 25, 1)) + np.array([0, 9]))
    nearby = samples.nearby(-5 * HOUR, when)
    found = for_blocks(settle, tuning=None)(nearby, np.float32(orders), limits, np.float32(1))
    times = (when - 5 * HOUR) % period if looped else when - 5 * HOUR
    expected = [np.interp(time, clock, line[:, 1]) for time, line in zip(times, wind, strict=True)]
    assert np.asarray(found)[-1] == approx(expected, abs=1e-3)
    assert ((nearby.times[:, 0] <= when) & (when <= nearby.times[:, -1])).all()


@pytest.mark.parametrize(
    ("step_h", "field_h", "sizes"),
    [(24, 3, [32, 8]), (24, 1, [21, 19]), (40, 0.25, [11, 11, 11, 7]), (401, 3, [1] * 40)],
)
def test_departures_share_a_reading_only_if_it_has_no_gap_and_fits_memory(step_h, field_h, sizes):
    cases = [Case(i * step_h * HOUR, 400 * HOUR) for i in range(40)]
    runs = overlapping(cases, np.arange(0, 17_000, field_h) * HOUR)
    assert list(map(len, runs)) == sizes


def test_a_gale_at_the_port_is_not_fought_by_ever_dearer_routes(tmp_path, monkeypatch):
    """It dies down in time, so that a slow start lowers the wind of her first step a little."""
    file = write_weather(tmp_path / "w.nc", u10=lambda t, y, x: np.maximum(22.5 - t / 2, 5))
    searches, optima = [], RouteProblem.optima
    monkeypatch.setattr(RouteProblem, "optima", lambda *x: searches.append(1) or optima(*x))
    plain, _ = sailed(*NORTH, file)
    assert plain.routed.worst == approx(22.5 / 20, abs=0.01)
    assert plain.routed.fuel < 1.02 * plain.direct.fuel
    assert len(searches) == 1
