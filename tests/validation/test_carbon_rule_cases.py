"""EEXI, CII, FuelEU Maritime and the EU ETS: IMO's examples, and those of open calculators."""

from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from seaward.rules import cii, ets, fueleu
from seaward.rules.attained_eedi import Burn, Consumption, Machinery, MainEngine, attained_eedi
from seaward.rules.eexi_defaults import approximate_speed_kn
from seaward.rules.eu_fuels import eu_fuel
from seaward.rules.investment import net_present_value, payback_years
from seaward.rules.required_eedi import required_eedi, required_eexi
from seaward.rules.ship_types import NotCovered, ShipType

HFO, MDO, LARGE = eu_fuel("hfo"), eu_fuel("mdo"), 30_000


def plant(mcr_kw, fuel, main, auxiliary, **more):
    engine = MainEngine(mcr_kw, Consumption(Burn(fuel, main)))
    return Machinery((engine,), Consumption(Burn(fuel, auxiliary)), **more)


def test_imo_sample_eexi_file():
    machinery = plant(15000, "mdo", 166.5, 220, overridable_limit_kw=9940)
    assert [machinery.p_me_kw, machinery.p_ae_kw] == approx([8250.2, 625])
    assert attained_eedi(machinery, 150_000, 13.2) == approx(2.4469, abs=1e-4)
    assert required_eexi("bulk_carrier", 150_000, 0).eedi == approx(2.6132, abs=1e-4)
    assert approximate_speed_kn("bulk_carrier", 150_000, 0, 8250.2) == approx(12.614, abs=1e-3)


def test_eexi_of_an_unlimited_bulk_carrier():
    assert attained_eedi(plant(12000, "hfo", 175, 215), 93_000, 14.2) == approx(3.9927, abs=1e-4)
    rule = required_eexi("bulk_carrier", 93_000, 0)
    assert [rule.reference, rule.reduction_pct, rule.eedi] == approx([4.1031, 20, 3.2825], abs=1e-4)


def test_eexi_on_the_edge_of_a_size_band():
    rule = required_eexi("container_ship", 80_000, 0)
    expected = [18.0126, 35, 11.7082]
    assert [rule.reference, rule.reduction_pct, rule.eedi] == approx(expected, abs=1e-4)


@given(st.sampled_from(get_args(ShipType)), st.floats(25_000, 300_000))
def test_each_phase_asks_at_least_the_reduction_of_the_one_before(kind, size):
    found = [required_eedi(kind, size, size, phase, electric=True) for phase in (1, 2, 3)]
    assert 0 <= found[0].reduction_pct <= found[1].reduction_pct <= found[2].reduction_pct <= 50


def test_cii_boundaries_and_grades():
    rule = cii.required_cii("bulk_carrier", (4745 / 10) ** (1 / 0.622), LARGE, 2019)
    assert rule.boundaries == approx((8.6, 9.4, 10.6, 11.8))
    assert [rule.rating(value) for value in (8, 9, 10, 11, 12)] == list("ABCDE")
    assert rule.rating(rule.boundaries[1]) == "B"


@pytest.mark.parametrize(
    ("year", "required", "grade"),
    [
        (2019, 19.184191, "B"),
        (2023, 18.224981, "B"),
        (2024, 17.841297, "B"),
        (2025, 17.457613, "C"),
        (2026, 17.073930, "C"),
        (2027, 16.570345, "C"),
        (2030, 15.059590, "C"),
    ],
)
def test_cii_of_a_ferry(year, required, grade):
    attained = cii.attained_cii(19_000 * 3.206, 25_000, 150_000)
    rule = cii.required_cii("roro_passenger", 5000, 25_000, year)
    assert [attained, rule.required] == approx([16.243733, required], abs=1e-5)
    assert rule.rating(attained) == grade


def test_cii_of_a_bulk_carrier():
    attained = cii.attained_cii(3000 * 3.114, 50_000, 50_000)
    rule = cii.required_cii("bulk_carrier", 50_000, LARGE, 2026)
    assert [attained, rule.reference, rule.required] == approx([3.7368, 5.6686, 5.0451], abs=1e-4)
    assert rule.rating(attained) == "A"


@pytest.mark.parametrize(
    ("kind", "size", "reference"),
    [
        ("gas_carrier", 30_000, 11.1640),
        ("gas_carrier", 80_000, 10.0975),
        ("lng_carrier", 80_000, 11.3443),
        ("cruise_ship", 100_000, 11.3105),
    ],
)
def test_cii_reference_lines(kind, size, reference):
    assert cii.required_cii(kind, size, size, 2026).reference == approx(reference, abs=1e-4)


def test_fueleu_on_heavy_fuel():
    status = fueleu.compliance([(HFO, 3000)], LARGE, 2026)
    assert [status.energy_mj, status.intensity] == approx([121.5e6, 91.74420], abs=1e-5)
    assert status.balance_t == approx(-292.499, abs=1e-3)
    assert status.penalty_eur() == approx(186_626, abs=1)
    assert status.penalty_eur(3) == approx(1.2 * 186_626, abs=1)


@pytest.mark.parametrize(
    ("factor", "intensity", "balance", "penalty"),
    [
        (1.00, 91.63721, -1255.519, 802_008),
        (0.99, 90.72084, -755.382, 487_401),
        (0.97, 88.88810, 244.893, 0),
        (0.95, 87.05535, 1245.169, 0),
    ],
)
def test_fueleu_with_the_reward_for_wind(factor, intensity, balance, penalty):
    status = fueleu.compliance([(HFO, 12_000), (MDO, 1400)], LARGE, 2025, factor)
    assert status.intensity == approx(intensity, abs=1e-5)
    assert status.balance_t == approx(balance, abs=1e-3)
    assert status.penalty_eur() == approx(penalty, abs=5)


@pytest.mark.parametrize(("year", "intensity"), [(2033, 6.583724), (2034, 13.167447)])
def test_renewable_fuel_counts_twice_until_2033(year, intensity):
    fuel = MDO._replace(well_to_tank_g_mj=-63.2, renewable_non_biological=True)
    assert fueleu.compliance([(fuel, 1)], LARGE, year).intensity == approx(intensity, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "engine", "intensity"),
    [
        ("lfo", None, 91.39244),
        ("methanol", None, 103.15377),
        ("propane", None, 74.21065),
        ("butane", None, 74.86283),
        ("lng", "otto_medium_speed", 89.20293),
        ("lng", "otto_slow_speed", 82.86808),
        ("lng", "diesel_slow_speed", 76.08074),
        ("lng", "lean_burn", 86.94048),
    ],
)
def test_well_to_wake_intensities(name, engine, intensity):
    status = fueleu.compliance([(eu_fuel(name, engine), 1)], LARGE, 2026)
    assert status.intensity == approx(intensity, abs=1e-5)


def test_fueleu_limits_hold_until_the_next_step():
    years = (2029, 2030, 2039, 2040, 2045, 2060)
    limits = [fueleu.compliance([(HFO, 1)], LARGE, year).limit for year in years]
    assert limits == approx([89.3368, 85.6904, 77.9418, 62.9004, 34.6408, 18.232])


def test_a_retrofit_at_the_edge_of_a_reward_step():
    factor = fueleu.wind_reward_factor(1000, 10_000)
    status = fueleu.compliance([(MDO, 960)], LARGE, 2026, factor)
    assert [factor, status.energy_mj] == approx([0.97, 40_992_000])
    assert [status.intensity, status.balance_t] == approx([88.04442, 52.977], abs=1e-3)
    assert ets.allowances([(MDO, 960)], LARGE, 2026) == approx(3124.896, abs=1e-3)


@pytest.mark.parametrize(
    ("wind_kw", "propulsion_kw", "factor"),
    [(49, 1000, 1), (1335.78, 18_900, 0.99), (1108.26, 7447.5, 0.97), (1235.43, 7447.5, 0.95)],
)
def test_reward_steps(wind_kw, propulsion_kw, factor):
    assert fueleu.wind_reward_factor(wind_kw, propulsion_kw) == factor


@pytest.mark.parametrize(
    ("year", "ice", "due"),
    [
        (2024, False, 0.4 * 9342),
        (2025, False, 0.7 * 9342),
        (2026, False, 9489.3),
        (2030, True, 0.95 * 9489.3),
        (2031, True, 9489.3),
    ],
)
def test_ets_allowances(year, ice, due):
    assert ets.allowances([(HFO, 3000)], LARGE, year, strong_ice_class=ice) == approx(due)


def test_what_a_rule_does_not_cover_gets_no_number():
    for outcome in (
        cii.required_cii("tanker", 7000, 4999, 2026),
        cii.required_cii("tanker", 50_000, LARGE, 2031),
        fueleu.compliance([(HFO, 1)], 5000, 2026),
        fueleu.compliance([(HFO, 1)], LARGE, 2024),
        ets.allowances([(HFO, 1)], 4999, 2026),
        ets.allowances([(HFO, 1)], LARGE, 2023),
        required_eexi("cruise_ship", 9000, 90_000),
        required_eexi("lng_carrier", 9999, LARGE),
    ):
        assert isinstance(outcome, NotCovered)


@given(st.floats(1e3, 1e7), st.floats(0.1, 0.9), st.floats(0.01, 0.2))
def test_even_savings_are_an_annuity(cost, share, rate):
    savings = [share * cost] * 12
    annuity = (1 - (1 + rate) ** -12) / rate
    assert net_present_value(cost, savings, rate) + cost == approx(share * cost * annuity)
    assert payback_years(cost, savings) == approx(1 / share)
