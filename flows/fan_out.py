"""The one fan-out that every flow uses. Tasks pass a run's URL and a slice, never arrays."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture

from flows.environment import set_up_jax
from seaward.notices import InputError
from seaward.run import Run, attach
from seaward.studies.base import Summary

Shards = list[PrefectFuture[Any]]

_runs: dict[str, Run] = {}
_watchers: dict[str, Callable[[str], None]] = {}
_attaching = threading.Lock()


def register(run: Run, on_shard: Callable[[str], None]) -> None:
    """Let this process's tasks use a run that is already planned, and report their progress."""
    _runs[run.folder.url], _watchers[run.folder.url] = run, on_shard


def _run_at(url: str) -> Run:
    with _attaching:
        if url not in _runs:
            set_up_jax()
            _runs[url] = attach(url)
        return _runs[url]


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    """Storage can fail for a moment; bad input and faults in the code will fail again."""
    error = state.result(raise_on_failure=False)
    return not isinstance(
        error, InputError | ArithmeticError | LookupError | TypeError | ValueError
    )


@task(
    task_run_name="{stage} {start}:{stop}",
    cache_policy=NO_CACHE,
    retries=2,
    retry_delay_seconds=[1, 5],
    retry_condition_fn=_may_pass,
)
def shard(url: str, stage: str, start: int, stop: int) -> None:
    _run_at(url).compute(stage, start, stop)


def fan_out(url: str, stage: str, after: Sequence[PrefectFuture[Any]] = ()) -> Shards:
    """A task for each shard of a stage that is not done. A stage the plan lacks gives none."""
    run, watcher = _run_at(url), _watchers.get(url)
    pending = run.pending(stage) if stage in run.stages else []
    futures = [
        shard.submit(url, stage, start, stop, wait_for=list(after), return_state=False)
        for start, stop in pending
    ]
    for future in futures if watcher else ():
        future.add_done_callback(lambda _: _watchers[url](stage))
    return futures


@task(name="summary", cache_policy=NO_CACHE)
def _summary(url: str) -> Summary:
    return _run_at(url).finish()


def summarise(url: str, *stages: Shards) -> Summary:
    """Wait for the stages, raising the first failure, then write the summaries and the report."""
    futures = [future for stage in stages for future in stage]
    for future in futures:
        future.result()
    return _summary(url, wait_for=futures)
