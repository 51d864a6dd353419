"""The ship in service, against closed forms and published rules."""

from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import seaward as sw
from seaward.kernels.by_ship import take
from seaward.kernels.constants import KNOT
from seaward.kernels.ship.operate import calm_water_power
from seaward.kernels.ship.service import hull_at, immersed_share, in_condition
from seaward.rules.ship_types import ShipType
from seaward.ship.columns import FleetParticulars
from seaward.ship.propulsion import hull_form
from seaward.ship.service.condition import condition_of, form_of
from tests.ships import unoptimised

CAPESIZE = {"type": "bulk_carrier", "deadweight_t": 170_000, "length_m": 279, "beam_m": 45}
CAPESIZE |= {"draught_m": 17.7, "mcr_kw": 16_860, "design_speed_kn": 14.6}
CLEAN = {"years_since_docking": 0, "hull_roughness_um": 150, "power_curve": "holtrop"}


@pytest.fixture(scope="module")
def ship():
    return sw.Ship(**CAPESIZE, built=2009)


def power_kw(ship, speed_kn=11.0):
    return float(calm_water_power(ship.model(), jnp.array([speed_kn * KNOT]))[0]) / 1000


def resistance(ship, speed_kn=11.0):
    return float(ship.model().calm_water.resistance(jnp.asarray(speed_kn * KNOT)))


def codes(ship):
    return {flag.code for flag in ship.flags}


def test_a_clean_laden_ship_in_service_is_the_ship_on_trial(ship):
    assert power_kw(ship.in_service(**CLEAN)) == pytest.approx(power_kw(ship), rel=1e-4)
    rough = ship.in_service(power_curve="holtrop", loading="ballast")
    assert power_kw(rough.on_trial()) == power_kw(ship)


def test_roughness_adds_townsins_friction(ship):
    rough = ship.in_service(**CLEAN | {"hull_roughness_um": 400})
    length = ship.length_waterline_m
    friction = 0.044 * ((400e-6 / length) ** (1 / 3) - (150e-6 / length) ** (1 / 3))
    expected = 0.5 * 1025 * ship.wetted_area_m2 * friction * (11 * KNOT) ** 2
    assert resistance(rough) - resistance(ship) == pytest.approx(expected, rel=2e-3)


def test_fouling_grows_in_step_with_time_and_a_margin_replaces_it(ship):
    keys = CLEAN | {"fouling_pct_per_year": 5}
    added = [
        resistance(ship.in_service(**keys | {"years_since_docking": years})) / resistance(ship) - 1
        for years in (2, 4)
    ]
    # At 11 kn this hull makes almost no waves, so nearly all her resistance is viscous.
    assert added == pytest.approx([0.10, 0.20], rel=0.02)
    with_margin = ship.in_service(resistance_margin_pct=12, power_curve="holtrop")
    assert resistance(with_margin) == pytest.approx(1.12 * resistance(ship), rel=1e-4)


def test_a_rough_propeller_takes_a_few_per_cent_more_power(ship):
    rough = ship.in_service(**CLEAN, propeller_roughness_um=100)
    assert resistance(rough) == pytest.approx(resistance(ship), rel=1e-5)
    assert 1.01 < power_kw(rough) / power_kw(ship) < 1.06


def test_ballast_meets_marpol_and_lifts_the_devices_and_the_side(ship):
    laden = ship.with_devices(sw.Rotor(height_m=30, diameter_m=5, base_height_m=9)).in_service()
    light = laden.replace(loading="ballast")
    draught, trim = light.particulars["sailing_draught_m"], light.particulars["sailing_trim_m"]
    assert draught == pytest.approx(2 + 0.02 * 279)
    assert 0 < trim <= 0.015 * 279
    assert draught + trim / 2 >= light.propeller_diameter_m
    rise = 17.7 - draught
    assert float(light.rig()[0].height) == pytest.approx(9 + 15 + rise)
    assert float(laden.rig()[0].height) == pytest.approx(9 + 15)
    side = float(light.model().windage.lateral_area)
    assert side == pytest.approx(ship.lateral_area_m2 + 279 * rise, rel=1e-5)
    assert "propeller_emerges" not in codes(light)


def test_the_displacement_changes_by_the_waterplane(ship):
    summer = hull_form(ship.particulars)
    slope = jax.grad(lambda t: hull_at(summer, t, jnp.zeros(())).volume)(jnp.asarray(17.7))
    waterplane = ship.waterplane_coefficient * ship.length_waterline_m * ship.beam_m
    assert float(slope) == pytest.approx(waterplane, rel=1e-4)


def test_an_emerging_propeller_loses_the_dry_part_of_its_disc(ship):
    # With the shaft at the surface, and a half radius under it.
    shares = immersed_share(jnp.array([5.5, 8.0, 10.5, 12.0]), jnp.asarray(10.0))
    np.testing.assert_allclose(shares, [0.5, 2 / 3 + 3**0.5 / (4 * np.pi), 1, 1], rtol=1e-5)
    shallow = ship.in_service(sailing_draught_m=6, sailing_trim_m=0)
    assert "propeller_emerges" in codes(shallow)
    assert power_kw(shallow) > power_kw(shallow.replace(sailing_trim_m=4))


def test_her_own_factors_act_by_loading(ship):
    factors = {"laden_resistance_factor": 1.2, "ballast_resistance_factor": 1.4}
    half = (17.7 + 2 + 0.02 * 279) / 2
    for loading, factor in (
        ({}, 1.2),
        ({"loading": "ballast"}, 1.4),
        ({"sailing_draught_m": half}, 1.3),
    ):
        own, plain = ship.in_service(**loading, **factors), ship.in_service(**loading)
        assert resistance(own) / resistance(plain) == pytest.approx(factor, rel=1e-4)
    assert own.particulars["allowance_t_day"] == 0


def test_the_curve_passes_through_a_believable_trial_point(ship):
    assert power_kw(ship.replace(trial_speed_kn=13, trial_power_kw=8000), 13) == pytest.approx(
        8000, rel=2e-3
    )
    by_v_ref = ship.replace(v_ref_kn=15, power_curve="design_point")
    assert power_kw(by_v_ref, 15) == pytest.approx(0.75 * 16_860, rel=2e-3)
    absurd = ship.replace(trial_speed_kn=13, trial_power_kw=800)
    assert "trial_point_not_used" in codes(absurd)
    assert power_kw(absurd, 13) > 5000


def test_the_engine_can_reach_the_design_speed(ship):
    small_engine = ship.replace(mcr_kw=11_000)
    assert power_kw(small_engine, 14.6) > 11_000
    on_design_point = small_engine.replace(power_curve="design_point")
    assert power_kw(on_design_point, 14.6) == pytest.approx(11_000, rel=2e-3)


def test_the_condition_can_be_differentiated(ship):
    p = FleetParticulars.of([ship.in_service(sailing_draught_m=12).particulars])
    form, condition = jax.tree.map(jnp.asarray, take((form_of(p), condition_of(p)), 0))
    trial = ship.model()

    def power(condition):
        return calm_water_power(in_condition(trial, form, condition), jnp.array([11 * KNOT]))[0]

    slopes = unoptimised(jax.grad(power))(condition)
    assert np.isfinite(jax.tree.leaves(slopes)).all()
    for name, step in (("draught", 0.2), ("fouling", 0.02), ("hull_roughness", 2e-5)):
        up, down = (
            power(replace(condition, **{name: getattr(condition, name) + s})) for s in (step, -step)
        )
        np.testing.assert_allclose(getattr(slopes, name), (up - down) / (2 * step), rtol=0.01)


def test_what_is_assumed_or_unused_is_flagged(ship):
    assert {"age_assumed", "service_speed_assumed"} <= codes(sw.Ship(**CAPESIZE).in_service())
    assert not {"age_assumed", "service_speed_assumed"} & codes(ship.in_service(past_speed_kn=11))
    on_trial = ship.replace(sailing_draught_m=9)
    assert "unused_on_trial" in codes(on_trial)
    assert power_kw(on_trial) == power_kw(ship)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sailing_draught_m": 30}, "sailing_draught_m is 30; expected 4.4 to 18.6"),
        ({"sailing_draught_m": 9, "loading": "ballast"}, "not both"),
        ({"sailing_draught_m": 5, "sailing_trim_m": 8}, "at most the draught"),
        ({"trial_speed_kn": 14}, "together"),
        ({"loading": "heavy"}, "part_laden"),
        ({"speed_spread_kn": 9}, "half the service speed"),
    ],
)
def test_a_contradiction_gets_one_message(keys, message):
    with pytest.raises(sw.InputError, match=message):
        sw.Ship(**CAPESIZE, service="in_service", **keys)


@pytest.mark.parametrize("kind", ShipType.__args__)
def test_every_type_has_a_believable_default(kind):
    keys = {"length_m": 170, "beam_m": 27, "draught_m": 8, "mcr_kw": 11_000, "design_speed_kn": 18}
    deadweight = 5000 if kind in ("cruise_ship", "roro_passenger") else 14_000
    ship = sw.Ship(type=kind, deadweight_t=deadweight, **keys).in_service()
    assert 9 < ship.service_speed_kn < 17
    assert 4.5 < ship.particulars["return_draught_m"] <= ship.particulars["sailing_draught_m"] <= 8
    assert 100 < ship.auxiliary_power_kw < 5000
    assert 0.1 < power_kw(ship, ship.service_speed_kn) / 11_000 < 0.7


def test_any_cargo_ship_needs_less_power_in_ballast_and_more_when_rough():
    random, count = np.random.default_rng(0), 32
    length = random.uniform(80, 330, count)
    beam = length / random.uniform(5.3, 7, count)
    draught = beam / random.uniform(2.3, 3.4, count)
    deadweight = length * beam * draught * random.uniform(0.58, 0.72, count)
    table = {"deadweight_t": deadweight, "length_m": length, "beam_m": beam, "draught_m": draught}
    table |= {"mcr_kw": 24 * deadweight**0.54, "design_speed_kn": 11.5 + length / 100}
    table |= {"type": random.choice(["bulk_carrier", "tanker", "general_cargo"], count)}
    table |= {"built": random.integers(1985, 2024, count), "name": np.arange(count)}
    fleet = sw.Fleet(pd.DataFrame(table)).in_service()
    clean, laden, ballast = (
        one.performance(wave_height_m=0)["brake_power"].values
        for one in (fleet.on_trial(), fleet, fleet.returning())
    )
    assert ((laden > 1.05 * clean) & (laden < 1.4 * clean)).all()
    assert ((ballast > 0.5 * laden) & (ballast < 0.95 * laden)).all()
    aft = fleet.column("return_draught_m") + fleet.column("return_trim_m") / 2
    assert (aft >= fleet.propeller_diameter_m).all()
