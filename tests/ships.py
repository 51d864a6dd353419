"""Ships and rotors that several test modules use."""

from functools import cache

import jax
import numpy as np
import yaml

from seaward.core.arrays import table_path
from seaward.flows.catalogue import BUILT_IN
from seaward.inputs.config import Operation
from seaward.inputs.device import DeviceSpec
from seaward.inputs.ship import ShipSpec
from seaward.kernels.constants import KNOT
from seaward.kernels.ship.model import Conditions
from seaward.ship.ship import describe

ROTOR = {"kind": "rotor", "height_m": 30, "diameter_m": 5}
HEADINGS = "name,type,deadweight_t,length_m,beam_m,draught_m,mcr_kw,design_speed_kn"
TANKER = "tanker,50000,175,32.2,13.3,7600,14.5"


def unoptimised(kernel):
    """`jax.jit` for a large kernel with little to do. It compiles in about half the time."""
    return jax.jit(kernel, compiler_options={"xla_backend_optimization_level": 0})


def config(group, name):
    return yaml.safe_load((BUILT_IN / group / f"{name}.yaml").read_text())


def vessel(name="panamax_bulker", device=None, **changes):
    return describe(
        ShipSpec(**config("ship", name) | changes), DeviceSpec(**device or {"kind": "none"})
    )


@cache
def panamax(**operation):
    return vessel().ship(Operation(**operation))


def rotors(**changes):
    return vessel(device=ROTOR | changes).rig()


def weather(speed_kn, wind=0.0, angle_deg=0.0, height=0.0, period=7.0):
    """Conditions with the waves along the wind."""
    angle = np.radians(angle_deg)
    return Conditions(*np.broadcast_arrays(speed_kn * KNOT, wind, angle, height, period, angle))


def global_winds():
    """The IMO matrix: each cell's share of the time, and its wind as ahead + i starboard."""
    path = table_path("imo_global_wind_matrix.csv")
    share = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 73))
    speeds, angles = np.arange(len(share)) + 0.5, np.radians(np.arange(0, 360, 5))
    return share, speeds[:, None] * np.exp(1j * angles)


def random_weather(count, seed=0, strongest=25.0):
    draw = np.random.default_rng(seed).uniform
    wind, angle = draw(0, strongest, count), draw(-np.pi, np.pi, count)
    height, off_wind = draw(0.1, 0.3, count) * wind, draw(-1, 1, count)
    speed = draw(9, 14.5, count) * KNOT
    return Conditions(speed, wind, angle, height, draw(5, 12, count), angle + off_wind)
