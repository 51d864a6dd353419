"""Where shards are computed: inline, or in a Prefect flow on threads or on Dask."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from seaward.batch import graph
from seaward.batch.campaign import Campaign
from seaward.batch.run import Run, Workers, local_workers
from seaward.flows import cluster
from seaward.flows.server import describe_server
from seaward.flows.watch import RunCancelledError, current_watch
from seaward.inputs.config import Config, Runner
from seaward.studies.base import Summary

_SHARDS_A_WORKER = 2  # one to compute, and the next at hand


class Job(NamedTuple):
    """Work that is planned and started, and how its shards are to be submitted."""

    work: Run | Campaign
    window: Callable[[], int]  # how many shards may be submitted at once
    on_shard: Callable[[str], None]
    task_runner: Any = None  # the flow's own, if None
    check_workers: Callable[[], None] = lambda: None


def run_job(start: Callable[[], Job], config: Config, *, is_campaign: bool) -> Summary:
    """Run the work that `start` plans: inline, or in a flow whose first task calls `start`."""
    if config.runner.name == "inline":
        job = start()
        check = current_watch().check
        return graph.execute(job.work, graph.at_once, job.window, job.on_shard, check=check)
    from prefect.exceptions import CancelledRun

    from seaward.flows import fan_out

    with fan_out.planned_by(start):
        flow = fan_out.campaign if is_campaign else fan_out.flow_of(config.study)
        try:
            return fan_out.summary_from(flow, config.output or "")
        except CancelledRun:
            raise RunCancelledError from None


@dataclass(frozen=True)
class Engine:
    """The workers of a runner that is ready, and Prefect's task runner for them."""

    crew: Workers
    task_runner: Any = None  # None for inline
    window: Callable[[], int] = lambda: 1
    check_workers: Callable[[], None] = lambda: None

    def execute(self, work: Run | Campaign, on_shard: Callable[[str], None]) -> Summary:
        """Finish work that has been started."""
        job = Job(work, self.window, on_shard, self.task_runner, self.check_workers)
        return run_job(lambda: job, work.config, is_campaign=isinstance(work, Campaign))


def describe_runner(runner: Runner) -> str:
    """Name the runner and its Prefect server. Raises `InputError` if the runner cannot start."""
    if runner.name == "inline":
        return "inline"
    if runner.name == "dask":
        cluster.check_installed()
        cluster.check_shared(runner)
    where = f" at {runner.address}" if runner.address else ""
    return f"{runner.name}{where}, with Prefect on {describe_server()}"


def _threads(workers: int) -> Any:
    from prefect.task_runners import ThreadPoolTaskRunner

    class Abandoning(ThreadPoolTaskRunner[Any]):
        """Does not wait for a shard in hand on Ctrl-C: a kernel cannot be interrupted."""

        def cancel_all(self) -> None:
            if self._executor:
                self._executor.shutdown(wait=False, cancel_futures=True)
                self._executor = None

    return Abandoning(max_workers=workers)


@contextmanager
def engine(config: Config) -> Iterator[Engine]:
    runner = config.runner
    if runner.name == "inline":
        yield Engine(local_workers(config))
    elif runner.name == "threads":
        crew = local_workers(config)._replace(workers=runner.workers)
        yield Engine(crew, _threads(crew.workers), lambda: _SHARDS_A_WORKER * crew.workers)
    else:
        with cluster.connected(config) as (client, crew):
            from prefect_dask.task_runners import DaskTaskRunner

            headcount = cluster.Headcount(client, runner.worker_wait_s)
            yield Engine(
                crew,
                DaskTaskRunner(address=client.scheduler.address),
                lambda: _SHARDS_A_WORKER * max(headcount.threads(), 1),
                headcount.check,
            )
