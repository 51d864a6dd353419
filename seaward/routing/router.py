"""Direct and optimised voyages, for several ships and departures at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy.ndimage import maximum_filter1d

from seaward.chart.track import SeaRoute
from seaward.core.arrays import Matrix, Vector
from seaward.core.flags import ResultFlag
from seaward.core.geodesy import lengths
from seaward.inputs.seamanship import SeamanshipSpec
from seaward.kernels.constants import NAUTICAL_MILE
from seaward.kernels.route.passage import THROTTLE_SCALE
from seaward.routing.batching import Solving, alone, together
from seaward.routing.cases import Case as Case
from seaward.routing.cases import Outcome as Outcome
from seaward.routing.cases import overlapping as overlapping
from seaward.routing.constant_power import at_power, on_time_at_one_power
from seaward.routing.forecast import Forecaster
from seaward.routing.grid import RouteGrid
from seaward.routing.repeats import HOPELESS, Job, is_caught, search_until_within
from seaward.routing.replanning import sail_on_forecasts
from seaward.routing.route_weather import WeatherWindow
from seaward.routing.routing_ship import RoutingShip
from seaward.routing.search import CAUTION, RouteProblem
from seaward.routing.simulation import LATE, Log, VoyageTrack, simulating, speeds_to_keep, tracks_of
from seaward.weather import Weather

UPPER_BOUND = ResultFlag(
    "known_weather",
    "With perfect foresight of the weather, what routing saves is an upper bound.",
)

_RELEASED_SEARCHES = 3  # of `seamanship.defaults=first_release`
_SPREADS = (3.0, 1.0, 1.0, 1.0)  # of the corridors that follow one whose edge holds the route back
_STEADY = 0.05  # the range of power, over its highest, that counts as one power
_WORTH_OF_SEVERITY = 10  # beyond a limit, 1% less of it is worth this many percent of the cost
_LEAST_SEEN = 0.6  # of the search's limit on a leg, to which one repeat may lower it
_READ_AHEAD = 1.3  # durations of weather, for a voyage that runs late
_STEP_BLOCK = 256  # the count of steps is a multiple of this, as each count is compiled anew


def steps_for(routes: Sequence[SeaRoute], step_nm: float) -> int:
    """Count the steps that the longest route needs, with at least two on each leg."""
    wanted = max(max(r.length / NAUTICAL_MILE / step_nm, 2 * len(r.channels)) for r in routes)
    return int(np.ceil(wanted / _STEP_BLOCK)) * _STEP_BLOCK


@dataclass(frozen=True)
class Router:
    """Searches a grid for the best route, and checks each result by simulating it."""

    grid: RouteGrid
    weather: Weather
    steps: int  # of the simulation
    least_time: bool = False
    looped: bool = False  # whether a voyage that outlasts the weather begins it again
    seamanship: SeamanshipSpec = field(default_factory=SeamanshipSpec)
    forecaster: Forecaster | None = None  # if given, each voyage is also routed on its forecasts

    @property
    def ladder(self) -> RouteGrid:
        """The released name of `grid`."""
        return self.grid

    @cached_property
    def problem(self) -> RouteProblem:
        return RouteProblem(self.grid, self.weather, self.least_time, self.seamanship.is_prudent)

    def window(self, cases: Sequence[Case]) -> WeatherWindow:
        end = max(case.departure + _READ_AHEAD * case.duration for case in cases)
        return WeatherWindow(self.weather, min(case.departure for case in cases), end, self.looped)

    def track(self, route: SeaRoute, cases: Sequence[Case]) -> VoyageTrack:
        return tracks_of([route], self.steps, self.window(cases))[0]

    def follow(
        self, ship: RoutingShip, track: VoyageTrack, case: Case, plan: Vector | None = None
    ) -> Log:
        """Sail a track to `plan`, the seconds of each leg, or else at one speed or one power."""
        return alone(self._following(ship, track, case, plan))

    def _following(
        self, ship: RoutingShip, track: VoyageTrack, case: Case, plan: Vector | None = None
    ) -> Solving[Log]:
        if self.least_time or case.power:
            return at_power(ship, track, case.departure, case.power or ship.top_power)
        if plan is None and self.seamanship.steady == "power":
            return on_time_at_one_power(ship, track, case.departure, case.duration)
        speeds = np.full(len(track.route.channels), track.length.sum() / case.duration)
        if plan is not None:
            speeds = speeds_to_keep(track, case.departure, plan / plan.sum() * case.duration)
        return simulating(ship, track, case.departure, speeds, case.duration)

    def _steady(
        self, ships: Sequence[RoutingShip], track: VoyageTrack, cases: Sequence[Case]
    ) -> list[tuple[Case, list[Log]]]:
        """Sail the direct route, and lengthen a duration that is not firm to the slowest ship's."""
        every = together(self._following(ship, track, case) for case in cases for ship in ships)
        settled, longer = {}, {}
        for i, case in enumerate(cases):
            logs = every[i * len(ships) : (i + 1) * len(ships)]
            slowest = max(log.duration for log in logs)
            if self.least_time:
                settled[i] = case._replace(duration=slowest), logs
            elif not case.power and (case.is_firm or slowest < case.duration * (1 + LATE / 2)):
                settled[i] = case, logs
            else:
                longer[i] = Case(case.departure, slowest)
        if longer:
            settled.update(zip(longer, self._steady(ships, track, [*longer.values()]), strict=True))
        return [settled[i] for i in range(len(cases))]

    def schedule(self, track: VoyageTrack, nodes: Matrix) -> Vector:
        """Give each leg's share of the duration, from the delays that a search found."""
        length, share = lengths(track.route.points), np.diff(self.grid.progress)
        time = np.maximum(share + np.diff(nodes[:, 1]), share / 20)
        pace = self.grid.by_leg(time / np.add.reduceat(length, self.grid.sections[:-1]))
        return np.asarray(length * pace)

    def eased(self, full: Log, nodes: Matrix) -> Vector:
        """Give each leg's speed [m/s], from a voyage at full power and the search's throttles."""
        throttle, leg = self.grid.by_leg(1 - THROTTLE_SCALE * nodes[1:, 1]), full.track.leg
        top = np.bincount(leg, np.asarray(full.solution.speed)) / np.bincount(leg)
        return np.where(throttle < 0.995, throttle * top, np.inf)

    def _sail(self, job: Job, track: VoyageTrack, nodes: Matrix) -> Solving[Log]:
        """Sail what a search found. One power is held, if that is asked and within the limits."""
        if self.least_time or self.seamanship.steady == "power":
            steady = yield from self._following(job.ship, track, job.case)
            if steady.worst <= 1:
                return steady
            if self.least_time:
                speeds = self.eased(steady, nodes)
                return (yield from simulating(job.ship, track, job.case.departure, speeds, None))
        return (yield from self._following(job.ship, track, job.case, self.schedule(track, nodes)))

    def cost(self, log: Log) -> float:
        """Give a voyage's fuel [kg], with that burnt in control areas weighted by its price."""
        fuel = log.seconds * np.asarray(log.solution.state.fuel_rate)
        return self.grid.prices.cost(log.track.points, fuel)

    def _cost(self, log: Log) -> float:
        return log.duration if self.least_time else self.cost(log)

    def _rank(self, log: Log, case: Case) -> tuple[float, float, float]:
        """Order voyages by lateness, then by whether they keep to the limits, and then by cost.

        Of two that pass a limit, the milder wins unless it costs far more for a little less.
        """
        over, cost = max(log.worst, 1.0), self._cost(log)
        late = 0.0 if self.least_time else max(log.duration / case.duration, 1 + LATE)
        if not self.seamanship.is_prudent:
            return late, over, cost
        return late, over > 1, cost * over**_WORTH_OF_SEVERITY

    def _caution(self, job: Job, log: Log, nodes: Matrix, haste: float) -> float | Vector:
        """Give the limit for the search that would have kept a voyage within the true one.

        The search samples each leg thrice, and can miss a front. So the margin is added only on and
        beside the legs that passed the limit, and the others keep their fair wind.
        """
        if not self.seamanship.is_prudent:
            return job.caution * CAUTION / log.worst
        starts = np.searchsorted(log.track.leg, self.grid.sections[:-1])
        own, caution = np.maximum.reduceat(log.severity, starts), job.caution
        if np.ndim(caution):  # a margin has failed, perhaps since the search sees much less there
            seen = self.problem.severity(job.passage, nodes)
            caution = np.where(own > 1, np.clip(seen, _LEAST_SEEN * caution, caution), caution)
        worst = maximum_filter1d(own, 3)
        return np.asarray(caution * np.where(worst > 1, CAUTION / np.maximum(worst, 1), 1) ** haste)

    def _tracks(self, jobs: Sequence[Job], plans: Sequence[Matrix]) -> list[VoyageTrack]:
        """Lay each plan's track. A voyage that keeps to the direct route has one already."""
        grid, tracks = self.grid, [job.best.track for job in jobs]
        if not (moved := [i for i, job in enumerate(jobs) if job.may_deviate]):
            return tracks
        offsets = grid.kept_clear(np.array([plans[i][:, 0] for i in moved]))
        cases, times = [jobs[i].case for i in moved], []
        for i, case in zip(moved, cases, strict=True):
            share = grid.progress + plans[i][:, 1] * (not self.least_time)
            at_points = np.interp(np.arange(len(grid.route.points)), grid.sections, share)
            times.append(case.departure + case.duration * at_points)
        routes = [grid.route_at(row) for row in offsets]
        laid = tracks_of(routes, self.steps, self.window(cases), times)
        for i, track in zip(moved, laid, strict=True):
            tracks[i] = track
        return tracks

    def _improve(self, jobs: Sequence[Job], haste: float, is_fresh: bool) -> list[Job]:
        """Search, and simulate the results. Return the jobs to repeat with a wider margin."""
        grid, again = self.grid, []
        last = [job.plan for job in jobs if job.plan is not None and not is_fresh]
        asked = [(job.passage, job.caution, job.may_deviate) for job in jobs]
        found = self.problem.optima(asked, last)
        plans = [nodes for nodes, _ in found]
        tracks = self._tracks(jobs, plans)
        logs = together(map(self._sail, jobs, tracks, plans))
        for job, track, log, (nodes, cost) in zip(jobs, tracks, logs, found, strict=True):
            if self._rank(log, job.case) < self._rank(job.best, job.case):
                job.best, job.estimate = log, cost
                job.at_edge = grid.runs_along_edge(track.route)
            job.worst = job.worst[1], log.worst
            if 1 < log.worst < HOPELESS and not (
                self.seamanship.is_prudent
                and is_caught(job.ship, log, arrival_is_fixed=not self.least_time)
            ):
                job.caution, job.plan = self._caution(job, log, nodes, haste), nodes
                job.missed = self._cost(log)
                again.append(job)
            elif not is_fresh:
                job.missed = np.inf
        return again

    def _search(self, jobs: list[Job]) -> None:
        if self.seamanship.is_prudent:
            search_until_within(jobs, self._improve, self._cost)
            return
        for _ in range(_RELEASED_SEARCHES):
            jobs = jobs and self._improve(jobs, 1, is_fresh=True)

    def _search_beyond(self, job: Job) -> None:
        """Widen the corridor, and then move it to the best route while its edge holds that."""
        route = self.grid.route
        for spread in _SPREADS:
            router = replace(self, grid=replace(self.grid, route=route, spread=spread))
            case, before = job.case, job.best
            if self.least_time:
                case = case._replace(duration=before.duration)
            samples = router.problem.read_weather(self.window([case]))
            fields = router.problem.on_grid(samples, case.departure, case.duration)
            job.passage = router.problem.passage(job.ship, fields, case.duration, before.fuel)
            router._search([job])
            route = job.best.track.route
            if job.best is before:
                job.at_edge = False  # there was room beyond the edge, and nothing better in it
            if spread == 1 and not job.at_edge:
                return

    def jobs(self, ships: Sequence[RoutingShip], cases: Sequence[Case]) -> list[Job]:
        """Sail the direct voyage of each case and ship, and set up the search for a better one."""
        track = self.track(self.grid.route, cases)
        settled = self._steady(ships, track, cases)
        samples, jobs = self.problem.read_weather(self.window([case for case, _ in settled])), []
        each = self.problem.on_grids(samples, [case[:2] for case, _ in settled])
        for (case, logs), fields in zip(settled, each, strict=True):
            for unthrottled, log in zip(ships, logs, strict=True):
                ship = unthrottled.at_power(case.power)
                passage = self.problem.passage(ship, fields, case.duration, log.fuel)
                jobs.append(Job(ship, case, passage, log))
        return jobs

    def _outcomes(self, ships: Sequence[RoutingShip], cases: Sequence[Case]) -> Iterator[Outcome]:
        jobs = self.jobs(ships, cases)
        steadies, directs = [j.best for j in jobs], [replace(j, may_deviate=False) for j in jobs]
        self._search([*jobs, *(job for job in directs if job.best.worst > 1)])
        for job, timed, steady in zip(jobs, directs, steadies, strict=True):
            if job.at_edge and self.seamanship.is_prudent:
                self._search_beyond(job)
            retimed = timed.best is not steady and timed.best.worst <= 1
            better = min(job, timed, key=lambda j: self._rank(j.best, j.case))
            direct = timed.best if retimed else steady
            power = np.asarray(better.best.solution.state.brake_power)
            power = np.where(better.best.track.rules.is_piloted, power.max(), power)
            varies = self.seamanship.steady == "power" and np.ptp(power) > _STEADY * power.max()
            found = better.estimate, better.at_edge, bool(varies)
            yield Outcome(direct, better.best, job.case.duration, retimed, *found)

    def _with_forecasts(
        self, ships: Sequence[RoutingShip], case: Case, outcomes: list[Outcome]
    ) -> list[Outcome]:
        if self.forecaster is None:
            return outcomes
        settled, directs = Case(case.departure, outcomes[0].duration), [o.direct for o in outcomes]
        logs = sail_on_forecasts(self, self.forecaster, settled, ships, directs)
        # Planning each day can happen on a better voyage, which foresight could sail as well.
        rank = partial(self._rank, case=settled)
        return [
            one._replace(routed=min(one.routed, log, key=rank), on_forecasts=log)
            for one, log in zip(outcomes, logs, strict=True)
        ]

    def voyages(
        self, ships: Sequence[RoutingShip], cases: Sequence[Case]
    ) -> Iterator[list[Outcome]]:
        """Give each case's outcomes, by ship. A ship that is listed twice is sailed once."""
        distinct = list(dict.fromkeys(ships))
        for run in overlapping(cases, self.weather.clock):
            outcomes = self._outcomes(distinct, run)
            for case in run:
                found = self._with_forecasts(distinct, case, [next(outcomes) for _ in distinct])
                by_ship = dict(zip(distinct, found, strict=True))
                yield [by_ship[ship] for ship in ships]
