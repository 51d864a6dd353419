"""What is asked of the router, and what it gives back."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from seaward.core.arrays import Vector
from seaward.routing.simulation import Log

_MOST_AT_ONCE = 32  # cases, whose weather is held in memory together
_MOST_FIELDS = 480  # between the departures of those, unless they are within one voyage's time


class Case(NamedTuple):
    """A departure and a duration, in seconds."""

    departure: float  # on the weather's clock
    duration: float  # for least time, a guess
    is_firm: bool = True  # if not, it grows to the slowest ship's time on the direct route
    power: float | None = None  # W, to be held; the duration is then a guess


class Outcome(NamedTuple):
    """One ship's direct and optimised voyages in one case."""

    direct: Log
    routed: Log
    duration: float  # that was asked of both
    retimed: bool  # whether the direct voyage gave up its steady speed to keep within the limits
    estimate: float  # the search's own figure for the routed voyage's fuel or time
    at_edge: bool = False  # whether the routed voyage runs along the edge of the last corridor
    power_varies: bool = False  # whether it gave up the one power that was asked
    on_forecasts: Log | None = None  # routed on forecasts, where `routed` has perfect foresight

    @property
    def logs(self) -> list[Log]:
        return [self.direct, self.routed, *([self.on_forecasts] if self.on_forecasts else [])]


def overlapping(cases: Sequence[Case], clock: Vector) -> Iterator[list[Case]]:
    """Group consecutive cases that can share one reading of weather with fields at these times."""
    run = [cases[0]]
    for case in cases[1:]:
        first, last = run[0], run[-1]
        fields = np.ptp(np.searchsorted(clock, [first.departure, case.departure]))
        is_long = abs(case.departure - first.departure) > first.duration and fields > _MOST_FIELDS
        is_apart = abs(case.departure - last.departure) > last.duration
        if is_long or is_apart or len(run) == _MOST_AT_ONCE:
            yield run
            run = []
        run.append(case)
    yield run
