"""The wind credit of MEPC.1/Circ.896."""

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from seaward.inputs.files import Files
from seaward.inputs.matrices import read_wind_matrix
from seaward.kernels.devices.force_matrix import force_matrix
from seaward.rules.wind_credit import wind_credit
from tests.ships import rotors

V_REF = 22 * (0.75 / 0.85) ** (1 / 3)
WIND = read_wind_matrix(Files(), None)
POLAR = [0, 1, 1.5, 2, 3], [0, 1.807, 3.298, 5.451, 9.729], [0.55, 0.891, 0.869, 1.465, 3.977]


def four_rotors(class_speed="mid", folding=False):
    """The force and power matrices of Asensio et al., by their own recipe."""
    off_bow = np.radians(np.minimum(WIND.angle_deg, 360 - WIND.angle_deg))
    true = WIND.speeds(class_speed)[:, None] * 4 ** (1 / 9) * np.exp(1j * off_bow)
    apparent = true + 0.514444 * V_REF
    speed, angle = np.abs(apparent), np.abs(np.angle(apparent))
    spin = np.minimum(np.arange(13)[:, None, None] / 4, 36 / speed)
    lift, drag = (np.interp(spin, POLAR[0], column) for column in POLAR[1:])
    force = 0.5 * 1.225 * speed**2 * 96 * (lift * np.sin(angle) - drag * np.cos(angle))
    force[0] *= not folding
    surface = np.maximum(spin * speed, 1e-30)
    disc = 0.146 * (16 * surface / 2 / 1.48e-5) ** -0.2 * (surface / 2) ** 3 * 4**5
    power = 0.5 * 1.225 * (0.0045 * surface**3 * np.pi * 96 + disc) / (0.95 * 0.97)
    best = np.argmax(force * 0.514444 * V_REF / 0.7 - power, axis=0)[None]
    return [4e-3 * np.take_along_axis(values, best, 0)[0] for values in (force, power)]


@pytest.mark.parametrize(("folding", "whole_matrix"), [(False, 536.18), (True, 681.72)])
def test_published_rotor_ship(folding, whole_matrix):
    credit = wind_credit(*four_rotors(folding=folding), WIND.values, V_REF)
    assert [credit.power_kw, credit.whole_matrix_kw] == approx([1335.78, whole_matrix], abs=0.5)
    assert credit.kept.sum() == approx(1212, abs=2)
    assert WIND.values[credit.kept].sum() == approx(0.5008, abs=1e-4)


@pytest.mark.parametrize(("class_speed", "expected"), [("upper", 1499.49), ("lower", 1178.26)])
def test_the_speed_that_stands_for_a_class_moves_the_credit(class_speed, expected):
    credit = wind_credit(*four_rotors(class_speed), WIND.values, V_REF)
    assert credit.power_kw == approx(expected, abs=0.5)


def test_our_force_matrix_against_the_published_cells(tmp_path):
    """With the case's polar. In these cells its rotors run at their limit, or are stopped."""
    polar = pd.DataFrame(dict(zip(("spin_ratio", "cl", "cd"), POLAR, strict=True))).assign(cp=0)
    polar.to_csv(tmp_path / "polar.csv", index=False)
    size = {"height_m": 24, "diameter_m": 4, "base_height_m": 28, "max_rpm": 18 * 30 / np.pi}
    rig = rotors(polar_file=tmp_path / "polar.csv", **size)
    wind, angle = jnp.array([10.5, 7.5, 6.5]), jnp.radians(jnp.array([90, 120, 0]))
    force, _ = force_matrix(rig, jnp.asarray(0.514444 * V_REF), jnp.asarray(0.7), wind, angle)
    assert 4e-3 * np.array(force) == approx([215.106, 112.423, -43.976], rel=1e-3)


def test_a_uniform_matrix_gives_its_own_net_power():
    uniform = np.ones_like(WIND.values)
    assert wind_credit(100 * uniform, 50 * uniform, WIND.values, 14).power_kw == approx(978.8)


@pytest.mark.parametrize("last_angle", [355, 180])
@pytest.mark.parametrize(
    ("class_speed", "credit_kw", "eedi"), [("mid", 1108.26, 3.2439), ("upper", 1235.43, 3.1847)]
)
def test_from_a_makers_matrix_to_the_index(cli, last_angle, class_speed, credit_kw, eedi):
    speeds, angles = np.arange(0, 26.5, 0.5), np.arange(0, last_angle + 1, 5)
    force = 2 * speeds[:, None] ** 2 * np.sin(np.radians(angles) / 2) ** 2
    pd.DataFrame(force, speeds, angles).to_csv("force.csv", index_label="wind")
    summary = cli(
        *("run", "study=eedi", "ship=kamsarmax_bulker", "runner=inline", "--json"),
        *("eedi.force_matrix=force.csv", f"eedi.wind_class_speed={class_speed}"),
    ).json
    assert summary["wind_class_speed"] == class_speed
    assert summary["wind_credit_kw"] == approx(credit_kw, rel=1e-3)
    assert summary["attained_eedi"] == approx(eedi, rel=1e-3)
    assert summary["attained_eedi_no_wind"] == approx(3.7596, abs=1e-4)
    assert summary["required_eedi"] == approx(3.0642, abs=1e-4)


def test_mirrored_cells_tie_exactly(cli):
    """Were rounding to break these ties, the cut-off would move with the machine."""
    assert cli("run", "study=eedi", "runner=inline", "output=run").code == 0
    force = xr.open_zarr("run/results.zarr")["force_matrix"].values[0]
    assert force.max() > 100
    assert np.array_equal(force[:, 1:], force[:, :0:-1])


@pytest.mark.parametrize("seed", range(20))
def test_the_better_half_is_that_of_a_stable_sort(seed):
    draw = np.random.default_rng(seed)
    force = draw.normal(seed - 10, 5, (8, 16)).round(seed % 2)  # with ties, and zeros of each sign
    met = draw.random(force.shape) * (draw.random(force.shape) < 0.8)
    met /= met.sum()
    force[(met == 0) & (draw.random(force.shape) < 0.5)] = np.nan
    order = np.argsort(-force.ravel(), kind="stable")
    kept = order[: np.searchsorted(met.ravel()[order].cumsum(), 0.5) + 1]
    credit = wind_credit(force, np.zeros_like(met), met, 14.0)
    assert np.flatnonzero(credit.kept).tolist() == sorted(kept)
    mean_kn = np.average(np.nan_to_num(force).ravel()[kept], weights=met.ravel()[kept])
    assert credit.power_kw == approx(0.5144 * 14 / 0.7 * mean_kn)
