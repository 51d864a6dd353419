"""Solving the force balance for many voyages in shared calls.

A voyage needs several balances in turn, each for a few hundred steps or fewer, and a call costs
more to prepare than so few steps do. So a calculation is a generator, which yields what it needs
solved and is sent the solution. No result depends on which others share its call.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple, TypeAlias, TypeVar

import jax
import numpy as np

from seaward.kernels.by_ship import take
from seaward.kernels.devices.base import Rig
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.ship.operate import Solution
from seaward.ship.ship import solve

T = TypeVar("T")


class Steps(NamedTuple):
    """A ship, and the conditions of some steps of her voyage."""

    ship: ShipModel  # these two are quickest with NumPy's arrays
    rig: Rig
    conditions: Conditions  # each on (step,)


Solving: TypeAlias = Generator[Steps, Solution, T]


def _solved(asked: dict[int, Steps]) -> dict[int, Solution]:
    """Solve the steps in one call for each ship and rig."""
    groups: dict[tuple[int, int], list[int]] = {}
    for number, steps in asked.items():
        groups.setdefault((id(steps.ship), id(steps.rig)), []).append(number)
    solutions = {}
    for numbers in groups.values():
        ship, rig, _ = asked[numbers[0]]
        parts = [asked[number].conditions for number in numbers]
        whole = solve(ship, rig, jax.tree.map(lambda *fields: np.concatenate(fields), *parts))
        ends = np.cumsum([0, *(len(part.speed) for part in parts)])
        for number, start, end in zip(numbers, ends, ends[1:], strict=False):
            solutions[number] = take(whole, slice(start, end))
    return solutions


def together(calculations: Iterable[Solving[T]]) -> list[T]:
    """Run calculations side by side, and give their results in order."""
    running = list(calculations)
    results: dict[int, T] = {}
    solutions: dict[int, Solution] = {}
    while len(results) < len(running):
        asked = {}
        for number, one in enumerate(running):
            if number not in results:
                try:
                    asked[number] = one.send(solutions[number]) if solutions else next(one)
                except StopIteration as end:
                    results[number] = end.value
        solutions = _solved(asked)
    return [results[number] for number in range(len(running))]


def alone(calculation: Solving[T]) -> T:
    """Run one calculation, and give its result."""
    return together([calculation])[0]
