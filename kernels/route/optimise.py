"""The least cost of a chain of legs: a global search on a lattice, then descent by gradient.

A route is a chain of nodes with two numbers each, such as a position, or an offset and a delay.
A leg's cost depends on its two ends and on the cost so far. So dynamic programming finds the
best of all routes on a lattice from one batched evaluation of its legs, with no starting guess.
"""

from typing import NamedTuple, Protocol, TypeAlias

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

from kernels.arrays import Cases, Scalar

Node: TypeAlias = tuple[Cases, Cases]
Nodes: TypeAlias = Float[Array, "node 2"]
Index: TypeAlias = Int[Array, "*#cases"]
Axes: TypeAlias = tuple[Float[Array, "node first"], Float[Array, "node second"]]

_NEAR, _NEAR_REACH, _SHRINK = 5, (1, 1), 0.7  # the lattices round the best route so far
_TRIAL_STEPS = (2.0, 1.0, 0.5, 0.2, 0.05, 0.01, 0.002, 0.0003)
_EVEN_SPREAD = (0.7548776662, 0.5698402910)  # multiples of these fill a square evenly


class Problem(Protocol):
    """A pytree. Both numbers of a node should bend the cost about equally."""

    @property
    def is_sequential(self) -> bool:
        """Whether a leg's cost depends on the cost so far, as it does when that is the time."""

    def rough(self) -> "Problem":
        """A cheaper form of the cost, for the global lattice."""

    def leg(self, index: Index, start: Node, end: Node, so_far: Cases) -> Cases: ...


class Bounds(NamedTuple):
    """A node is fixed where its bounds are equal, as the first and last must be."""

    low: Nodes
    high: Nodes
    progress: Float[Array, " node"]  # roughly, from 0 to 1


class Effort(NamedTuple):
    points: tuple[int, int]  # of the global lattice, at each node
    reach: tuple[int, int]  # how many points a leg may move across it
    lattices: int = 1  # each shifted by a part of a cell, and followed to its own optimum
    passes: int = 10  # on ever finer lattices
    descents: int = 60


class Optimum(NamedTuple):
    nodes: Nodes
    cost: Scalar


def route_cost(problem: Problem, nodes: Nodes) -> Scalar:
    def cost(index: Index, so_far: Cases) -> Cases:
        start, end = nodes[index].T, nodes[index + 1].T
        return problem.leg(index, (start[0], start[1]), (end[0], end[1]), so_far)

    legs, zero = jnp.arange(len(nodes) - 1), jnp.zeros((), nodes.dtype)
    if not problem.is_sequential:
        return cost(legs, zero).sum()
    total: Scalar = lax.scan(lambda so_far, i: (so_far + cost(i, so_far), None), zero, legs)[0]
    return total


def _best_on_lattice(problem: Problem, axes: Axes, reach: tuple[int, int]) -> Nodes:
    """Viterbi's recursion. Arrays are on (move, move, second, first)."""
    first, second = axes
    sizes = first.shape[1], second.shape[1]
    came = [
        jnp.clip(jnp.arange(-r, r + 1)[:, None] + jnp.arange(size), 0, size - 1)
        for r, size in zip(reach, sizes, strict=True)
    ]
    from_first, from_second = came[0][None, :, None, :], came[1][:, None, :, None]
    source = (from_second * sizes[0] + from_first).reshape(-1, sizes[0] * sizes[1])

    def forward(best: Float[Array, " point"], i: Index) -> tuple[Float[Array, " point"], Index]:
        so_far = best[source].reshape(len(came[1]), len(came[0]), sizes[1], sizes[0])
        start = first[i][from_first], second[i][from_second]
        total = so_far + problem.leg(i, start, (first[i + 1], second[i + 1][:, None]), so_far)
        total = jnp.where(jnp.isnan(total), jnp.inf, total).reshape(source.shape)
        total = lax.optimization_barrier(total)  # or each reduction evaluates the legs again
        return total.min(axis=0), jnp.take_along_axis(source, total.argmin(axis=0)[None], 0)[0]

    legs = jnp.arange(len(first) - 1)
    best, previous = lax.scan(forward, jnp.zeros(source.shape[1], first.dtype), legs)
    origin, rest = lax.scan(
        lambda point, row: (row[point], point), best.argmin(), previous, reverse=True
    )
    chosen, node = jnp.append(origin, rest), jnp.arange(len(first))
    return jnp.stack([first[node, chosen % sizes[0]], second[node, chosen // sizes[0]]], axis=1)


def _lattice(bounds: Bounds, centre: Nodes, spacing: Nodes, points: tuple[int, int]) -> Axes:
    first, second = (
        jnp.clip(
            centre[:, k, None] + spacing[:, k, None] * (jnp.arange(count) - (count - 1) / 2),
            bounds.low[:, k, None],
            bounds.high[:, k, None],
        )
        for k, count in enumerate(points)
    )
    return first, second


def search(problem: Problem, bounds: Bounds, effort: Effort, lattice: Index | int = 0) -> Nodes:
    """The best route on a lattice that fills the bounds, then on finer ones round it."""
    spacing = (bounds.high - bounds.low) / (jnp.array(effort.points) - 1)
    shift = (lattice * jnp.array(_EVEN_SPREAD) + 0.5) % 1 - 0.5
    centre = (bounds.low + bounds.high) / 2 + shift * spacing
    whole = _lattice(bounds, centre, spacing, effort.points)
    nodes = _best_on_lattice(problem.rough(), whole, effort.reach)

    def closer(nodes: Nodes, scale: Scalar) -> tuple[Nodes, None]:
        near = _lattice(bounds, nodes, scale * spacing, (_NEAR, _NEAR))
        return _best_on_lattice(problem, near, _NEAR_REACH), None

    return lax.scan(closer, nodes, 0.5 * _SHRINK ** jnp.arange(effort.passes))[0]


def descend(problem: Problem, bounds: Bounds, start: Nodes, steps: int) -> Optimum:
    """BFGS, with the trial steps of each line search evaluated together. The cost never rises.

    The first inverse Hessian is that of a taut string, so that long bends move as soon as short.
    """

    def inside(flat: Float[Array, " n"]) -> Nodes:
        return jnp.clip(flat.reshape(-1, 2), bounds.low, bounds.high)

    def cost(flat: Float[Array, " n"]) -> Scalar:
        return route_cost(problem, inside(flat))

    s, free = bounds.progress, (bounds.high > bounds.low).ravel()
    string = jnp.minimum(s[:, None], s) - s[:, None] * s
    string = jnp.kron(string, jnp.eye(2)) * free * free[:, None]

    def step(state: tuple[Array, Array, Array, Array], _: None) -> tuple[tuple[Array, ...], Array]:
        x, moved, last_slope, inverse = state
        slope = jnp.nan_to_num(jax.grad(cost)(x)) * free
        change = slope - last_slope
        curvature = moved @ change
        rho = jnp.where(curvature > 1e-20, 1 / curvature, 0.0)
        bent = rho * (inverse @ change)
        inverse += rho * (1 + change @ bent) * jnp.outer(moved, moved)
        inverse -= jnp.outer(bent, moved) + jnp.outer(moved, bent)
        trials = x - jnp.array([0.0, *_TRIAL_STEPS])[:, None] * (inverse @ slope)
        costs = jax.vmap(cost)(trials.at[0].set(x))
        best = jnp.nanargmin(costs)
        new = jnp.where(best > 0, inside(trials[best]).ravel(), x)
        return (new, new - x, slope, jnp.where(best > 0, inverse, 0.1 * string)), costs[best]

    zero = jnp.zeros(start.size, start.dtype)
    (x, *_), costs = lax.scan(step, (start.ravel(), zero, zero, string), length=steps)
    return Optimum(inside(x), costs[-1])


def _minimise(problem: Problem, bounds: Bounds, effort: Effort) -> Optimum:
    def follow(lattice: Index) -> Optimum:
        return descend(problem, bounds, search(problem, bounds, effort, lattice), effort.descents)

    found: Optimum = lax.map(follow, jnp.arange(effort.lattices))
    best = found.cost.argmin()
    return Optimum(found.nodes[best], found.cost[best])


@jax.jit(static_argnames="effort")
def minimise(problems: Problem, bounds: Bounds, effort: Effort) -> Optimum:
    """The optimum of each of a batch of problems, which are stacked along a first axis."""
    # A lone problem goes without the batch axis, which makes a CPU's look-ups far slower.
    size = len(bounds.low) if len(bounds.low) > 1 else None
    best: Optimum = lax.map(lambda p: _minimise(*p, effort), (problems, bounds), batch_size=size)
    return best
