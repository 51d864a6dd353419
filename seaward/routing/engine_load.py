"""Solving a voyage's steps with the engine at or above its least load, or at one power."""

import jax
import numpy as np
from jaxtyping import Bool

from seaward.core.arrays import Vector
from seaward.kernels.by_ship import take
from seaward.kernels.ship.model import Conditions
from seaward.kernels.ship.operate import STEERAGE_SPEED, Solution
from seaward.routing.batching import Solving, Steps
from seaward.routing.routing_ship import RoutingShip

_STEPS, _POWER_TOLERANCE, _SPEED_TOLERANCE = 24, 2e-3, 2e-3
_LONGEST_STEP = 0.12  # of the speed


def replaced(old: Solution, where: Bool[np.ndarray, " step"], new: Solution) -> Solution:
    """Put the solution of some steps in their places among all the steps."""

    def put(whole: np.ndarray, part: np.ndarray) -> np.ndarray:
        whole = whole.copy()
        whole[where] = part
        return whole

    result: Solution = jax.tree.map(put, old, new)
    return result


def _at_power(
    ship: RoutingShip, c: Conditions, power: float, slow: Vector, fast: Vector, guess: Vector
) -> Solving[Solution]:
    """Find the speed from `slow` to `fast` at which the engine gives just `power` [W].

    With a large rig the power rises again at low speeds, where the rudder cannot hold the devices'
    side force. The balance's own search can jump to that branch, so this secant takes short steps.
    """
    speed, done = np.clip(guess, slow, fast), np.zeros(len(slow), bool)
    last = None
    for _ in range(_STEPS):
        now = yield Steps(*ship.on_host, c._replace(speed=speed))
        speed = np.asarray(now.speed, float)
        excess = np.asarray(now.state.brake_power, float) / power - 1 - _POWER_TOLERANCE / 2
        slow, fast = np.where(excess < 0, speed, slow), np.where(excess < 0, fast, speed)
        done |= (np.abs(excess) < _POWER_TOLERANCE / 2) | (fast - slow < _SPEED_TOLERANCE)
        if done.all():
            break
        slope = 3 * (1 + excess) / speed
        if last is not None:
            secant = (excess - last[1]) / np.where(speed == last[0], np.inf, speed - last[0])
            slope = np.where(secant > 0, secant, slope)
        step = np.clip(-excess / np.maximum(slope, 1e-6) / speed, -_LONGEST_STEP, _LONGEST_STEP)
        trial, last = speed * (1 + step), (speed, excess)
        trial = np.where((trial > slow) & (trial < fast), trial, (slow + fast) / 2)
        speed = np.where(done, speed, trial)
    return now


def solve_steps(
    ship: RoutingShip, asked: Conditions, guess: Vector
) -> Solving[tuple[Solution, Vector, Vector]]:
    """Solve each step at the speed that is asked, or at the nearest that the engine's load allows.

    Returns
    -------
    solution, floor, ceiling
        The last two are the speed [m/s] where the load raises it and where the load lowers it.
        Elsewhere they are 0 and infinite. `guess` is where their search begins.
    """
    wanted, whole = np.asarray(asked.speed, float), ship.unthrottled or ship
    if ship.top_power < whole.top_power:
        slowest = np.minimum(wanted, STEERAGE_SPEED)
        solution = yield from _at_power(whole, asked, ship.top_power, slowest, wanted, guess)
    else:
        solution = yield Steps(*ship.on_host, asked)
    sailed = np.asarray(solution.speed, float)
    ceiling = np.where(sailed < wanted.astype(solution.speed.dtype), sailed, np.inf)
    hurried = np.asarray(solution.state.brake_power) < ship.least_power
    if hurried.any():
        own, slowest, first = take((asked, sailed, guess), hurried)
        fastest = np.full(len(slowest), ship.top_speed)
        faster = yield from _at_power(ship, own, ship.least_power, slowest, fastest, first)
        solution = replaced(solution, hurried, faster)
    return solution, np.where(hurried, np.asarray(solution.speed, float), 0.0), ceiling
