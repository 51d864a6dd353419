"""States a second of the force balance, beside SINTEF's ship-model-lib on the same states.

python benchmarks/force_balance.py [--peer-python PATH]
"""

import argparse
import json
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from flows.catalogue import BUILT_IN
from flows.environment import cache_folder
from kernels.backend import in_blocks, select_device
from kernels.constants import KNOT
from kernels.ship.balance import balance
from kernels.ship.model import Conditions
from seaward.inputs.config import Operation
from seaward.inputs.device import DeviceSpec
from seaward.inputs.ship import ShipSpec
from seaward.model.vessel import describe, solve

STATES, PEER_STATES = 2**17, 200


def peer_python():
    """It needs an older pandas than ours, and so an environment of its own."""
    folder = cache_folder() / "peers" / "ship-model-lib"
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        install = ["-m", "pip", "install", "--quiet", "ship-model-lib==1.0.2", "pandas<3"]
        subprocess.run([python, *install], check=True)
        (folder / "ready").touch()
    return python


def peer_rate(python, vessel, ship, states):
    knots = np.linspace(4, 18, 15)
    work = {
        "particulars": vessel.particulars.values,
        "speeds_kn": knots.tolist(),
        "resistance_kn": (np.array(ship.calm_water.resistance(knots * KNOT)) / 1000).tolist(),
        "states": np.array(states).T[:PEER_STATES].tolist(),
    }
    script = Path(__file__).with_name("peer_ship_model_lib.py")
    answer = subprocess.check_output([python, script], input=json.dumps(work), text=True)
    return PEER_STATES / float(answer.split()[-1])


def measure(run, states):
    """The first call's time, which is nearly all compiling, and the best rate of three."""
    times = []
    for batch in (Conditions(*(column[:1] for column in states)), states, states, states):
        start = time.perf_counter()
        run(batch)
        times.append(time.perf_counter() - start)
    return times[0], STATES / min(times[1:])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python that has ship-model-lib")
    python = parser.parse_args().peer_python or peer_python()

    spec, device = (
        yaml.safe_load((BUILT_IN / name).read_text())
        for name in ("ship/panamax_bulker.yaml", "device/rotor_24x4_bow.yaml")
    )
    vessel = describe(ShipSpec(**spec), DeviceSpec(**device))
    ship, rig = vessel.ship(Operation()), vessel.rig()
    draw = partial(np.random.default_rng(0).uniform, size=STATES)
    wind, angle = draw(2, 19), draw(0, np.pi)
    states = Conditions(draw(10, 14.5) * KNOT, wind, angle, 0.3 * wind, draw(5, 10), angle)

    def with_rotor(batch):
        setting = np.full_like(batch.speed, 0.6)
        return in_blocks(lambda case: balance(ship, rig, *case), (batch, (setting,)))

    peer = peer_rate(python, vessel, ship, states)
    print(f"{STATES:,} states on {select_device('auto').device_kind}, float32\n")
    print("| Work | Compile, s | States a second | Times the peer |\n|---|--:|--:|--:|")
    print(f"| ship-model-lib: surge only | | {peer:,.0f} | 1 |")
    for name, run in (
        ("Balance, no device", partial(in_blocks, partial(balance, ship, ()))),
        ("Balance, rotor at a set spin", with_rotor),
        ("Spin optimised and limits applied", partial(solve, ship, rig)),
    ):
        compiling, rate = measure(run, states)
        print(f"| {name} | {compiling:.1f} | {rate:,.0f} | {rate / peer:,.0f} |")


if __name__ == "__main__":
    main()
