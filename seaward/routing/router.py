"""Direct and routed voyages, for several ships and departures at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from kernels.route.optimise import Bounds, Effort, minimise
from kernels.route.passage import (
    SAMPLES,
    THROTTLE_SCALE,
    TIME_WINDOW,
    LeastFuel,
    LeastTime,
    Met,
)
from seaward.arrays import Matrix
from seaward.inputs.weather import Weather
from seaward.routing.ladder import ACROSS, REACH, Ladder
from seaward.routing.met import Forecast, Period
from seaward.routing.sailer import Sailer
from seaward.routing.simulation import LATE, Log, Track, simulate, speeds_to_keep, track_of
from seaward.routing.sphere import lengths

FUEL_EFFORT = Effort((ACROSS, 13), (REACH, 1))
TIME_EFFORT = Effort((ACROSS, 3), (REACH, 1))

_TIMES = 48  # at which the kernel knows the weather at each point
_MOST_DELAY, _MOST_THROTTLE = 0.06, 0.7
_FIRST_CAUTION, _TRIES = 0.98, 3
_READ_AHEAD = 1.3  # durations of weather, for a voyage that runs late
_GPU_BATCH = 16


class Case(NamedTuple):
    departure: float  # on the weather's clock
    duration: float  # for least time, a guess
    is_firm: bool = True  # or else it becomes what the first ship takes on the direct route


class Outcome(NamedTuple):
    direct: Log
    routed: Log
    duration: float  # that was asked of both
    retimed: bool  # whether the direct voyage gave up its steady speed to keep within the limits
    estimate: float  # the router's own figure for the routed voyage's fuel or time


@dataclass
class _Job:
    """One search, for one ship and departure."""

    sailer: Sailer
    case: Case
    period: Period
    problem: LeastFuel | LeastTime
    best: Log
    may_deviate: bool
    caution: float = _FIRST_CAUTION
    estimate: float = np.nan


def read_ahead(weather: Weather, cases: Sequence[Case], looped: bool = False) -> Period:
    end = max(case.departure + _READ_AHEAD * case.duration for case in cases)
    return Period(weather, min(case.departure for case in cases), end, looped)


def _overlapping(cases: Sequence[Case]) -> Iterator[list[Case]]:
    """Runs of cases that can share one reading of the weather."""
    run = [cases[0]]
    for case in cases[1:]:
        if abs(case.departure - run[0].departure) > run[0].duration:
            yield run
            run = []
        run.append(case)
    yield run


def search_all(
    problems: Sequence[LeastFuel | LeastTime], bounds: Sequence[Bounds], batch: int | None = None
) -> Iterator[tuple[Matrix, float]]:
    """Nodes and cost of each optimum. One search fills a CPU; a GPU takes many at once."""
    on_cpu = all(device.platform == "cpu" for device in bounds[0].low.devices())
    size = batch or (1 if on_cpu else _GPU_BATCH)
    effort = TIME_EFFORT if problems[0].is_sequential else FUEL_EFFORT
    pairs = list(zip(problems, bounds, strict=True))
    for start in range(0, len(pairs), size):
        part = pairs[start : start + size]
        padded = part + part[-1:] * (size - len(part))
        stacked = jax.tree.map(lambda *leaves: np.stack(leaves), *padded)
        nodes, cost = (np.asarray(x, float)[: len(part)] for x in minimise(*stacked, effort))
        yield from zip(nodes, cost, strict=True)


@dataclass(frozen=True)
class Router:
    ladder: Ladder
    weather: Weather
    steps: int  # of the simulation
    least_time: bool = False
    looped: bool = False
    batch: int | None = field(default=None, repr=False)

    def steady(self, sailer: Sailer, track: Track, case: Case) -> Log:
        """At one speed through the water, or for least time at full power."""
        speeds = np.full(len(track.route.channels), track.length.sum() / case.duration)
        if self.least_time:
            return simulate(sailer, track, case.departure, speeds * np.inf, None)
        return simulate(sailer, track, case.departure, speeds, case.duration)

    def bounds(self, may_deviate: bool = True) -> Bounds:
        progress, width = self.ladder.progress, self.ladder.width * may_deviate
        delay = np.minimum(_MOST_DELAY, np.minimum(progress, 1 - progress) / 2)
        low, high = -delay, delay
        if self.least_time:
            low, high = 0 * delay, np.full(len(delay), _MOST_THROTTLE / THROTTLE_SCALE)
        parts = np.column_stack([-width, low]), np.column_stack([width, high]), progress
        return Bounds(*(jnp.asarray(part, float) for part in parts))

    def _on_grid(self, forecast: Forecast, case: Case) -> Met:
        progress, shares = self.ladder.progress, (np.arange(SAMPLES) + 0.5) / SAMPLES
        passing = (progress[:-1, None] + shares * np.diff(progress)[:, None]).ravel()
        when = np.tile(passing, ACROSS)[:, None] + TIME_WINDOW * np.linspace(-1, 1, _TIMES)
        met, _ = forecast.at(case.departure + case.duration * when)

        def by_sample(values: jax.Array) -> jax.Array:
            return (
                values.reshape(ACROSS, len(passing), _TIMES, -1)
                .swapaxes(0, 1)
                .reshape(values.shape)
            )

        grid: Met = jax.tree.map(by_sample, met)
        return grid

    def jobs(self, sailers: Sequence[Sailer], cases: Sequence[Case]) -> Iterator[_Job]:
        """For each case and ship: the direct voyage, and the problem of bettering it."""
        ladder, kind = self.ladder, LeastTime if self.least_time else LeastFuel
        for run in _overlapping(cases):
            period = read_ahead(self.weather, run, self.looped)
            track, forecast = (
                track_of(ladder.route, self.steps, period),
                period.along(ladder.samples),
            )
            has_wind = period.has_wind(ladder.samples.reshape(-1, 3))
            corridor = ladder.corridor(has_wind.reshape(ACROSS, -1))
            for case in run:
                first = self.steady(sailers[0], track, case)
                if self.least_time or not case.is_firm:
                    case = case._replace(duration=_within(first.duration, case.duration))
                grid, own = (
                    self._on_grid(forecast, case),
                    read_ahead(self.weather, [case], self.looped),
                )
                for sailer in sailers:
                    direct = first if sailer is sailers[0] else self.steady(sailer, track, case)
                    scales = (
                        jnp.asarray(x, float) for x in (case.duration, direct.fuel, _FIRST_CAUTION)
                    )
                    problem = kind(corridor, sailer.rates, grid, *scales)  # type: ignore[call-arg]
                    yield _Job(sailer, case, own, problem, direct, may_deviate=True)

    def _sail(self, job: _Job, nodes: Matrix) -> Log:
        ladder, case, sailer = self.ladder, job.case, job.sailer
        route = ladder.route_at(ladder.kept_clear(nodes[:, 0]))
        track = track_of(route, self.steps, job.period)
        if self.least_time:
            top = np.full(len(route.channels), np.inf)
            full = simulate(sailer, track, case.departure, top, None)
            throttle = ladder.by_leg(1 - THROTTLE_SCALE * nodes[1:, 1])
            if (full.severity <= 1).all():
                return full
            speeds = np.bincount(track.leg, np.asarray(full.solution.speed)) / np.bincount(
                track.leg
            )
            speeds = np.where(throttle < 0.995, throttle * speeds, top)
            return simulate(sailer, track, case.departure, speeds, None)
        length, share = lengths(route.points), np.diff(ladder.progress)
        pace = np.maximum(share + np.diff(nodes[:, 1]), share / 20) / np.add.reduceat(
            length, ladder.rungs[:-1]
        )
        speeds = speeds_to_keep(track, case.departure, case.duration * length * ladder.by_leg(pace))
        return simulate(sailer, track, case.departure, speeds, case.duration)

    def _rank(self, log: Log, case: Case) -> tuple[float, float, float]:
        """Punctual first, then within the limits, then cheap."""
        rough = max(float(log.severity.max()), 1.0)
        if self.least_time:
            return 0.0, rough, log.duration
        return max(log.duration / case.duration, 1 + LATE), rough, log.fuel

    def _improve(self, jobs: Sequence[_Job]) -> None:
        """Search, then sail. Where the finer steps find a limit passed, search with more care."""
        for _ in range(_TRIES):
            if not jobs:
                return
            problems = [replace(j.problem, caution=jnp.asarray(j.caution, float)) for j in jobs]
            found = search_all(problems, [self.bounds(job.may_deviate) for job in jobs], self.batch)
            again = []
            for job, (nodes, cost) in zip(jobs, found, strict=True):
                log = self._sail(job, nodes)
                if self._rank(log, job.case) < self._rank(job.best, job.case):
                    unit = job.problem.duration if self.least_time else job.problem.fuel
                    job.best, job.estimate = log, cost * float(unit)
                if 1 < (worst := float(log.severity.max())) < 1.25:
                    job.caution *= _FIRST_CAUTION / worst
                    again.append(job)
            jobs = again

    def voyages(self, sailers: Sequence[Sailer], cases: Sequence[Case]) -> list[list[Outcome]]:
        """By case and ship. A ship that is given twice is sailed once."""
        distinct = list({id(sailer): sailer for sailer in sailers}.values())
        jobs = list(self.jobs(distinct, cases))
        steadies, directs = (
            [job.best for job in jobs],
            [replace(j, may_deviate=False) for j in jobs],
        )
        self._improve([*jobs, *(job for job in directs if job.best.severity.max() > 1)])
        outcomes = []
        for job, timed, steady in zip(jobs, directs, steadies, strict=True):
            retimed = timed.best is not steady and timed.best.severity.max() <= 1
            better = min(job, timed, key=lambda j: self._rank(j.best, j.case))
            direct = timed.best if retimed else steady
            outcomes.append(
                Outcome(direct, better.best, job.case.duration, retimed, better.estimate)
            )
        order = [[id(s) for s in distinct].index(id(sailer)) for sailer in sailers]
        return [[outcomes[i * len(distinct) + k] for k in order] for i in range(len(cases))]


def _within(achieved: float, asked: float) -> float:
    return asked if abs(achieved / asked - 1) < LATE / 2 else achieved
