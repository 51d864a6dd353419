"""Each kind of device's forces against closed forms, and the trim of every kind on a ship."""

from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr

from seaward.devices.hull_windage import windage_of
from seaward.devices.sail_polars import ANGLES_DEG, hard_sail
from seaward.devices.shading import normal_share
from seaward.flows.catalogue import BUILT_IN
from seaward.kernels.constants import KNOT
from seaward.kernels.devices.force_matrix import force_matrix
from seaward.kernels.devices.rig import airflow, disturbances
from seaward.kernels.ship.balance import balance
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import Conditions
from seaward.kernels.wind import true_wind
from seaward.ship.ship import solve
from tests.ships import ROTOR, panamax, random_weather, unoptimised, vessel, weather

SAMPLES = BUILT_IN / "samples"
HARD = {"kind": "hard_sail", "height_m": 30, "chord_m": 10}
SOFT = {"kind": "soft_sail", "height_m": 40, "chord_m": 15}
SUCTION = {"kind": "suction_wing", "height_m": 22, "chord_m": 4.5}
KITE = {"kind": "kite", "area_m2": 400}
TURBINE = {"kind": "turbine", "diameter_m": 30}
MATRIX = {"kind": "force_matrix", "force_file": SAMPLES / "force_matrix.csv", "matrix_speed_kn": 14}
OWN = HARD | {"kind": "polar", "polar_file": SAMPLES / "sail_polar.csv"}
HULL = {"kind": "wing_hull"}


def rig_of(device, **changes):
    return vessel(device=device | changes).rig()


def at_rest(device, wind, angle_deg, setting=1.0):
    """Surge, sway and power in a uniform wind, on a ship that is not moving."""
    true = true_wind(jnp.asarray(wind, float), jnp.radians(jnp.asarray(angle_deg, float)))
    loads, power = device.loads(true, 0.0, jnp.zeros(()), 0.0, jnp.asarray(setting))
    return np.array([loads.x, loads.y, power])


def pressure(wind):
    return 0.5 * 1.225 * wind**2


def test_a_hard_sail_is_the_measured_wing_at_its_own_lift_and_aspect():
    lift, drag, _ = hard_sail(4.5, 0.827)[0, [4, 8, 12]].T
    assert [*lift, *drag] == approx([0.317, 0.628, 0.827, 0.0255, 0.0478, 0.1278])


def test_a_hard_sail_lifts_on_a_reach_and_is_a_plate_downwind():
    (sail,) = rig_of(HARD, max_lift=1.8)
    assert at_rest(sail, 10, 90)[0] == approx(1.8 * 300 * pressure(10), rel=1e-4)
    forward, sideways, _ = at_rest(sail, 10, 180) / (300 * pressure(10))
    assert [forward, sideways] == approx([1.2, 0], abs=0.05)
    assert at_rest(sail, 10, -60) == approx(at_rest(sail, 10, 60) * (1, -1, 1))


def test_a_soft_sail_has_its_table_with_induced_drag():
    drag = 0.3825 + 0.05 + 1.26724**2 * (0.01379 + 1 / (np.pi * 0.9 * 40 / 15))
    forces = at_rest(rig_of(SOFT)[0], 8, 90)[:2] / (600 * pressure(8))
    assert forces == approx([1.26724, -drag], rel=1e-4)


def test_a_suction_wing_draws_the_turbosails_power():
    power = 0.3157 + (6.614 - 6.5379) / (6.7234 - 6.5379) * (0.3846 - 0.3157)
    forces = at_rest(rig_of(SUCTION)[0], 8, 90) / (99 * pressure(8))
    assert forces == approx([6.614, -1.817, 8 * power / 0.7], rel=1e-3)


def test_force_and_power_limits_hold_at_every_angle():
    (sail,), (wing,) = rig_of(HARD, max_force_kn=40), rig_of(SUCTION, max_power_kw=20)
    wind, angles = np.linspace(18, 25, 11)[:, None], np.arange(30, 170, 7.0)
    assert np.hypot(*at_rest(sail, wind, angles)[:2]).max() == approx(40e3, rel=0.03)
    assert at_rest(wing, wind, angles)[2].max() == approx(20e3, rel=0.03)


@pytest.mark.parametrize(
    ("device", "area"), [(ROTOR, 150), (HARD, 300), (SOFT, 600), (SUCTION, 99), (OWN, 300)]
)
def test_a_parked_device_drags_unless_it_stows(device, area):
    standing, stowed = (rig_of(device, parked_drag=drag)[0] for drag in (0.4, 0))
    assert at_rest(standing, 12, 0, 0.0) == approx([-0.4 * area * pressure(12), 0, 0], rel=1e-5)
    assert at_rest(stowed, 12, 40, 0.0) == approx([0, 0, 0])


def test_a_users_polar_is_set_to_its_best_row():
    _, lift, drag = np.loadtxt(OWN["polar_file"], delimiter=",", skiprows=2).T
    angles = np.radians(ANGLES_DEG)[:, None]
    best = (lift * np.sin(angles) - drag * np.cos(angles)).max(axis=1)
    assert at_rest(rig_of(OWN)[0], 9, ANGLES_DEG)[0] / (300 * pressure(9)) == approx(best, abs=1e-4)


@pytest.mark.parametrize("angle", [180, 130, -100])
def test_a_kite_in_a_small_pattern_pulls_as_loyd_says(angle):
    small = {"pattern_width_deg": 1, "pattern_height_deg": 1, "max_force_kn": 1e5}
    (kite,) = rig_of(KITE | small, base_height_m=20, flight_height_m=195)  # 30° up
    glide, cos_up, downwind = 1 + 3.5**2, np.cos(np.pi / 6), np.radians(180 - abs(angle))

    def drive(azimuth):
        tension = 400 * pressure(8) * glide**1.5 / 3.5 * (cos_up * np.cos(azimuth)) ** 2
        return tension * cos_up * np.cos(downwind - azimuth)

    best = minimize_scalar(lambda azimuth: -drive(azimuth), bounds=(-1, 1.3)).x
    forward, sideways, _ = at_rest(kite, 8, angle)
    assert forward == approx(drive(best), rel=2e-3)
    assert sideways / forward == approx(-np.sign(angle) * np.tan(downwind - best), abs=0.03)


def test_the_figure_of_eight_is_the_time_mean_of_a_flown_kite():
    """Here the kite's speed is found from the balance of its forces, in Cartesian axes."""
    wide = {"pattern_width_deg": 70, "pattern_height_deg": 24, "max_force_kn": 1e5}
    (kite,) = rig_of(KITE | wide, base_height_m=20, flight_height_m=195)
    phase = np.linspace(0, 2 * np.pi, 401)
    azimuth, up = np.radians(35 * np.sin(phase)), np.radians(30 + 12 * np.sin(2 * phase))
    path = np.transpose([np.cos(up) * np.cos(azimuth), np.cos(up) * np.sin(azimuth), np.sin(up)])
    wind, times, pulls = np.array([8.0, 0, 0]), [], []
    for step, out in zip(np.diff(path, axis=0), (path[1:] + path[:-1]) / 2, strict=True):
        ahead = step / np.linalg.norm(step)

        def off_glide(speed, ahead=ahead, out=out):
            air = wind - speed * ahead
            return np.linalg.norm(np.cross(air, out)) / (air @ out) - 3.5

        speed = brentq(off_glide, 1, 100)
        airspeed = np.linalg.norm(wind - speed * ahead)
        times.append(np.linalg.norm(step) / speed)
        pulls.append(400 * pressure(airspeed) * np.hypot(1, 1 / 3.5) * out[0])
    assert at_rest(kite, 8, 180)[0] == approx(np.average(pulls, weights=times), rel=3e-3)


def test_a_kite_keeps_to_its_limits_and_heels_the_ship_from_its_mast():
    limits = {"min_launch_wind_m_s": 4, "max_launch_wind_m_s": 11, "max_force_kn": 50}
    (kite,) = rig_of(KITE | limits, base_height_m=10, flight_height_m=100)
    astern = true_wind(jnp.array([9.5, 10.5, 16.5, 17.5]), jnp.pi)
    assert kite.allowed(astern, 1 / 9, 6.0).tolist() == [False, True, True, False]
    assert kite.wind(astern, 1 / 9, 0.0, 0.0).speed / astern.speed == approx(1.29, abs=5e-3)
    loads, _ = kite.loads(true_wind(14.0, 2.0), 1 / 9, 6.0, 0.0, 1.0)
    assert 0.9 * 50e3 < np.hypot(loads.x, loads.y) <= 50e3
    assert loads.roll == approx(10 * loads.y)
    assert at_rest(kite, 12, 120, 0.0) == approx([0, 0, 0])


def test_a_wing_hull_has_the_thrust_of_a_slender_wing():
    described = vessel("car_carrier", HULL | {"suction_share": 1, "head_drag": 0.4})
    p, (hull,), angle = described.particulars, described.rig(), np.radians(40)
    whole = windage_of(p).loads(true_wind(10.0, angle)).x + at_rest(hull, 10, 40)[0]
    # Jones: a wing of span b has a leading-edge thrust of q π b² α²/4, and this is half of one.
    span = 2 * p["lateral_area_m2"] / p["length_overall_m"]
    thrust = np.pi * span**2 / 8 * np.sin(angle) ** 2
    expected = pressure(10) * np.cos(angle) * (thrust - 0.4 * p["frontal_area_m2"])
    assert whole == approx(expected, abs=0.01 * pressure(10) * thrust)
    assert at_rest(hull, 10, 130) == approx([0, 0, 0], abs=1e-3)


def test_a_force_matrix_gives_its_cells_and_follows_the_apparent_wind():
    (device,) = rig = rig_of(MATRIX, base_height_m=5, height_m=10)  # so in the wind at 10 m
    wind, angle = jnp.array([8.0, 14, 26, 27]), jnp.radians(jnp.array([60, 255, 120, 120]))
    force, _ = force_matrix(rig, jnp.asarray(14 * KNOT), jnp.asarray(0.7), wind, angle)
    assert np.array(force) / 1000 == approx([42.4, 232.6, 384.6, 0], rel=1e-4)
    abeam = np.hypot(10, 14 * KNOT), np.degrees(np.arctan2(10, 14 * KNOT))
    assert at_rest(device, *abeam)[0] == approx(108.5e3, rel=1e-4)


def test_a_turbine_follows_its_curve_in_the_decks_faster_wind():
    own = {"curve_file": SAMPLES / "turbine_curve.csv", "height_m": 40, "tower_diameter_m": 2}
    deck = {"speed_up": [1, 1.25, 1], "speed_up_angles_deg": [0, 90, 180], "parked_drag": 0.01}
    (turbine,), area = rig_of(TURBINE | own | deck), np.pi * 15**2
    standing = 0.6 * 80 + 0.005 * area
    running = [0, -pressure(10) * (0.76 * area + standing), -180e3]
    assert at_rest(turbine, 8, 90) == approx(running, rel=1e-4, abs=0.1)
    idling = [-pressure(8) * (0.01 * area + standing), 0, 0]
    assert at_rest(turbine, 8, 0, 0.0) == approx(idling, rel=1e-4)
    abeam = true_wind(jnp.array([2.3, 2.5, 19.9, 20.1]), jnp.pi / 2)
    assert turbine.may_run(abeam).tolist() == [False, True, True, False]


@given(
    diameter=st.floats(5, 60),
    rating=st.floats(0.1, 1.5),
    tip_speed=st.floats(40, 120),
    blades=st.sampled_from([2, 3, 5]),
)
def test_a_turbine_stays_under_the_betz_limit(diameter, rating, tip_speed, blades):
    area, wind = np.pi * diameter**2 / 4, np.linspace(3, 25, 89)[:, None]
    sizes = {"diameter_m": diameter, "rated_power_kw": rating * area, "blade_count": blades}
    (turbine,) = rig_of(TURBINE | sizes, max_tip_speed_m_s=tip_speed, drive_efficiency=1)
    _, _, drawn = at_rest(turbine, wind, 0, np.linspace(0, 1, 6))
    assert 0.3 < (-drawn / (area * pressure(wind) * wind)).max() < 16 / 27
    assert -drawn.min() <= 1000 * rating * area * (1 + 1e-5)


def shares_of_wind(rig, angle_deg, settings):
    air = airflow(rig, true_wind(10.0, jnp.radians(angle_deg)), 0.0, jnp.zeros(()))
    return np.array(disturbances(rig, air, settings)) / 10


def test_only_a_running_device_upwind_leaves_a_deep_wake():
    rig = rig_of(TURBINE, x_m=[-45, 45], base_height_m=[10, 10.01])
    aft, fore = shares_of_wind(rig, 0.0, (1.0, 1.0))[:, 0]
    # Jensen's wake, three diameters behind a thrust coefficient of 0.8, spreading at 0.075.
    assert aft == approx(-(1 - 0.2**0.5) / (1 + 2 * 0.075 * 3) ** 2, rel=0.25)
    assert fore == approx(0, abs=1e-6)
    assert abs(shares_of_wind(rig, 0.0, (1.0, 0.0))[0, 0]) < 0.15 * abs(aft)
    assert shares_of_wind(rig, 90.0, (1.0, 1.0)) == approx(0, abs=1e-4)


def test_shading_mirrors_with_the_tack_and_can_be_left_out():
    def forces(**changes):
        angles = jnp.radians(jnp.array([50.0, -50.0]))
        rig, speed = rig_of(HARD, **changes), jnp.asarray(7.0)
        return np.array(force_matrix(rig, speed, jnp.asarray(0.7), jnp.asarray(10.0), angles)[0])

    alone, near, far = forces(), forces(x_m=[0, 15]), forces(x_m=[-100, 100])
    assert near[0] == approx(near[1], rel=1e-4)
    assert near[0] < 0.95 * 2 * alone[0] < far[0] < 2 * alone[0]
    assert forces(x_m=[0, 15], shading=False) == approx(2 * alone, rel=1e-5)


def test_ships_with_the_same_kernels_share_one_shape():
    def shape(device, **changes):
        return jax.tree.map(lambda x: (x.shape, x.dtype, x.weak_type), rig_of(device, **changes))

    assert shape(HARD) == shape(SOFT, count=3) == shape(SUCTION) == shape(OWN) == shape(HULL)
    assert shape(KITE) == shape(MATRIX)
    assert shape(ROTOR) == shape(ROTOR, count=4)
    assert shape(ROTOR, also=[KITE]) == shape(MATRIX, also=[ROTOR])


# One mix of kernels, which is compiled once, takes every kind. A speck stands for none of one.
SPECKS = {
    "rotor": ROTOR | {"height_m": 0.06, "diameter_m": 0.01},
    "sail": HARD | {"height_m": 0.03, "chord_m": 0.01},
    "mapped": KITE | {"area_m2": 1e-3},
    "turbine": TURBINE | {"diameter_m": 0.02},
}


def mixed(**devices):
    first, *others = (SPECKS | devices).values()
    return rig_of(first, also=others)


@cache
def cases():
    return random_weather(256, seed=3, strongest=22)


def at_held_speed(solution):
    return Conditions(*map(jnp.asarray, cases()._replace(speed=solution.speed)))


balanced = unoptimised(balance)


def tried(rig, solution, settings):
    return balanced(panamax(), rig, at_held_speed(solution), tuple(map(jnp.asarray, settings)))


RIGS = {
    "rotors": {"rotor": ROTOR | {"count": 4}},
    "hard sails": {"sail": HARD | {"count": 5}},
    "soft sails": {"sail": SOFT | {"count": 3}},
    "suction wings": {"sail": SUCTION | {"count": 4}},
    "own polar": {"sail": OWN},
    "kite": {"mapped": KITE},
    "matrix": {"mapped": MATRIX},
    "turbines": {"turbine": TURBINE | {"count": 2}},
    "all": {"rotor": ROTOR | {"count": 2}, "sail": HARD, "mapped": KITE, "turbine": TURBINE},
}


@pytest.mark.parametrize("name", RIGS)
def test_a_trimmed_device_never_does_worse_than_parked(name):
    rig = mixed(**RIGS[name])
    chosen = solve(panamax(), rig, cases())
    parked = tried(rig, chosen, np.zeros((4, 256)))
    ratio = (chosen.state.fuel_rate / parked.fuel_rate)[chosen.state.converged]
    assert len(ratio) > 240
    assert ratio.max() <= 1 + 1e-5
    assert ratio.min() < 0.97
    most = np.maximum(np.radians(20), np.abs(parked.rudder))
    assert (np.abs(chosen.state.rudder) <= most * (1 + 1e-4)).all()


@pytest.mark.parametrize("name", ["hard sails", "suction wings", "kite", "turbines", "all"])
def test_no_other_setting_of_any_device_saves_much_more(name):
    rig = mixed(**RIGS[name])
    chosen = solve(panamax(), rig, cases())
    true = true_wind(cases().wind_speed, cases().wind_angle)
    least = np.array(chosen.state.fuel_rate)
    for i, device in enumerate(rig):
        for setting in np.linspace(0, 1, 21):
            settings = np.array(chosen.settings)
            settings[i] = setting * device.allowed(true, 1 / 9, chosen.speed)
            least = np.minimum(least, tried(rig, chosen, settings).fuel_rate)
    free = chosen.flags & ~Flag.SPEED_REDUCED.value == 0
    saved = np.array(tried(rig, chosen, np.zeros((4, 256))).fuel_rate) - least
    assert free.sum() > 150
    assert (chosen.state.fuel_rate - least)[free].sum() < 0.005 * saved[free].sum()


def test_a_turbine_gives_no_more_than_the_ship_uses():
    rig = mixed(turbine=TURBINE | {"diameter_m": 60})
    state = solve(panamax(), rig, weather(10, 14.0, 120.0)).state
    assert state.device_power == approx(-float(panamax().engine.auxiliary_power), rel=0.01)


def test_the_wakes_normal_law_is_scipys_to_single_precision():
    x = np.linspace(-40, 40, 8001, dtype=np.float32)
    assert normal_share(x) == approx(ndtr(x.astype(float)), abs=3e-7)
