"""Fujiwara's wind loads, the rotor's polynomials, and added resistance in waves."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from pytest import approx

from seaward.kernels.arrays import pack
from seaward.kernels.constants import GRAVITY, KNOT, WATER_DENSITY
from seaward.kernels.devices.rotor import tillig_ringsberg
from seaward.kernels.ship.added_resistance import (
    SeakeepingForm,
    mean_resistance,
    regular_wave_resistance,
)
from seaward.kernels.ship.waves import wave_response
from seaward.kernels.ship.windage import Windage
from seaward.kernels.wind import height_factor, true_wind
from tests.validation.kvlcc2 import plain_rotors

SPEED = jnp.asarray(15.5 * KNOT)


def test_fujiwara_coefficients():
    ship = pack(
        Windage,
        length=200,
        beam=32,
        frontal_area=600,
        lateral_area=1200,
        deck_lateral_area=800,
        centre_x=10,
        centre_height=15,
        bridge_height=25,
    )
    loads = ship.loads(true_wind(10.0, jnp.radians(jnp.array([0, 20, 60, 90, 140, 180]))))
    x, y, yaw, _ = np.array(loads) / (0.5 * 1.225 * 10**2)
    assert x / 600 == approx([-0.7688, -0.9434, -0.6204, 0, -0.1058, 0.2791], abs=5e-4)
    # Wind from starboard pushes to port.
    assert -y / 1200 == approx([0, 0.2602, 0.7505, 0.7928, 0.5934, 0], abs=5e-4)
    assert -yaw / (1200 * 200) == approx([0, 0.0594, 0.0933, 0.0367, -0.0497, 0], abs=5e-4)


def test_rotor_polynomials():
    lift, drag, power = np.array(tillig_ringsberg(jnp.arange(6.0)))
    assert lift == approx([0, 2.1552, 6.1470, 9.5172, 11.4516, 12.2280], abs=1e-4)
    assert drag == approx([0.6375, 0.3231, 1.4015, 2.6337, 3.4863, 3.9275], abs=1e-4)
    assert power == approx([0, 0.0206, 0.0908, 0.2970, 0.7400, 1.5470], abs=1e-4)


def test_one_rotor_in_a_beam_wind():
    rotor, true, full = plain_rotors(1, 24, 4), true_wind(10.0, np.pi / 2), jnp.asarray(1.0)
    wind = rotor.wind(true, 0.0, 6.0, 0.0)
    loads, power = rotor.loads(true, 0.0, 6.0, 0.0, full)
    rpm = rotor.angular_speed(wind, full) * 30 / np.pi
    assert [wind.speed, np.degrees(wind.off_bow), rpm] == approx([11.662, 59.036, 167.04], rel=1e-4)
    assert [loads.x, loads.y, power] == approx([54425, -57217, 27698], rel=1e-4)


def test_published_height_factors():
    """Miyake gives 1.29 at 100 m and 1.46 at 300 m, above which the wind is constant."""
    factors = np.array(height_factor(jnp.array([10, 100, 300, 600]), 1 / 9))
    assert factors == approx([1, 1.29, 1.46, 1.46], abs=0.005)


@pytest.fixture
def tanker():
    return pack(
        SeakeepingForm,
        length=320,
        beam=58,
        draught=20.8,
        block_coefficient=0.81,
        gyradius=0.25,
        entrance_length=60,
        run_length=85,
    )


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        (0, [2.9293, 2.3582, 6.0530, 6.5271, 2.4434]),
        (45, [4.0441, 3.7815, 5.3685, 3.0398, 1.0217]),
        (90, [2.6928, 3.1337, 0.9156, 0.6032, 0.2935]),
        (135, [-0.3140, 0.1142, 1.1380, 0.3468, -0.0879]),
        (180, [0.1879, 0.1524, 1.3772, 1.2717, 0.1907]),
    ],
)
def test_added_resistance_in_regular_waves(tanker, heading, expected):
    frequency = jnp.sqrt(2 * np.pi * GRAVITY / (320 * jnp.array([0.3, 0.6, 1.0, 1.2, 1.6])))
    force = jax.jit(regular_wave_resistance)(tanker, SPEED, jnp.radians(heading), frequency)
    found = np.array(force) / (WATER_DENSITY * GRAVITY * 58**2 / 320)
    assert found == approx(expected, rel=2e-3, abs=2e-3)


def test_added_resistance_in_a_sea_state(tanker):
    headings, expected = jnp.radians(jnp.array([0, 45, 90])), [391.8e3, 541.6e3, 398.5e3]
    frequencies = jnp.linspace(0.1, 6, 2000)
    mean = jax.jit(mean_resistance)(tanker, SPEED[None], jnp.array([6.7]), headings, frequencies)
    assert 3**2 * np.ravel(mean) == approx(expected, rel=1e-2)
    # The table that the balance reads.
    table = wave_response(tanker, 1.5 * SPEED, short_crested=False)
    assert -np.array(table.loads(SPEED, 3.0, 6.7, headings).x) == approx(expected, rel=1e-2)
