"""Blade elements and shading, against published figures."""

import jax.numpy as jnp
import numpy as np
import pytest
from pytest import approx

from flows.catalogue import BUILT_IN
from kernels.devices.rig import airflow, disturbances
from kernels.wind import true_wind
from seaward.inputs.device_curves import Airfoil, Planform
from seaward.model.devices import turbine_rotor
from tests.ships import rotors

# Jonkman et al., "Definition of a 5-MW reference wind turbine for offshore system development":
# the blade outboard of its round root.
RADIUS = np.append(11.75 + 4.1 * np.arange(11), [56.17, 58.9, 61.63])
CHORD = [4.56, 4.65, 4.46, 4.25, 4.01, 3.75, 3.5, 3.26, 3.01, 2.76, 2.52, 2.31, 2.09, 1.42]
TWIST = [13.31, 11.48, 10.16, 9.01, 7.8, 6.54, 5.36, 4.19, 3.13, 2.32, 1.53, 0.86, 0.37, 0.11]


def test_nrels_5_mw_rotor():
    """With our one section in place of its six."""
    planform = Planform(RADIUS / 63, np.array(CHORD) / 63, np.array(TWIST))
    rotor = turbine_rotor.surface(planform, turbine_rotor.default_airfoil(), 3)
    assert rotor.power.max() == approx(0.482, abs=0.01)
    assert turbine_rotor.TIP_SPEED_RATIOS[rotor.power.max(axis=1).argmax()] == approx(
        7.55, abs=0.25
    )
    running = turbine_rotor.running(rotor, np.pi * 63**2, 5296.6e3, 12.1 * np.pi / 30 * 63)
    assert turbine_rotor.SPEEDS[np.argmax(running.power > 5296e3)] == approx(11.4, abs=0.15)
    pitch = np.degrees(running.pitch[[120, 130, 150, 200, 250], -1])
    assert pitch == approx([3.83, 6.60, 10.45, 17.47, 23.47], abs=0.5)


def test_many_blades_with_no_drag_come_near_glauerts_ideal_rotor():
    """He gives 0.579 at a tip speed ratio of 7, of which the 15% at the hub is worth 0.011."""
    angle, lift, drag = turbine_rotor.default_airfoil()
    rotor = turbine_rotor.surface(
        turbine_rotor.default_planform(500), Airfoil(angle, lift, 0 * drag), 500
    )
    at_seven = rotor.power[turbine_rotor.TIP_SPEED_RATIOS == 7].max()
    assert at_seven == approx(0.579 - 0.011, abs=0.008)
    assert rotor.power.max() < 16 / 27


@pytest.mark.parametrize(
    ("angle", "lift", "drag"),
    [
        (0, 0.78, 2.01),
        (30, 0.91, 1.89),
        (-30, 1.01, 1.46),
        (90, 0.82, 1.29),
        (-90, 1.07, 1.14),
        (180, 1.05, 0.79),
    ],
)
def test_a_rotor_beside_another(angle, lift, drag):
    """Deybach's wind tunnel: forces over a lone rotor's, four diameters apart at spin ratio 2.5.

    `angle` is the other's bearing from upwind, positive towards the lift. The bounds are what the
    model achieves, and docs/devices.md states them: it finds too little of the added drag.
    """
    rpm, at = 2.5 * 10 / 2.5 * 30 / np.pi, np.radians(90 - angle)
    places = {"x_m": [0, 20 * np.cos(at)], "y_m": [-10 * np.sin(at), 10 * np.sin(at)]}
    polar = {"polar_file": BUILT_IN / "samples" / "rotor_polar.csv", "max_rpm": [rpm, rpm + 1e-3]}
    rig = rotors(height_m=35, base_height_m=1.875, **places, **polar)
    abeam, still = true_wind(10.0, jnp.pi / 2), jnp.zeros(())
    added = disturbances(rig, airflow(rig, abeam, 0.0, still), (1.0, 1.0))[0]
    alone, beside = (rig[0].loads(abeam, 0.0, still, 0.0, 1.0, *more)[0] for more in ((), [added]))
    assert beside.x / alone.x == approx(lift, abs=0.15)
    assert beside.y / alone.y == approx(drag, rel=0.25)
    if abs(lift - 1) > 0.02:
        assert (beside.x < alone.x) == (lift < 1)
