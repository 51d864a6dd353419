"""The command line, with a count of its time in compiled calls and of a GPU's useful lanes.

Run it inline on one core, so that the calls follow each other. The lanes are counted only with
SEAWARD_XLA_ONLY set, which takes a GPU's path. The last line printed is JSON.
"""

import json
import runpy
import time
from collections import Counter
from contextlib import suppress

import jax
import numpy as np

from seaward.batch.shards import ShardWriter
from seaward.kernels import backend
from seaward.kernels.ship import fleet, pools
from seaward.kernels.simd import native

MAIN_STAGES = "tables", "eedi", "voyages", "screen", "verify"
compiled, whole, stage, rounds_by_solve = Counter(), Counter(), ["other", 0], {}
jitted, loaded, write = backend._jitted, native.loaded, ShardWriter.write
tiles_of, solve_pool, operate = pools.tiles_of, pools._solve_pool, fleet._operate


def timed(kernel):
    def call(*given):
        start = time.perf_counter()
        result = jax.block_until_ready(kernel(*given))
        compiled[stage[0]] += time.perf_counter() - start
        return result

    return call


def timed_write(writer, shard):
    stage[:], start = [shard.stage, 0], time.perf_counter()
    write(writer, shard)
    whole[shard.stage] += time.perf_counter() - start
    stage[0] = "other"


def counted_operate(*arguments, **options):
    """The nth solve of every shard of a stage is one solve of a GPU's larger shard."""
    stage[1] += 1
    return operate(*arguments, **options)


def counted_pool(*arguments):
    rounds_by_solve.setdefault(tuple(stage), []).append([])
    return solve_pool(*arguments)


def counted_tiles(kinds, sizes):
    """Keep how many cases of each ship and kind a round has."""
    rounds_by_solve[tuple(stage)][-1].append(np.bincount(kinds))
    return tiles_of(kinds, sizes)


def gpu_lanes():
    """Count the lanes that do a step and all lanes, with each round's cases in a GPU's blocks."""
    sizes, useful, lanes = pools.MANY_SHIPS["gpu"], 0, 0
    for solves in rounds_by_solve.values():
        for nth in range(max(map(len, solves))):
            counts = np.concatenate([rounds[nth] for rounds in solves if nth < len(rounds)])
            tiles = int(np.ceil(counts / sizes.lanes).sum())
            useful += int(counts.sum())
            lanes += (tiles + -tiles % sizes.tiles) * sizes.lanes
    return useful, lanes


if __name__ == "__main__":
    backend._jitted = lambda *arguments, **options: timed(jitted(*arguments, **options))
    native.loaded, ShardWriter.write = lambda *arguments: timed(loaded(*arguments)), timed_write
    pools.tiles_of, pools._solve_pool, fleet._operate = counted_tiles, counted_pool, counted_operate
    pools.LAST_BLOCKS = 0  # so that every step is a round, and is counted
    began = time.perf_counter()
    with suppress(SystemExit):
        runpy.run_module("seaward.flows", run_name="__main__")
    seconds = {name: (compiled[name], whole[name]) for name in MAIN_STAGES if whole[name] > 1}
    seconds["whole study"] = compiled.total(), time.perf_counter() - began
    print(json.dumps({"seconds": seconds, "lanes": gpu_lanes()}))
