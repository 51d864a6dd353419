"""Roots and minima of many independent scalar problems at once.

A general solver under `vmap` treats each case as a small matrix problem. These treat the batch
as one vector, which XLA vectorises. A case that has converged is frozen, so its answer does not
depend on the others in its batch.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int

from kernels.arrays import Cases, Mask

Elementwise = Callable[[Cases], Cases]

_NEWTON_STEPS = 30
_GOLDEN = 0.381966
_GRID_POINTS = 7
_GOLDEN_STEPS = 9


def as_root(function: Elementwise, root: Cases) -> Cases:
    """Give an already found root the derivatives that the implicit function theorem implies."""

    def divide(linear: Elementwise, value: Cases) -> Cases:
        return value / linear(jnp.ones_like(value))

    result: Cases = lax.custom_root(function, root, lambda _, x: x, divide)
    return result


class _Bracket(NamedTuple):
    x: Cases
    below: Cases
    above: Cases
    done: Mask
    steps: Int[Array, ""]


def rising_root(
    function: Elementwise, start: Cases, lower: Cases | float, upper: Cases | float
) -> Cases:
    """Root of a rising function, by Newton's method with bisection as a guard.

    Where no root lies within the bounds the nearer bound is returned: check the residual.
    """
    # Newton's error squares at each step, so a step of this size leaves only rounding.
    tolerance = 0.1 * float(np.finfo(start.dtype).eps) ** 0.5 * (upper - lower)

    def step(state: _Bracket) -> _Bracket:
        value, slope = jax.jvp(function, (state.x,), (jnp.ones_like(state.x),))
        below = jnp.where(value < 0, state.x, state.below)
        above = jnp.where(value > 0, state.x, state.above)
        newton = jnp.clip(state.x - value / jnp.maximum(slope, 1e-12), lower, upper)
        middle = (jnp.maximum(below, lower) + jnp.minimum(above, upper)) / 2
        inside = ((newton > below) & (newton < above)) | (newton == state.x)
        x = jnp.where(state.done, state.x, jnp.where(inside, newton, middle))
        done = state.done | ~(jnp.abs(x - state.x) > jnp.where(inside, tolerance, 0.01 * tolerance))
        return _Bracket(x, below, above, done, state.steps + 1)

    x = jnp.clip(start, lower, upper)
    unknown = jnp.full_like(x, jnp.inf)
    first = _Bracket(x, -unknown, unknown, jnp.zeros(x.shape, bool), jnp.zeros((), int))
    last = lax.while_loop(lambda s: ~s.done.all() & (s.steps < _NEWTON_STEPS), step, first)
    return as_root(function, lax.stop_gradient(last.x))


class _Best(NamedTuple):
    x: Cases
    cost: Cases
    left: Cases
    right: Cases


def minimise_on_unit_interval(cost: Elementwise, cost_at_zero: Cases) -> tuple[Cases, Cases]:
    """The x in 0 to 1 of least cost, within 0.004, and that cost: a grid, then golden sections.

    The best point seen is returned, so an infinite cost marks a forbidden one, and a tie goes
    to zero.
    """
    spacing = 1 / (_GRID_POINTS - 1)

    def step(count: Int[Array, ""], best: _Best) -> _Best:
        on_grid = count < _GRID_POINTS
        go_right = best.right - best.x >= best.x - best.left
        section = best.x + _GOLDEN * (jnp.where(go_right, best.right, best.left) - best.x)
        trial = jnp.where(on_grid, count * spacing, section).astype(best.x.dtype)
        value = cost(trial)
        better = value < best.cost
        x = jnp.where(better, trial, best.x)
        loser = jnp.where(better, best.x, trial)
        left = jnp.where(go_right == better, loser, best.left)
        right = jnp.where(go_right == better, best.right, loser)
        return _Best(
            x,
            jnp.where(better, value, best.cost),
            jnp.where(on_grid, jnp.maximum(x - spacing, 0.0), left),
            jnp.where(on_grid, jnp.minimum(x + spacing, 1.0), right),
        )

    zero = jnp.zeros_like(cost_at_zero)
    first = _Best(zero, cost_at_zero, zero, zero)
    best: _Best = lax.fori_loop(1, _GRID_POINTS + _GOLDEN_STEPS, step, first)
    return lax.stop_gradient((best.x, best.cost))
