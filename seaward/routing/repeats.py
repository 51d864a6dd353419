"""Searching again, with more margin, for voyages that pass a limit on waves or wind."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seaward.core.arrays import Matrix, Vector
from seaward.routing.cases import Case
from seaward.routing.routing_ship import RoutingShip
from seaward.routing.search import CAUTION, Passage
from seaward.routing.simulation import Log

HOPELESS = 1.25  # a severity that more caution will not cure

# For each search of a voyage that keeps passing a limit: how fast the margin grows after it, and
# whether it takes the whole corridor or begins round the last plan.
_SEARCHES = ((1, True), (1, False), (2, False), (2, True), (3, True))
_MENDINGS, _DEARER = 3, 1.005  # further searches round a miss, while the best costs so much more
_LEAST_CHANGE = 0.1  # of the excess over a limit; a repeat that changes less has stalled
_SURELY_OVER = 1.01  # a severity at an end of the voyage that no other first or last step avoids


@dataclass
class Job:
    """The search for a better voyage for one ship, with the best that has been found so far."""

    ship: RoutingShip
    case: Case
    passage: Passage
    best: Log
    may_deviate: bool = True
    caution: float | Vector = CAUTION  # the severity to keep under, on all legs or on each
    estimate: float = np.nan
    at_edge: bool = False
    plan: Matrix | None = None  # the nodes of the last search, if it is to be repeated
    missed: float = np.inf  # the cost of that plan, until a search round it keeps to the limits
    worst: tuple[float, float] = (np.inf, np.inf)  # the severities of the last two searches

    @property
    def has_stalled(self) -> bool:
        before, last = self.worst
        return abs(last - before) < _LEAST_CHANGE * (last - 1)


def is_caught(ship: RoutingShip, log: Log, *, arrival_is_fixed: bool) -> bool:
    """Tell whether a limit is passed as she leaves, or as she arrives at a fixed time."""
    ends, c = [0, -1] if arrival_is_fixed else [0], log.conditions
    wind, waves = np.asarray(c.wind_speed)[ends].max(), np.asarray(c.wave_height)[ends].max()
    over = max(wind / ship.max_wind, waves / float(ship.seakeeping.max_wave_height))
    return bool(over > _SURELY_OVER)


def search_until_within(
    every: list[Job],
    improve: Callable[[list[Job], float, bool], list[Job]],
    cost: Callable[[Log], float],
) -> None:
    """Search for each job, and again with more caution while that may bring her within limits.

    A job that stalls round its last plan waits for a whole search, and ends if that stalls too.

    Parameters
    ----------
    every
        The jobs, which are changed in place.
    improve
        Searches once, with a pair from `_SEARCHES`, and returns the jobs that still pass a limit.
    cost
        Gives what is minimised.
    """
    for job in (jobs := every):
        job.worst, job.missed = (np.inf, np.inf), np.inf
    for haste, is_fresh in _SEARCHES:
        waiting = [job for job in jobs if job.has_stalled and not is_fresh]
        jobs = [job for job in jobs if is_fresh or not job.has_stalled]
        jobs = jobs and improve(jobs, haste, is_fresh)
        jobs = waiting + [job for job in jobs if not (job.has_stalled and is_fresh)]
    # A whole search may have kept within the limits by a far dearer way than the last miss.
    jobs = [job for job in every if job.best.worst <= 1]
    for _ in range(_MENDINGS):
        jobs = [job for job in jobs if cost(job.best) > _DEARER * job.missed]
        jobs = jobs and improve(jobs, 2, False)
