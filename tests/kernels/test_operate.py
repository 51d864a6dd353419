"""Trim, limits, derivatives and precision of a ship in a seaway."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from pytest import approx

from seaward.inputs.config import Operation
from seaward.kernels import backend
from seaward.kernels.constants import KNOT
from seaward.kernels.ship.balance import balance
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import Conditions
from seaward.kernels.ship.operate import operate
from seaward.ship.ship import solve
from tests.ships import panamax, random_weather, rotors, unoptimised, vessel, weather


def has(solution, flag):
    return solution.flags & flag.value > 0


def test_no_setting_burns_less_than_the_chosen_one():
    rig, conditions = rotors(), random_weather(256, strongest=12)
    chosen = solve(panamax(), rig, conditions)
    free = chosen.flags == 0
    settings = jnp.linspace(0, 1, 101)[:, None] * jnp.ones(256)
    tried = np.array(unoptimised(balance)(panamax(), rig, conditions, (settings,)).fuel_rate)
    assert free.sum() > 100
    assert (tried.min(axis=0) < 0.97 * tried[0])[free].any()
    assert chosen.state.fuel_rate[free] == approx(tried.min(axis=0)[free], rel=1e-3)


def test_the_rpm_limit_holds():
    (rotor,) = rig = rotors(max_rpm=60)
    solution = solve(panamax(), rig, weather(12, 15.0, 90.0))
    wind = 15 * (float(rotor.height) / 10) ** (1 / 9)
    assert solution.settings[0] == 1
    apparent = np.hypot(wind - solution.speed * np.sin(solution.state.leeway), solution.speed)
    spin = 2 * np.pi * 2.5 / apparent
    power = np.interp(spin, 0.05 * np.arange(201), rotor.polar[:, 2])
    assert solution.state.device_power == approx(0.5 * 1.225 * 150 * apparent**3 * power, rel=2e-3)


@pytest.mark.parametrize("load", [1.0, 0.7])
def test_speed_is_given_up_at_the_power_limit(load):
    ship, conditions = panamax(max_engine_load=load), random_weather(256)
    solution = solve(ship, rotors(), conditions)
    reduced, power = has(solution, Flag.SPEED_REDUCED), solution.state.brake_power / 9070e3
    assert 20 < reduced.sum() < 236
    assert power.max() <= load * (1 + 1e-5)
    assert np.median(power[reduced]) == approx(load, rel=2e-3)
    assert (solution.speed[reduced] < conditions.speed[reduced]).all()
    assert solution.speed[~reduced] == approx(conditions.speed[~reduced])


@pytest.mark.parametrize(
    ("limit", "angle", "flag"),
    [
        ({"max_rudder_deg": 4}, "rudder", Flag.DEPOWERED_FOR_RUDDER),
        ({"max_heel_deg": 0.3}, "heel", Flag.DEPOWERED_FOR_HEEL),
    ],
)
def test_devices_are_depowered_to_a_limit(limit, angle, flag):
    rig, conditions = rotors(count=3, x_m=20), weather(11, 12.0, 70.0)
    free, held = (solve(ship, rig, conditions) for ship in (panamax(), panamax(**limit)))
    (most,) = limit.values()
    assert abs(np.degrees(getattr(free.state, angle))) > 1.2 * most
    assert 0.95 * most < abs(np.degrees(getattr(held.state, angle))) <= most
    assert has(held, flag)
    assert not has(free, flag)


def test_devices_give_no_more_thrust_than_is_needed():
    ship, rig = panamax(max_rudder_deg=35), rotors(count=6, x_m=15, control="fixed_spin")
    solution = solve(ship, rig, weather(8, 14.0, 125.0))
    assert has(solution, Flag.DEPOWERED_FOR_THRUST)
    assert 0 < solution.settings[0] < 1
    assert 0 <= solution.state.thrust < 0.05 * ship.calm_water.resistance(8 * KNOT)


def test_a_storm_that_stops_the_ship_is_flagged():
    solution = solve(panamax(), (), weather(12, 50.0, 0.0, 18.0, 11.0))
    assert has(solution, Flag.NO_HEADWAY)
    assert has(solution, Flag.UNCONVERGED)
    assert [solution.speed, solution.state.brake_power] == approx([2 * KNOT, 9070e3])


def test_extrapolation_is_flagged():
    odd_period = solve(panamax(), (), weather(12, 5.0, 0.0, 1.0, np.array([7.0, 25.0])))
    assert has(odd_period, Flag.EXTRAPOLATED).tolist() == [False, True]


def test_results_are_finite_in_any_weather():
    solution = solve(panamax(), rotors(count=4), random_weather(1024, seed=1, strongest=60))
    assert all(np.isfinite(values).all() for values in jax.tree.leaves(solution))
    assert (solution.state.fuel_rate > 0).all()


def test_a_case_does_not_depend_on_its_neighbours():
    conditions = random_weather(256)
    forward = solve(panamax(), rotors(), conditions)
    backward = solve(panamax(), rotors(), Conditions(*(c[::-1] for c in conditions)))
    assert np.array_equal(forward.state.fuel_rate, backward.state.fuel_rate[::-1])


def test_float32_agrees_with_float64():
    conditions = random_weather(256, strongest=20)
    single = solve(panamax(), rotors(), conditions)
    with backend.use("cpu", "float64"):
        double = solve(vessel().ship(Operation()), rotors(), conditions)
    assert double.state.fuel_rate.dtype == np.float64
    assert single.speed == approx(double.speed, rel=1e-3)
    assert single.state.fuel_rate == approx(double.state.fuel_rate, rel=1e-3)


def test_derivatives_match_finite_differences():
    """Of fuel at an open speed, and of the speed that a limited engine holds."""
    conditions = Conditions(*map(jnp.asarray, weather(np.array([10.0, 14.5]), 12.0, 50.0, 3.0)))

    @jax.jit
    def slopes(ship, scale):
        def outputs(x):
            heavier = eqx.tree_at(
                lambda s: s.calm_water.coefficient, ship, replace_fn=lambda c: x * c
            )
            solution = operate(heavier, (), conditions)
            return jnp.stack([solution.state.fuel_rate[0], solution.speed[1]])

        return outputs(scale), jax.jacrev(outputs)(scale)

    (below, _), (_, slope), (above, _) = (slopes(panamax(), x) for x in (0.95, 1.0, 1.05))
    assert slope[0] > 0 > slope[1]
    assert np.array(slope) == approx(np.array(above - below) / 0.1, rel=0.02)


@pytest.mark.gpu
@pytest.mark.skipif(not backend.gpus(), reason="needs a GPU")
def test_the_gpu_agrees_with_the_cpu():
    results = []
    for device in ("cpu", "gpu"):
        with backend.use(device, "float32"):
            results.append(solve(vessel().ship(Operation()), rotors(), random_weather(256)))
    assert results[1].state.fuel_rate == approx(results[0].state.fuel_rate, rel=1e-3)


def test_the_kernel_lowers_for_cuda():
    conditions = Conditions(*[jnp.ones(256)] * 6)
    exported = jax.export.export(operate, platforms=["cuda"])(panamax(), rotors(), conditions)
    assert "stablehlo.while" in exported.mlir_module()
    assert "callback" not in exported.mlir_module()
