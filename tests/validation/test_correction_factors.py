"""The EEDI's factors and special plants, each worked by hand from the guidelines' formula."""

from dataclasses import replace

import pytest
from pytest import approx

from seaward.rules.attained_eedi import (
    Burn,
    Consumption,
    Factors,
    Machinery,
    MainEngine,
    Technologies,
    attained_eedi,
)
from seaward.rules.correction_factors import Design, combined, factor_parts

# 150 by 25 by 8 m, at a block coefficient of 0.7.
SHIP = Design("bulk_carrier", 16_000, 12_000, 150, 25, 8, 21_000, 5525, 9000)
MDO = Consumption(Burn("mdo", 200))
PLANT = Machinery((MainEngine(20_000, Consumption(Burn("mdo", 160))),), MDO)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"notations": ("csr",)}, {"f_i": 1 + 0.08 * 5525 / 16_000}),
        ({"reference_deadweight_t": 16_320}, {"f_i": 1.02}),
        ({"cargo_volume_m3": 32_000}, {"f_c": 2**0.15}),
        ({"cargo_volume_m3": 20_000}, {}),
        (
            {"ice_class": "ia"},  # whose floor on f_j binds
            {"f_j": 0.3918 * 16_000**0.0556, "f_i": 1.01584375 * 0.8 / 0.7, "f_m": 1.05},
        ),
        (
            {"ice_class": "ic", "mcr_kw": 4400},
            {"f_j": 17.207 * 16_000**0.5705 / 4400, "f_i": 1.00775625 * 0.8 / 0.7},
        ),
        ({"type": "tanker", "notations": ("shuttle",), "deadweight_t": 1e5}, {"f_j": 0.77}),
        ({"type": "tanker", "notations": ("shuttle",)}, {}),
        (
            {"type": "tanker", "notations": ("chemical",), "cargo_volume_m3": 20_000},
            {"f_c": 1.25**0.7 - 0.014},
        ),
        (
            {"type": "gas_carrier", "notations": ("lng_cargo",), "cargo_volume_m3": 32_000},
            {"f_c": 2**0.56},
        ),
        (
            {"type": "general_cargo", "cranes": ((40, 25),) * 2},
            {"f_j": 0.174 / (0.5628**2.3 * 0.7**0.3), "f_l": 1 + 2 * 84.01 / 16_000},
        ),
        ({"type": "roro_cargo"}, {"f_j": 1 / (0.24138**2 * 6**0.5 * 3.125**0.75 * 5.4369)}),
        (
            {"type": "roro_passenger", "gross_tonnage": 80_000},
            {"f_j": 1 / (0.24138**2.5 * 6**0.75 * 3.125**0.75 * 5.4369), "f_c": 1.25**0.8},
        ),
    ],
)
def test_factors(changes, expected):
    found = combined(factor_parts(replace(SHIP, **changes), 18))
    assert found == approx(Factors(**expected), rel=5e-4)


def test_a_light_vehicle_carrier_is_corrected_in_the_eexi_alone():
    ship = replace(SHIP, type="vehicle_carrier", gross_tonnage=64_000)
    assert factor_parts(ship, 18)["f_c_cargo"] == 1
    assert factor_parts(ship, 18, existing=True)["f_c_cargo"] == approx(1.4**0.8)


def test_where_each_factor_and_technology_enters():
    factors, saved = Factors(0.9, 1.1, 1.2, 1.3, 1.05), Technologies(300, 100)
    grams = 3.206 * (0.9 * 15_000 * 160 + (750 - 100) * 200 - (300 + 500) * 160)
    expected = grams / (1.1 * 1.2 * 1.3 * 1.05 * 50_000 * 15)
    assert attained_eedi(PLANT, 50_000, 15, 500, factors, saved) == approx(expected)


@pytest.mark.parametrize(
    ("changes", "p_me", "p_ae"),
    [
        ({"propulsion": "diesel_electric"}, 16_600 / 0.913, 750),
        ({"propulsion": "steam_turbine"}, 16_600, 750),
        ({"compressor": "low_pressure"}, 15_000, 750 + 300),
        ({"compressor": "high_pressure"}, 15_000, 750 + 0.33 * 160 * 15),
        ({"reliquefied_m3_day": 100}, 15_000, 750 + 1514.2),
        ({"power_table_kw": 2000}, 15_000, 2000),
        ({"overridable_limit_kw": 19_000}, 15_000, 750),
    ],
)
def test_special_plants(changes, p_me, p_ae):
    plant = replace(PLANT, **changes)
    assert [plant.p_me_kw, plant.p_ae_kw] == approx([p_me, p_ae], rel=1e-4)
