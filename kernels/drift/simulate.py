"""Many trajectories, on JAX. They end at different times, so those left are regrouped often."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from kernels.drift.impact import strike
from kernels.drift.blocks import compiled, platform
from kernels.drift.motion import launch, step
from kernels.drift.state import (
    HIT_SLOTS,
    Doubt,
    Hit,
    Hull,
    Outcome,
    Release,
    Sky,
    State,
    Status,
    World,
)

Block = Float[Array, "field lane"]
Columns = Float[np.ndarray, "field trajectory"]

_DRIFT_LANES, _IMPACT_LANES, _GPU_LANES = 64, 64, 16384
_STEPS_A_ROUND = 128
_STATUS = State._fields.index("status")


class Drifts(NamedTuple):
    outcome: Outcome
    hits: Hit  # each column by trajectory and slot, in the order of time


def as_columns(release: Release, sky: Sky) -> Columns:
    """At the precision in force."""
    return np.stack(np.broadcast_arrays(*release, *sky)).astype(_real())


def _real() -> Any:
    return jax.dtypes.canonicalize_dtype(float)


def _unpack(world: World, cases: Block) -> tuple[Release, Sky, Hull]:
    release, sky = Release(*cases[: len(Release._fields)]), Sky(*cases[len(Release._fields) :])
    return release, sky, Hull(*jnp.asarray(world.hulls)[release.ship.astype(int)].T)


def _launch(world: World, cases: Block) -> Block:
    return jnp.stack(launch(world, *_unpack(world, cases)[:2]))


def _drift(world: World, steps: int, cases: Block, states: Block) -> Block:
    given = _unpack(world, cases)
    series = jnp.moveaxis(jnp.asarray(world.windage)[given[0].ship.astype(int)], 0, -1)
    _, last = jax.lax.while_loop(
        lambda carry: (carry[0] < steps) & (carry[1].status == Status.ADRIFT).any(),
        lambda carry: (carry[0] + 1, step(world, *given, series, carry[1])),
        (0, State(*states)),
    )
    return jnp.stack(last)


def _strike(world: World, cases: Block, states: Block) -> Block:
    state, hit, cut_short = strike(world, *_unpack(world, cases), State(*states))
    return jnp.stack([*state, *hit, cut_short])


def _in_blocks(
    kernel: Callable[..., Block], lanes: int, chosen: Int[np.ndarray, " n"], *tables: Columns
) -> Columns:
    padded = np.pad(chosen, (0, -len(chosen) % lanes), mode="edge").reshape(-1, lanes)
    blocks = [kernel(*(table[:, block] for table in tables)) for block in padded]
    return np.concatenate(blocks, axis=1)[:, : len(chosen)]


def _record(hits: Hit, rows: Int[np.ndarray, " n"], new: Hit) -> Int[np.ndarray, " m"]:
    """Keep the blows that matter. Returns the rows that had no slot left."""
    same = hits.turbine[rows] == new.turbine[:, None]
    matters = new.damage > np.where(same, hits.damage[rows], -1).max(axis=1)
    slot = (hits.turbine[rows] >= 0).sum(axis=1)
    fits = matters & (slot < HIT_SLOTS)
    for kept, values in zip(hits, new, strict=True):
        kept[rows[fits], slot[fits]] = values[fits]
    return np.asarray(rows[matters & ~fits])


def simulate(
    world: World,
    release: Release,
    sky: Sky,
    watch: Callable[[State], None] | None = None,
    steps_a_round: int = _STEPS_A_ROUND,
) -> Drifts:
    """No history is kept; `watch` is shown all the states after each round of steps."""
    world = jax.device_put(jax.tree.map(lambda leaf: np.asarray(leaf, _real()), world))
    on = platform()
    start, drift, resolve = (partial(compiled(k, on), world) for k in (_launch, _drift, _strike))
    lanes, impact_lanes = (_DRIFT_LANES, _IMPACT_LANES) if on == "cpu" else (_GPU_LANES, _GPU_LANES)
    cases = as_columns(release, sky)
    count = cases.shape[1]
    states = _in_blocks(start, lanes, np.arange(count), cases)
    hits = Hit(*np.zeros((len(Hit._fields), count, HIT_SLOTS), cases.dtype))
    hits.turbine[:] = -1
    doubts = np.zeros(count, int)
    while True:
        if watch:
            watch(State(*states.copy()))
        adrift = np.flatnonzero(states[_STATUS] == Status.ADRIFT)
        halted = np.flatnonzero(states[_STATUS] == Status.STRIKING)
        if len(halted) >= min(impact_lanes, max(len(adrift), 1)):
            struck = _in_blocks(resolve, impact_lanes, halted, cases, states)
            states[:, halted] = struck[: len(states)]
            doubts[_record(hits, halted, Hit(*struck[len(states) : -1]))] |= Doubt.TOO_MANY_HITS
            doubts[halted[struck[-1] > 0]] |= Doubt.IMPACT_CUT_SHORT
        elif len(adrift):
            kernel = partial(drift, steps_a_round)
            states[:, adrift] = _in_blocks(kernel, lanes, adrift, cases, states)
        else:
            break
    last = State(*states)
    doubts[last.status == Status.FAILED] |= Doubt.FAILED
    heading = np.arctan2(last.sin, last.cos)
    return Drifts(Outcome(last.time, last.north, last.east, heading, last.entry_time, doubts), hits)


def tracks(
    world: World, release: Release, sky: Sky, points: int
) -> Float[np.ndarray, "trajectory point 3"]:
    """Time, north and east, at even times along each trajectory."""
    seen: list[State] = []
    simulate(world, release, sky, seen.append, steps_a_round=8)
    lines = []
    for time, north, east in np.array([state[:3] for state in seen], float).transpose(2, 1, 0):
        even = np.linspace(0, np.nanmax(time), points)
        lines.append([even, np.interp(even, time, north), np.interp(even, time, east)])
    return np.array(lines).transpose(0, 2, 1)
