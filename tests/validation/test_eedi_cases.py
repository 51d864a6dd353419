"""Attained and required EEDI: the examples of MEPC.364(79) and IACS PR 38."""

import pytest
from pytest import approx

from seaward.rules.attained_eedi import Burn, Consumption, Machinery, MainEngine, attained_eedi
from seaward.rules.required_eedi import NotCovered, required_eedi


def diesel(sfc):
    return Consumption(Burn("mdo", sfc))


def dual(liquid, gas, pilot):
    return Consumption(Burn("mdo", liquid), (Burn("lng", gas), Burn("mdo", pilot)))


def tanks(lng, hfo, mdo):
    return {"lng": lng, "hfo": hfo, "mdo": mdo}


DUAL, DUAL_AUXILIARY = (MainEngine(9930, dual(165, 136, 6)),), dual(187, 160, 7)
MIXED = MainEngine(5000, diesel(180)), MainEngine(4000, dual(185, 158, 6))
IMO_EXAMPLES = [
    (Machinery((MainEngine(9930, diesel(165)),), diesel(210)), 0, 3.76, 3.7596),
    (Machinery(DUAL, DUAL_AUXILIARY, tanks(3100, 1200, 400)), 0.5068, 2.78, 2.7782),
    (Machinery(DUAL, DUAL_AUXILIARY, tanks(600, 1800, 400)), 0.1261, 3.61, 3.6077),
    (Machinery(MIXED, DUAL_AUXILIARY, tanks(600, 1200, 400)), 0.3462, 3.56, 3.5601),
]


@pytest.mark.parametrize(("machinery", "gas_share", "published", "computed"), IMO_EXAMPLES)
def test_imo_examples(machinery, gas_share, published, computed):
    index = attained_eedi(machinery, 81200, 14)
    assert machinery.gas_share == approx(gas_share, abs=1e-4)
    assert index == approx(published, abs=0.005)
    assert index == approx(computed, abs=1e-4)


def test_imo_sample_technical_file():
    machinery = Machinery((MainEngine(15000, diesel(165)),), diesel(220))
    assert (machinery.p_me_kw, machinery.p_ae_kw) == (11250, 625)
    assert attained_eedi(machinery, 150000, 14.25) == approx(2.9904, abs=1e-4)
    assert required_eedi("bulk_carrier", 150000, 0, 0).eedi == approx(3.2665, abs=1e-4)


@pytest.mark.parametrize(
    ("mcr", "extra", "v_ref", "p_me", "p_ae", "computed"),
    [
        (20000, {}, 20, 15000, 750, 24.135),
        (20000, {"shaft_generator_kw": 2000}, 19.71, 14250, 750, 23.179),
        (20000, {"shaft_generator_kw": 2000, "limited_power_kw": 18000}, 19.41, 13500, 750, 22.36),
        (18000, {"shaft_motor_kw": 2000}, 20, 13500, 753.8, 24.637),
    ],
)
def test_shaft_generators_and_motors(mcr, extra, v_ref, p_me, p_ae, computed):
    machinery = Machinery((MainEngine(mcr, diesel(190)),), diesel(215), **extra)
    assert [machinery.p_me_kw, machinery.p_ae_kw] == approx([p_me, p_ae], abs=0.1)
    assert attained_eedi(machinery, 20000, v_ref) == approx(computed, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "deadweight", "phase", "expected"),
    [
        ("bulk_carrier", 81200, 2, (4.3775, 20, 3.5020)),
        ("bulk_carrier", 81200, 3, (4.3775, 30, 3.0642)),
        ("bulk_carrier", 15000, 3, (9.7968, 15, 8.3273)),
        ("roro_cargo", 20000, 3, (13.1868, 30, 9.2307)),
        ("container_ship", 12500, 3, (26.1589, 22.5, 20.2731)),
    ],
)
def test_required_eedi(kind, deadweight, phase, expected):
    found = required_eedi(kind, deadweight, deadweight, phase)
    assert (found.reference, found.reduction_pct, found.eedi) == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "deadweight", "phase"), [("tanker", 3999, 3), ("roro_cargo", 9000, 0)]
)
def test_a_ship_outside_the_rule_gets_no_number(kind, deadweight, phase):
    assert isinstance(required_eedi(kind, deadweight, deadweight, phase), NotCovered)
