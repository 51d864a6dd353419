"""The Prefect flow that every study uses: a plan task, a task for each shard, and a summary task.

A shard's task is given the run's URL and a slice, never arrays. Its edges in Prefect's graph lead
from the tasks whose results it reads.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, TypeVar

from prefect import Flow, State, flow, task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.settings import PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED, temporary_settings
from prefect.utilities.annotations import quote

from seaward.batch import graph
from seaward.batch.graph import Graph, Pending
from seaward.batch.reuse import Copy
from seaward.batch.run import Run
from seaward.batch.shards import Shard
from seaward.batch.worker import attach
from seaward.flows import states
from seaward.flows.artifacts import publish
from seaward.flows.environment import set_up_jax
from seaward.flows.runners import Job
from seaward.flows.watch import RunCancelledError, Watch
from seaward.studies.base import Summary

Value = TypeVar("Value")

_MOST_EDGES = 16  # into a task. More meet in a task between, or they would grow as the square

FLOWS: dict[str, Flow[[str], Summary]] = {}
_dags: dict[str, Callable[[Graph], None]] = {}
_planner: ContextVar[Callable[[], Job]] = ContextVar("planner")
_quotes: ContextVar[bool] = ContextVar("quotes", default=False)
_planned: dict[str, Run] = {}  # by token
_attaching = threading.Lock()


@contextmanager
def planned_by(planner: Callable[[], Job]) -> Iterator[None]:
    """Give the flow that is called in this block the function that its plan task runs."""
    token = _planner.set(planner)
    try:
        yield
    finally:
        _planner.reset(token)


def summary_from(study: Flow[[str], Summary], url: str) -> Summary:
    """Call a flow, and keep Prefect from searching each of its summary's values for futures.

    A large fleet's summary has millions, which would take as long as computing them.
    """
    token = _quotes.set(True)
    try:
        quoted: Any = study(url)
    finally:
        _quotes.reset(token)
    summary: Summary = quoted.unwrap()
    return summary


@contextmanager
def registered(job: Job) -> Iterator[str]:
    """Give the flow that is called in this block work that has been started. Yields its URL."""
    with planned_by(lambda: job):
        yield job.work.folder.url


@lru_cache(maxsize=8)
def _attached(url: str, token: str) -> Run:
    set_up_jax()
    return attach(url, token)


def run_at(url: str, token: str) -> Run:
    """The driver's own run if this is the driver's process, and otherwise the stored one."""
    with _attaching:
        return _planned.get(token) or _attached(url, token)


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    """Retry a RuntimeError, which a GPU may raise once. Storage has its own retries."""
    return isinstance(state.result(raise_on_failure=False), RuntimeError)


@task(
    task_run_name="{stage} {start}:{stop}",
    cache_policy=NO_CACHE,
    retries=2,
    retry_delay_seconds=[1, 5],
    retry_condition_fn=_may_pass,
)
def shard(url: str, token: str, stage: str, start: int, stop: int, copies: list[Copy]) -> None:
    graph.do(run_at(url, token), Shard(stage, start, stop, copies))


def _in_driver(
    name: str, function: Callable[[], Value], after: list[State[Any]]
) -> tuple[Value, State[Any]]:
    """Run a function here, as a task of that name. Returns its value and the task's state."""
    values: list[Value] = []  # not in the state, which travels to Dask with each later task

    @task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
    def step() -> None:
        values.append(function())

    state: State[Any] = step(wait_for=after, return_state=True)
    state.result()  # raises what the function raised
    return values[0], state


class _Tasks:
    """Submits the tasks that follow the plan task, each with its edges."""

    def __init__(self, runner: Any, plan: State[Any]) -> None:
        self._runner, self._plan = runner, plan
        self._edges: dict[tuple[str, str], list[State[Any]]] = {}

    def _states(self, stage: str, after: list[Any]) -> list[State[Any]]:
        # States draw the graph as well as futures do, and do not tie a task to a Dask worker.
        edges = [future.state for future in after] or [self._plan]
        if len(edges) > _MOST_EDGES:
            return [_in_driver(f"wait for the inputs of {stage}", lambda: None, edges)[1]]
        return edges

    def submit(self, run: Run, one: Shard, after: list[Pending]) -> Pending:
        if (key := (run.token, one.stage)) not in self._edges:
            self._edges[key] = self._states(one.stage, after)
        given = {"url": run.folder.url, "token": run.token, **one._asdict()}
        future: Pending = self._runner.submit(shard, given, wait_for=self._edges[key])
        return future

    def summarise(self, finish: Callable[[], Summary], after: list[Pending]) -> Summary:
        return _in_driver(graph.SUMMARY, finish, self._states(graph.SUMMARY, after))[0]


def _run_tasks(url: str) -> Any:
    """`url` is for Prefect's UI alone. The plan task says where the run is."""
    with states.followed() as watch:
        try:
            summary = _plan_and_compute(watch)
        except RunCancelledError:
            return states.cancelled()
    return states.completed(summary, quote(summary) if _quotes.get() else summary)


def _plan_and_compute(watch: Watch) -> Summary:
    job, plan = _in_driver("plan", _planner.get(), [])
    work, task_runner = job.work, job.task_runner

    def check() -> None:
        watch.check()
        job.check_workers()

    def summarise(finish: Callable[[], Summary], after: list[Pending]) -> Summary:
        states.look_for_cancel(watch)
        watch.check()
        return tasks.summarise(finish, after)

    context = FlowRunContext.get()
    assert context
    assert context.flow_run
    name = f"{work.config.study}-{work.identity[:8]}"
    context.client.update_flow_run(context.flow_run.id, name=name)
    with ExitStack() as stack:
        for run in work.runs:
            _planned[run.token] = run
            stack.callback(_planned.pop, run.token)
        runner = stack.enter_context(task_runner) if task_runner else context.task_runner
        tasks, dag = _Tasks(runner, plan), _dags.get(work.config.study)
        # Or a worker's first task would fail if the Prefect server were restarting just then.
        unchecked = temporary_settings({PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False})
        stack.enter_context(unchecked)
        summary = graph.execute(work, tasks.submit, job.window, job.on_shard, dag, summarise, check)
    publish(summary, work.folder.url)
    return summary


def flow_of(study: str) -> Flow[[str], Summary]:
    """The flow of a study, built in or added. Its graph follows from the study's stages."""
    if study not in FLOWS:
        FLOWS[study] = flow(name=f"seaward-{study}", persist_result=False)(_run_tasks)
    return FLOWS[study]


def study_flow(dag: Callable[[Graph], None]) -> Flow[[str], Summary]:
    """Make the flow of a study whose stages state no `needs`, from a function that orders them."""
    _dags[dag.__name__] = dag
    return flow_of(dag.__name__)


campaign = flow(name="seaward-campaign", persist_result=False)(_run_tasks)
