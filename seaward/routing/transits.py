"""The steps of a voyage that lie in canals and straits: their speed, wait and stowed devices."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from jaxtyping import Bool, Int

from seaward.chart.track import SeaRoute
from seaward.core.arrays import Vector
from seaward.inputs.passages import Waterway
from seaward.kernels.by_ship import take
from seaward.kernels.ship.model import Conditions
from seaward.kernels.ship.operate import Solution
from seaward.routing.batching import Solving, Steps
from seaward.routing.engine_load import replaced, solve_steps
from seaward.routing.routing_ship import RoutingShip


@lru_cache(maxsize=64)
def _by_leg(
    channels: tuple[str, ...], rules: tuple[tuple[str, Waterway], ...]
) -> tuple[Vector, Vector, Bool[np.ndarray, " leg"]]:
    """These are the same for every route in a corridor, wherever its points lie."""
    route = SeaRoute(np.empty((0, 3)), channels, np.empty(0, bool), rules)
    return route.speed_limits, route.waits, route.stowed


class StepRules(NamedTuple):
    speed_limit: Vector  # m/s; infinite in open water
    wait: Vector  # s
    stowed: Bool[np.ndarray, " step"]

    @classmethod
    def of(cls, route: SeaRoute, leg: Int[np.ndarray, " step"]) -> Self:
        is_first = np.diff(leg, prepend=-1) > 0
        limits, waits, stowed = _by_leg(route.channels, route.rules)
        return cls(limits[leg], waits[leg] * is_first, stowed[leg])

    @property
    def is_piloted(self) -> Bool[np.ndarray, " step"]:
        """Where the passage, and not the master, sets the engine's load."""
        return np.asarray(np.isfinite(self.speed_limit) | self.stowed | (self.wait > 0))

    def solve(
        self, ship: RoutingShip, asked: Conditions, guess: Vector
    ) -> Solving[tuple[Solution, Vector, Vector]]:
        """Do as `solve_steps`, but with no least load in a passage and no devices in a canal."""
        solution, floor, ceiling = yield from solve_steps(ship, asked, guess)
        slow = np.isfinite(self.speed_limit) & ~self.stowed
        model, devices = ship.on_host
        for steps, rig in ((slow, devices), (self.stowed, ())):
            if not steps.any():
                continue
            own = yield Steps(model, rig, take(asked, steps))
            stowed = tuple(0 * x[steps] for x in solution.settings)
            solution = replaced(solution, steps, own._replace(settings=own.settings or stowed))
            is_held = np.asarray(own.speed < np.asarray(asked.speed[steps], own.speed.dtype))
            floor[steps], ceiling[steps] = 0.0, np.where(is_held, own.speed, np.inf)
        return solution, floor, ceiling

    def with_waits(self, ship: RoutingShip, solution: Solution, seconds: Vector) -> Solution:
        """Average each step's fuel rate and powers over its wait, when the engine is stopped."""
        if not self.wait.any():
            return solution
        state, moving = solution.state, 1 - self.wait / seconds
        idle = float(ship.ship.engine.idle_fuel_rate)
        state = state._replace(
            fuel_rate=state.fuel_rate * moving + idle * (1 - moving),
            brake_power=state.brake_power * moving,
            device_power=state.device_power * moving,
        )
        return solution._replace(state=state)
