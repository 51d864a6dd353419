"""`seaward.Ship`, as a user holds it."""

import json
import pickle
from dataclasses import FrozenInstanceError

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import seaward as sw
from seaward.inputs.config import EediSpec
from seaward.inputs.files import Files
from seaward.inputs.particulars import Particulars, ShipNumbers
from seaward.kernels.backend import use
from seaward.kernels.constants import KNOT
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import Conditions
from seaward.kernels.ship.operate import operate
from seaward.ship import released
from seaward.ship.eedi import read_inputs
from seaward.ship.ship import describe, solve
from tests.ships import unoptimised, weather

KEYS = {"type": "tanker", "deadweight_t": 50_000, "length_m": 175, "beam_m": 32.2}
KEYS |= {"draught_m": 13.3, "mcr_kw": 7600, "design_speed_kn": 14.5}
WINDS = xr.DataArray([0.0, 8.0, 14.0], dims="wind")
ANGLES = xr.DataArray([0.0, 90.0, 180.0, 270.0], dims="angle")


@pytest.fixture(scope="module")
def plain():
    return sw.Ship.named("mr_tanker")


@pytest.fixture(scope="module")
def ship(plain):
    return plain.with_devices(sw.Rotor(height_m=30, diameter_m=5, count=2))


def codes(result):
    return [code for code, _ in json.loads(result.attrs["seaward_flags"])]


def test_keys_and_a_named_config_give_one_ship(plain):
    assert sw.Ship(name="MR tanker", **KEYS) == plain != plain.replace(gm_m=2)
    assert "MR tanker" in repr(plain)
    assert "50,000 t" in repr(plain)
    assert plain.length_overall_m == plain.particulars["length_overall_m"] == approx(1.05 * 175)
    assert plain.estimates.loc["length_overall_m", "method"] == "1.05 L"
    assert "length_m" not in plain.estimates.index


def test_every_typed_attribute_is_a_key(plain):
    assert set(ShipNumbers.__annotations__) - set(type(plain.spec).model_fields) == {"device_count"}
    with pytest.raises(AttributeError, match="lenght_m"):
        _ = plain.lenght_m


@pytest.mark.parametrize(
    "change",
    [
        lambda ship: setattr(ship, "length_m", 1),
        lambda ship: setattr(ship.particulars, "length_m", 1),
        lambda ship: setattr(ship.particulars, "values", {}),
        lambda ship: ship.particulars.values.update(length_m=1),
        lambda ship: ship.particulars.estimate("new", 1, "a guess"),
        lambda ship: ship.particulars.flag("code", "Message."),
    ],
)
def test_a_ship_cannot_be_changed_even_after_pickling(ship, change):
    copy = pickle.loads(pickle.dumps(ship))
    with pytest.raises(FrozenInstanceError):
        change(copy)
    assert copy == ship


def test_a_changed_copy_is_estimated_anew_and_keeps_its_devices(ship):
    longer = ship.replace(length_m=185, displacement_t=62_000)
    assert longer.length_overall_m == approx(1.05 * 185)
    assert longer.block_coefficient == approx(62_000 / (1.025 * 185 * 32.2 * 13.3))
    assert (longer.device_count, ship.length_m) == (2, 175)
    assert longer.replace(block_coefficient=0.8).block_coefficient == 0.8
    assert "displacement_t" in longer.replace(displacement_t=None).estimates.index
    assert ship.with_devices().devices == "none"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: sw.Ship(**KEYS, beam=3), "beam: unknown key .*beam_m"),
        (lambda s: sw.Ship(type="tanker"), "deadweight_t: a value is needed"),
        (lambda s: sw.Ship("mr_tanker"), "Ship.named"),
        (lambda s: sw.Ship.named("mr_tankr"), "did you mean mr_tanker"),
        (lambda s: s.replace(mcr_kw=760), "mcr_kw: .*Check the units"),
        (lambda s: s.with_devices("rotor"), "seaward.Rotor"),
        (lambda s: s.performance(30), "speed_kn: expected at most 21.75"),
        (lambda s: s.performance(12, [5, np.nan]), "wind_speed_m_s: .* got nan"),
        (lambda s: s.performance(12, "strong"), "wind_speed_m_s: expected numbers"),
        (lambda s: s.performance(12, [5, 6], [1, 2, 3]), "do not broadcast"),
        (lambda s: s.performance(12, []), "at least one case"),
        (lambda s: s.performance(12, wave_period_s=8), "wave_height_m: a value is needed"),
        (lambda s: s.performance(12, wave_height_m=2, wave_period_s=0), "wave_period_s: .*above 0"),
        (lambda s: s.performance(12, max_heel=3), "max_heel: unknown key"),
        (lambda s: s.eedi(eta_d=7), "eta_d: expected"),
        (lambda s: s.sail("Rotterdam", None), "expected a Route"),
    ],
)
def test_bad_input_is_explained(plain, call, message):
    with pytest.raises(sw.InputError, match=message):
        call(plain)


def test_performance_broadcasts_and_agrees_with_the_kernel(ship, tmp_path):
    found = ship.performance(12, WINDS, ANGLES, wave_height_m=1.5, wave_period_s=7)
    power = found["brake_power"]
    assert (power.dims, power.units) == (("wind", "angle"), "kW")
    cases = weather(12, WINDS.values[:, None], ANGLES.values, 1.5)
    for rig, name in ((ship.rig(), "brake_power"), ((), "brake_power_no_wind")):
        watts = solve(ship.model(), rig, cases).state.brake_power
        assert found[name].values == approx(watts / 1000, rel=1e-3)
    assert power.sel(wind=8, angle=90) == approx(power.sel(wind=8, angle=270).item(), rel=1e-4)
    assert "wake_fraction" in found.attrs["estimated"]
    assert "fuel_assumed" in codes(found)
    found.to_netcdf(tmp_path / "performance.nc")

    as_lists = ship.performance(12, [[0], [8], [14]], ANGLES.values, 1.5, 7)["brake_power"]
    assert np.array_equal(as_lists, power)
    assert ship.performance(12, 8, 90, 1.5, 7)["brake_power"] == approx(power[1, 1].item())


def test_a_calm_gives_the_power_of_her_own_curve(plain, tmp_path):
    (tmp_path / "curve.csv").write_text("speed_kn,power_kw\n10,2000\n12,3500\n15,7000\n")
    own = plain.replace(speed_power_file=tmp_path / "curve.csv")
    found = own.performance([10, 12, 9])
    assert found["brake_power"][:2].values == approx([2000, 3500], rel=2e-3)
    assert (found["flags"] & Flag.EXTRAPOLATED.value > 0).values.tolist() == [False, False, True]


def test_waves_that_were_not_given_and_limits_are_flagged(plain):
    found = plain.performance(14, [15, 34], max_engine_load=0.5)
    assert {"waves_from_wind", "speed_reduced", "extrapolated"} <= set(codes(found))
    assert found["brake_power"][0] == approx(0.5 * 7600, rel=2e-3)
    assert "wave_period_estimated" in codes(plain.performance(wave_height_m=2))


def test_the_eedi_is_the_rule_s_formula(ship, tmp_path):
    stated = ship.replace(v_ref_kn=14, sfc_main_g_kwh=170, sfc_auxiliary_g_kwh=200)
    found = stated.eedi()
    main, auxiliary, work = 3.114 * 170, 0.05 * 7600 * 3.114 * 200, 50_000 * 14
    assert found["attained_eedi_no_wind"] == approx((5700 * main + auxiliary) / work)
    credit = found["wind_credit"].item()
    assert credit > 0
    assert found["attained_eedi"] == approx(((5700 - credit) * main + auxiliary) / work)
    assert found["required_eedi"] == approx(0.7 * 1218.8 * 50_000**-0.488)
    assert "eedi_phase" in found.attrs["estimated"]
    assert "eedi_phase" not in stated.estimates.index
    assert "v_ref_estimated" in set(codes(ship.eedi())) - set(codes(found))
    found.to_netcdf(tmp_path / "eedi.nc")


def test_gradients_through_the_balance_match_finite_differences(plain):
    with use("cpu", "float64"):
        model = plain.model()

        def power(x):
            hull, waves, speed, wind = x
            case = Conditions(*jnp.array([speed, wind, 0.9, 2.0, 7.0, 0.9]))
            return operate(model.scaled(hull, waves), (), case).state.brake_power

        x, steps = jnp.array([1.1, 0.9, 11.03 * KNOT, 10.0]), 1e-5 * np.eye(4)
        both = unoptimised(jax.value_and_grad(power))
        differences = [(both(x + step)[0] - both(x - step)[0]) / 2e-5 for step in steps]
        assert np.asarray(both(x)[1]) == approx(np.array(differences), rel=1e-4)


def test_released_programs_may_still_fill_particulars_in_place(plain):
    vessel = describe(plain.spec, plain.device)
    vessel.particulars.estimate("own_key", 3, "a guess")
    assert vessel.particulars["own_key"] == 3
    p = Particulars.given_in(plain.spec)
    released.estimate_hull(plain.spec, p)
    assert (p["length_overall_m"], p.methods["length_overall_m"]) == (1.05 * 175, "1.05 L")
    parts = plain.spec, Particulars(dict(plain.particulars.values)), "hfo", plain.outfit, None, None
    assert sw.Ship(*parts).model().engine.mcr == 7.6e6


def test_no_estimate_gets_a_full_hull_refused():
    draw, rows = np.random.default_rng(0).uniform, []
    for i in range(48):
        length = draw(70, 300)
        beam = length / draw(5.5, 7)
        draught, block = beam / draw(2.3, 3), draw(0.84, 0.96)
        box_t = 1.025 * length * beam * draught
        keys = {"name": i, "type": "general_cargo", "deadweight_t": draw(0.6, 0.8) * box_t}
        keys |= {"length_m": length, "beam_m": beam, "draught_m": draught, "design_speed_kn": 11}
        keys |= {"mcr_kw": 5 * box_t ** (2 / 3), "block_coefficient": block if i % 2 else None}
        rows.append(keys)
    fleet = sw.Fleet(pd.DataFrame(rows))
    by_taylor = np.array(["wake_outside_holtrop" in dict(ship.flags) for ship in fleet])
    assert 0 < by_taylor.sum() < 48
    assert fleet.wake_fraction[by_taylor] == approx(fleet.block_coefficient[by_taylor] / 2 - 0.05)
    assert (fleet.performance(8)["flags"] & Flag.UNCONVERGED.value == 0).all()


def test_the_released_steps_of_the_eedi_give_the_same_credit(ship):
    vessel, inputs = describe(ship.spec, ship.device), read_inputs(EediSpec(), Files())
    released.prepare(vessel, inputs)
    assert vessel.particulars["eedi_phase"] == 3
    credits, found = released.Credits(vessel, inputs), ship.eedi()
    credit = credits.credit(credits.official(found["v_ref"].item()))
    assert credit.power_kw == approx(found["wind_credit"].item())
