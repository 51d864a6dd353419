"""The CPU's own compiler against NumPy, against closed forms and against XLA."""

import platform

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax
from pytest import approx

from seaward.kernels import backend, exported
from seaward.kernels.by_ship import stack
from seaward.kernels.constants import KNOT
from seaward.kernels.devices.force_matrix import force_matrices
from seaward.kernels.ship import fleet
from seaward.kernels.ship.model import Conditions
from seaward.kernels.simd import cases, native
from seaward.store.work_cache import WorkCache
from tests.kernels.test_devices import RIGS, mixed
from tests.ships import panamax, random_weather, rotors

EDGES = [0.0, 1.0, -1.0, 2.0, -3.0, 0.5, 200.0, -200.0, np.inf, -np.inf, np.nan]
NO_SHIP = (np.zeros(1),)


def on_lanes(function, *inputs, ships=NO_SHIP, results=1, dtype=np.float32):
    found = np.full((results, len(inputs[0])), -7, dtype)

    def step(ship, case, _):
        return None, function(*ship[ships is NO_SHIP :], *case), jnp.array(True)

    assert cases.search_cases(step, ships, inputs, None, np.arange(found.shape[1]), found)
    return found


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("exp", -85, 88),
        ("log", 1e-3, 30),
        ("sin", -1000, 1000),
        ("cos", -1000, 1000),
        ("tanh", -3, 3),
    ],
)
def test_elementary_functions_are_as_exact_as_float32(name, low, high):
    x = np.float32([*np.random.default_rng(0).uniform(low, high, 20_000), *EDGES, np.pi, -np.pi])
    (found,) = on_lanes(getattr(jnp, name), x)
    with np.errstate(all="ignore"):
        exact = getattr(np, name)(x.astype(float)).astype(np.float32)
    np.testing.assert_allclose(found, exact, rtol=4e-7, atol=1e-9 * (name in ("sin", "cos")))


def test_a_power_keeps_the_rules_for_zero_and_for_negative_bases():
    x, y = (np.float32(grid).ravel() for grid in np.meshgrid(EDGES[:8], [*EDGES[:6], 1 / 9]))
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(on_lanes(jnp.power, x, y)[0], x.astype(float) ** y, rtol=2e-6)


def assorted(table, few, x, y):
    """Look-ups beyond the edges, a loop and a branch that differ by lane, and NaN."""
    at = jnp.clip(jnp.nan_to_num(x), -99, 99).astype(int)
    halvings, rest = lax.while_loop(
        lambda s: (s[1] > 1) & (s[0] < 9), lambda s: (s[0] + 1, s[1] / 2), (0, x)
    )
    window = lax.dynamic_slice(table.T, (at, at - 1), (2, 2))
    branch = lax.switch(
        at, [lambda: -y, lambda: few.sum(), lambda: lax.fori_loop(0, 3, jnp.add, y)]
    )
    picked = lax.dynamic_index_in_dim(jnp.concatenate([few, few**-2]), at, keepdims=False)
    extremes = jnp.maximum(x, y), jnp.minimum(x, y), (x < y) ^ ~(x == y), jnp.round(y), jnp.abs(x)
    return halvings, rest, *window.ravel(), branch, picked, *extremes


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_each_lane_gives_what_vmap_gives(precision):
    draw = np.random.default_rng(1).uniform
    ships = draw(size=(7, 5, 6)), draw(1, 2, (7, 3))
    x, y = np.concatenate([draw(-8, 8, (2, 59)), [EDGES, EDGES[::-1]]], axis=1)
    with backend.use("cpu", precision):
        found = on_lanes(assorted, x, y, ships=ships, results=13, dtype=precision)
        expected = jax.jit(jax.vmap(assorted))(*(np.repeat(s, 10, 0) for s in ships), x, y)
    np.testing.assert_allclose(found, np.array(expected), rtol=4 * np.finfo(precision).eps)


def sum_down(ship, case, state):
    """One term of factor * (n + (n - 1) + ... + 1) at each step."""
    count, total = state[0] + 1, state[1] + ship * (case - state[0])
    return (count, total), total, count >= case


def sums(terms, wanted):
    factors, found = np.arange(1.0, 5), np.full((1, len(terms)), -1, np.float32)
    state = np.int32(0), np.float32(0)
    assert cases.search_cases(sum_down, factors, terms, state, np.flatnonzero(wanted), found)
    exact = np.repeat(factors, len(terms) // 4) * terms * (terms + 1) / 2
    np.testing.assert_array_equal(found[0], np.where(wanted, exact, -1))


@pytest.mark.parametrize("count", [4, 36, 40_000])
@pytest.mark.parametrize("share", [0, 0.6, 1])
def test_each_wanted_case_is_searched_from_zero_and_no_other_is_touched(count, share):
    draw = np.random.default_rng(count)
    sums(draw.integers(1, 30, count), draw.uniform(size=count) < share)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86 processor")
def test_a_cpu_with_narrow_vectors_gives_the_same_balance(monkeypatch):
    expected = fleet.operate_in_blocks(panamax(), (), random_weather(200, strongest=15))
    oldest = native.this_cpu()._replace(name="x86-64", features="")
    monkeypatch.setattr(native, "this_cpu", lambda: oldest)
    found = fleet.operate_in_blocks(panamax(), (), random_weather(200, strongest=15))
    assert found.state.fuel_rate == approx(expected.state.fuel_rate, rel=1e-3)


def test_cases_that_do_not_match_their_results_are_refused():
    with pytest.raises(ValueError, match="do not match"):
        on_lanes(jnp.add, np.zeros(5), np.zeros(4))


def test_an_operation_with_no_rule_is_left_to_xla(caplog):
    def step(ship, case, _):
        return None, jax.scipy.special.erf(case), jnp.array(True)

    found = np.zeros((1, 3), np.float32)
    assert not cases.search_cases(step, NO_SHIP, np.ones(3), None, np.arange(3), found)
    assert "only XLA compiles (erf)" in caplog.text


def test_machine_code_is_kept_for_the_next_process(tmp_path, monkeypatch):
    monkeypatch.setattr(exported, "_exports", WorkCache(tmp_path))
    monkeypatch.setattr(cases, "_kernel", cases._kernel.__wrapped__)
    first = fleet.operate_in_blocks(panamax(), (), random_weather(9))
    monkeypatch.setattr(native, "compiled", None)
    again = fleet.operate_in_blocks(panamax(), (), random_weather(9))
    assert np.array_equal(first.state.fuel_rate, again.state.fuel_rate)


@pytest.mark.parametrize("name", RIGS)
def test_no_built_in_device_is_left_to_xla(name, monkeypatch):
    monkeypatch.setattr(fleet, "solve_in_pools", None)
    solution = fleet.operate_in_blocks(panamax(), mixed(**RIGS[name]), random_weather(64))
    assert solution.state.device_thrust.max() > 0


def test_the_gpus_path_gives_the_same_balance_and_matrices(monkeypatch):
    ships = stack([panamax(), panamax(max_engine_load=0.7), panamax(max_rudder_deg=3)])
    rigs = stack([rotors(count=count) for count in (2, 3, 4)])
    met = Conditions(*(x.reshape(3, -1) for x in random_weather(3000, strongest=20)))
    wanted, winds = met.wind_speed > 1, (np.arange(0.5, 25)[:, None], np.linspace(-3, 3, 12))

    def both():
        matrices = force_matrices(rigs, np.array([11, 12, 14]) * KNOT, 0.7, *winds)
        return fleet.operate_ships(ships, rigs, met, wanted), matrices

    ours, our_matrices = both()
    monkeypatch.setenv(cases.XLA_ONLY, "1")
    monkeypatch.setattr(cases, "_kernel", None)
    theirs, their_matrices = both()
    assert ours.speed == approx(theirs.speed, rel=1e-3)
    assert ours.state.fuel_rate == approx(theirs.state.fuel_rate, rel=2e-3)
    assert (ours.flags == theirs.flags).mean() > 0.998
    assert not ours.speed[~wanted].any()
    assert our_matrices[0] == approx(their_matrices[0], rel=0.01, abs=10)
