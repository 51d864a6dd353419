"""The balance of surge, sway and yaw."""

import jax.numpy as jnp
import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from pytest import approx

from seaward.inputs.config import Operation
from seaward.kernels.constants import AIR_DENSITY, GRAVITY, KNOT, WATER_DENSITY
from seaward.kernels.ship.balance import balance
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import Conditions
from seaward.kernels.wind import Wind
from seaward.ship.ship import solve
from tests.ships import ROTOR, panamax, random_weather, rotors, unoptimised, vessel, weather
from tests.validation.kvlcc2 import kvlcc2, plain_rotors

balanced = unoptimised(balance)


def test_kvlcc2_with_no_rotors():
    state = balanced(kvlcc2(), (), Conditions(*jnp.array([6.0, 0, 0, 0, 7, 0])))
    assert [60 * state.revolutions, state.thrust] == approx([63.924, 1889.28e3], rel=5e-4)
    assert [state.leeway, state.rudder] == approx([0, 0], abs=1e-8)


@pytest.mark.parametrize(
    ("wind_deg", "angles_deg", "expected"),
    [
        (60, [0.6461, -3.1625], [57.760, 1405.69, 387.79, -822.57, 432.97]),
        (-60, [-0.6461, 3.3376], [57.770, 1406.40, 387.79, 822.57, 432.97]),
    ],
)
def test_kvlcc2_with_four_rotors(wind_deg, angles_deg, expected):
    conditions = Conditions(*jnp.array([6.0, 12, np.radians(wind_deg), 0, 7, 0]))
    state = balanced(kvlcc2(), (plain_rotors(4, 30, 5),), conditions, (jnp.asarray(1.0),))
    forces = [state.thrust, state.device_thrust, state.device_side_force, state.device_power]
    assert state.converged
    assert np.degrees([state.leeway, state.rudder]) == approx(angles_deg, abs=0.002)
    assert [60 * state.revolutions, *np.array(forces) / 1e3] == approx(expected, rel=5e-4)


def residuals(p, ship, rotor, conditions, solution):
    """The MMG equations as published, in NumPy, from the solved angles and revolutions alone."""
    speed, state = solution.speed.astype(float), solution.state
    beta, delta, n = (x.astype(float) for x in (state.leeway, state.rudder, state.revolutions))
    u, v, length = speed * np.cos(beta), -speed * np.sin(beta), p["length_m"]
    w, q = v / speed, 0.5 * WATER_DENSITY * length * p["draught_m"] * speed**2
    x = q * (p["hull_x_vv"] * w**2 + p["hull_x_vvvv"] * w**4) - ship.calm_water.resistance(speed)
    y = q * (p["hull_y_v"] * w + p["hull_y_vvv"] * w**3)
    yaw = q * length * (p["hull_n_v"] * w + p["hull_n_vvv"] * w**3)

    diameter = p["propeller_diameter_m"]
    advance = u * (1 - p["wake_fraction"] * np.exp(-4 * beta**2))
    j = advance / (n * diameter)
    kt = polyval(j, np.array(ship.propeller.thrust_coefficient, float))
    x += (1 - p["thrust_deduction"]) * WATER_DENSITY * n**2 * diameter**4 * kt

    eta, gain = diameter / p["rudder_span_m"], p["rudder_hull_gain"]
    race = 1 + p["rudder_slipstream_gain"] * (np.sqrt(1 + 8 * kt / (np.pi * j**2)) - 1)
    u_r = p["rudder_wake_ratio"] * advance * np.sqrt(eta * race**2 + 1 - eta)
    v_r = speed * p["rudder_straightening_positive"] * beta
    normal = 0.5 * WATER_DENSITY * p["rudder_area_m2"] * (u_r**2 + v_r**2) * p["rudder_lift_slope"]
    normal *= np.sin(delta - np.arctan2(v_r, u_r))
    x -= (1 - p["rudder_drag_deduction"]) * normal * np.sin(delta)
    y -= (1 + gain) * normal * np.cos(delta)
    yaw -= (-0.5 + gain * p["rudder_hull_lever_ratio"]) * length * normal * np.cos(delta)

    ahead = conditions.wind_speed * np.cos(conditions.wind_angle)
    abeam = conditions.wind_speed * np.sin(conditions.wind_angle)
    aloft = (float(rotor.height) / 10) ** (1 / 9)
    apparent = np.hypot(aloft * ahead + u, aloft * abeam + v)
    psi = np.arctan2(aloft * abeam + v, aloft * ahead + u)
    spin = solution.settings[0] * np.minimum(5, 180 * np.pi / 30 * 2.5 / apparent)
    lift, drag = (np.interp(spin, 0.05 * np.arange(201), c) for c in np.array(rotor.polar).T[:2])
    lift, force = lift * np.sign(abeam), 0.5 * AIR_DENSITY * 30 * 5 * apparent**2
    side = -force * (lift * np.cos(psi) + drag * np.sin(psi))
    push = force * (lift * np.sin(psi) - drag * np.cos(psi))
    x, y, yaw = x + push, y + side, yaw + 60 * side - 8 * push

    for loads in (
        ship.windage.loads(Wind(ahead + u, abeam + v)),
        ship.waves.loads(speed, *conditions[3:]),
    ):
        x, y, yaw = x + loads.x, y + loads.y, yaw + loads.yaw
    return np.array([x, y, yaw / length]) / np.array(ship.calm_water.resistance(speed))


def test_residuals_vanish_in_the_published_equations():
    rig, conditions = rotors(x_m=60, y_m=8), random_weather(512, strongest=20)
    solution = solve(panamax(), rig, conditions)
    left = residuals(vessel().particulars, panamax(), rig[0], conditions, solution)
    steady = solution.flags & (Flag.UNCONVERGED | Flag.SURPLUS_THRUST) == 0
    assert steady.mean() > 0.95
    assert np.abs(left[:, steady]).max() < 1e-3

    nudged = solution.state._replace(rudder=solution.state.rudder + np.radians(0.2))
    left = residuals(
        vessel().particulars, panamax(), rig[0], conditions, solution._replace(state=nudged)
    )
    assert np.abs(left[1, steady]).min() > 1e-3


def test_power_is_thrust_power_over_the_three_efficiencies():
    given = {"wake_fraction": 0.35, "rotative_efficiency": 1.1, "shaft_efficiency": 0.9}
    ship = vessel(**given).ship(Operation())
    solution = solve(ship, (), weather(np.array([9.0, 12.0, 18.0])))
    state, advance = solution.state, solution.speed * (1 - 0.35)
    j = advance / (state.revolutions * 7.1)
    kt, kq = (
        polyval(j, np.array(cubic, float))
        for cubic in (ship.propeller.thrust_coefficient, ship.propeller.torque_coefficient)
    )
    open_water = j * kt / (2 * np.pi * kq)
    assert state.brake_power == approx(state.thrust * advance / (open_water * 1.1 * 0.9), rel=1e-3)
    assert state.brake_power[-1] == approx(float(ship.limits.power), rel=2e-3)
    assert ship.propeller.revolutions_for_power(0.9 * state.brake_power, advance) == approx(
        state.revolutions, rel=1e-3
    )


def test_the_generators_burn_fuel_for_the_ship_and_its_rotors():
    given = {"sfc_main_g_kwh": 170, "sfc_auxiliary_g_kwh": 210, "auxiliary_power_kw": 400}
    rigged = vessel(device=ROTOR, **given)
    state = solve(rigged.ship(Operation()), rigged.rig(), weather(12, np.array([12.0]), 100)).state
    main_kw, rotor_kw = state.brake_power / 1000, state.device_power / 1000
    curve = [1.280, -0.710, 0.455]  # of the Fourth IMO GHG Study
    main = main_kw * 170 * polyval(main_kw / 9070, curve) / polyval(0.75, curve)
    assert rotor_kw > 20
    assert state.fuel_rate * 3.6e6 == approx(main + (400 + rotor_kw) * 210, rel=1e-4)


def test_heel_is_the_couple_of_wind_and_water_over_the_righting_moment():
    """The water pushes back at half the draught, and wind from starboard heels to port."""
    given = {"displacement_t": 85000, "gm_m": 2, "lateral_centre_height_m": 6}
    rigged = vessel(device=ROTOR | {"base_height_m": 5}, **given)
    ship = rigged.ship(Operation())
    solution = solve(ship, rigged.rig(), weather(11, np.array([15.0]), 90))
    state = solution.state
    surge, sway = solution.speed * np.cos(state.leeway), -solution.speed * np.sin(state.leeway)
    on_hull = np.array(ship.windage.loads(Wind(surge, 15 + sway)).y)
    couple = on_hull * (6 + 14 / 2) + state.device_side_force * (5 + 30 / 2 + 14 / 2)
    assert state.heel < 0
    assert np.sin(state.heel) == approx(couple / (85000e3 * GRAVITY * 2), rel=1e-3)


def test_port_and_starboard_mirror_each_other():
    starboard = random_weather(256)
    port = starboard._replace(wind_angle=-starboard.wind_angle, wave_angle=-starboard.wave_angle)
    one, other = (solve(panamax(), rotors(x_m=60), side) for side in (starboard, port))
    assert np.array_equal(one.flags, other.flags)
    assert one.speed == approx(other.speed, rel=1e-5)
    assert one.state.fuel_rate == approx(other.state.fuel_rate, rel=1e-5)
    for name in ("leeway", "rudder", "heel"):
        assert np.abs(getattr(one.state, name)).max() > 0.01
        assert getattr(one.state, name) == approx(-getattr(other.state, name), abs=1e-5)


@pytest.mark.parametrize("device", ["rotor_24x4_bow", "rotor_fixed_spin"])
def test_the_rotor_saves_a_larger_share_at_the_lower_speed(cli, device):
    """The finding of Sogihara, Kume and Tsujimoto, on their ship and sea states."""
    summary = cli("run", "study=performance", f"device={device}", "runner=inline", "--json").json
    assert (summary["cases"], summary["unconverged"]) == (2 * 2 * 6 * 24, 0)
    slow, fast = summary["by_speed"]
    assert (slow["speed_kn"], fast["speed_kn"]) == (11.6, 14.5)
    assert slow["mean_saving_pct"] > fast["mean_saving_pct"] > 0
    best = {(s["speed_kn"], s["sea_state"]): s["best_saving_pct"] for s in summary["by_sea_state"]}
    assert all(best[11.6, sea] > best[14.5, sea] > 0 for sea in range(1, 7))


def test_fixed_spin_follows_the_published_rule():
    """Spin ratio 4 from 30° to 165° apparent, up to 30 m/s, with no drive power."""
    (rotor,) = rig = rotors(height_m=24, diameter_m=4, control="fixed_spin")
    conditions = weather(11.6, 8.0, np.arange(0, 181, 3.0))
    solution = solve(panamax(), rig, conditions)
    aloft = 8 * (float(rotor.height) / 10) ** (1 / 9) * np.exp(1j * conditions.wind_angle)
    apparent = np.degrees(np.angle(aloft + 11.6 * KNOT))
    assert np.array_equal(solution.settings[0], (apparent >= 30) & (apparent <= 165))
    assert not solution.state.device_power.any()
    fastest = rotor.angular_speed(Wind(jnp.asarray(0.0), jnp.asarray(30.0)), 1.0)
    assert fastest * 30 / np.pi == approx(573, abs=0.5)
    assert not rotor.may_run(Wind(jnp.asarray(0.0), jnp.asarray(30.1)))
