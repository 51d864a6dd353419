"""Searching again round the best route, for as long as that pays.

A lattice over the whole corridor has few headings, and hides the gain from a smaller turn. Closer
lattices show it. In most weather the first of them leads back to the same route, and the search
ends there. In a storm it goes on.
"""

from enum import IntEnum
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float

from seaward.kernels.arrays import Mask, Scalar, choose
from seaward.kernels.route.optimise import (
    Bounds,
    Effort,
    Index,
    Nodes,
    Optimum,
    Problem,
    leg_costs,
    refine,
    search,
)

# The shares of `round_about` that closer lattices take in turn.
_CLOSER = ((1 / 4, 1.0, 1.0), (1 / 8, 0.5, 0.3))
_MOST_CLOSER = 6
# Shares of the cost. Two searches that end this near are the same, or else alike.
_SAME, _ALIKE = 1e-4, 3e-4
_UNSETTLED = 3e-3  # a gain so large has moved the route to new ground


class Step(IntEnum):
    """What a search does next."""

    WHOLE = 0  # a lattice over the whole bounds, and a short refinement
    CLOSER = 1  # a lattice round the best route, and a short refinement
    REFINE = 2  # rounds of refinement, while they gain
    DONE = 3


class _State(NamedTuple):
    step: Index
    closer: Index  # lattices so far
    best: Optimum
    centred: Scalar  # the best cost when the widest closer lattice was last laid round it


def round_about(bounds: Bounds, nodes: Nodes, shares: Float[Array, " 3"]) -> Bounds:
    """Narrow the bounds round a route, in JAX's arrays or in NumPy's.

    The shares are of the first number's range and span, of the second's range, and of its span.
    """
    low, high, span, progress = bounds
    nodes, half = nodes.clip(low, high), (high - low) / 2 * shares[:2]
    ends = (nodes - half).clip(low, high), (nodes + half).clip(low, high)
    return Bounds(*ends, span * shares[::2], progress)


def minimise_closely(
    problem: Problem,
    bounds: Bounds,
    effort: Effort,
    closer_points: tuple[int, int],
    first_step: Index,
    start: Nodes,
) -> Optimum:
    """Find the cheapest route of one problem, on a whole lattice and then on closer ones.

    Parameters
    ----------
    problem, bounds
        The cost and the range of each node.
    effort
        The whole lattice, and the rounds of refinement. Only the step `REFINE` takes spare rounds.
    closer_points
        The size of the closer lattices. It must be static under `jax.jit`, as `effort` must.
    first_step
        A `Step`. Any but `WHOLE` goes on from an earlier result.
    start
        That result, which `WHOLE` ignores.

    Returns
    -------
    Optimum
        The best nodes that were found, and their cost.
    """

    def advance(state: _State) -> _State:
        step, closer, best, centred = state
        is_closer, is_refining = step == Step.CLOSER, step == Step.REFINE
        shares = jnp.array(_CLOSER)[closer % len(_CLOSER)]
        within = choose(is_closer, round_about(bounds, best.nodes, shares), bounds)
        lattices = (
            lambda: search(problem, bounds, effort),
            lambda: search(problem, within, effort._replace(points=closer_points)),
            lambda: best.nodes,
        )
        nodes = lax.switch(step, lattices)
        spare = is_refining * effort.spare_rounds
        found = refine(problem, within, effort._replace(spare_rounds=spare), nodes, best.cost)
        centred = jnp.where(is_closer & (closer % len(_CLOSER) == 0), best.cost, centred)
        change, closer = jnp.abs(found.cost / best.cost - 1), closer + is_closer
        best = choose(found.cost < best.cost, found, best)
        after_closer = jnp.select(
            [change < _SAME, (closer == 1) & (change > _ALIKE)],
            [Step.DONE, Step.CLOSER],
            Step.REFINE,
        )
        step = jnp.array([Step.CLOSER, after_closer, Step.DONE], step.dtype)[step]
        widest = closer + -closer % len(_CLOSER)
        has_moved = best.cost < centred * (1 - _UNSETTLED)
        again = (step == Step.DONE) & has_moved & (widest < _MOST_CLOSER)
        step, closer = jnp.where(again, Step.CLOSER.value, step), jnp.where(again, widest, closer)
        return _State(step, closer, best, centred)

    def goes_on(state: _State) -> Mask:
        return state.step != Step.DONE

    start = jnp.clip(start, bounds.low, bounds.high)
    cost = jnp.where(first_step == Step.WHOLE, jnp.inf, leg_costs(problem, start[None]).sum())
    first = _State(first_step, jnp.zeros_like(first_step), Optimum(start, cost), cost)
    return lax.while_loop(goes_on, advance, first).best
