"""What optimising the trim costs: a performance table with it, over one with the trim fixed.

python benchmarks/trim.py ["4 x rotor_30x5" "2 x hard_sail_30x10 + kite_400" ...]
"""

import sys
import time
from functools import partial

import jax.numpy as jnp
import numpy as np

from flows.catalogue import BUILT_IN
from flows.compose import settings_from
from flows.environment import set_up_jax
from kernels.backend import select_device
from kernels.constants import KNOT
from kernels.ship.model import Conditions
from kernels.wind import wind_sea
from seaward.inputs.fleet import named_devices
from seaward.model.vessel import describe, solve
from seaward.studies.sailing import performance_table

RIGS = ("4 x rotor_30x5", "2 x rotor_24x4 + kite_400")
FIXED_SETTING, REPEATS = 0.6, 7


def least_times(*runs):
    """Wall and CPU time of each, taken in turns so that a busy spell slows all alike."""
    times = np.empty((REPEATS + 1, len(runs), 2))
    for repeat in times:
        for row, run in zip(repeat, runs, strict=True):
            start = time.perf_counter(), time.process_time()
            run()
            row[:] = time.perf_counter() - start[0], time.process_time() - start[1]
    return times[1:].min(axis=0)  # the first round compiles


def main():
    set_up_jax()
    config = settings_from([], [BUILT_IN])
    wind, angle = np.arange(26.0)[:, None], np.radians(np.arange(0, 360, 5.0))
    speed = KNOT * np.array([10, 11.5, 13, 14.5])[:, None, None]
    cases = Conditions(speed, wind, angle, *map(np.asarray, wind_sea(jnp.asarray(wind))), angle)
    print(f"{np.broadcast(*cases).size:,} cases on {select_device('auto').device_kind}, float32\n")
    print("| Rig | Work | Fixed, s | Optimised, s | Ratio | CPU: fixed, s | Optimised, s | Ratio |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or RIGS:
        vessel = describe(config.ship, named_devices(name, config.fleet.devices))
        ship, rig = vessel.ship(config.operation), vessel.rig()
        fixed = (jnp.asarray(FIXED_SETTING, float),) * len(rig)
        for work, make in (("performance table", performance_table), ("its wind half", solve)):
            run = partial(make, ship, rig, cases)
            before, after = least_times(partial(run, fixed), run)
            cells = [f"{a:.3f} | {b:.3f} | {b / a:.1f}" for a, b in zip(before, after, strict=True)]
            print(f"| {name} | {work} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
