"""Running a planned study's shards: inline, or as a Prefect flow on threads or Dask."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any
from urllib.parse import urlsplit

from flows.environment import set_up_prefect
from seaward.inputs.config import Runner
from seaward.notices import InputError
from seaward.run import Run
from seaward.studies.base import Summary


def prefect_server() -> str:
    """Which server flows will use, with no credentials. Raises `InputError` if it is down."""
    set_up_prefect()
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    if not (url := get_current_settings().api.url):
        return "a temporary server"
    address = urlsplit(url).netloc.rpartition("@")[2]
    try:
        with get_client(sync_client=True, httpx_settings={"timeout": 10}) as client:
            client.hello()
    except Exception as error:  # any failure to answer means the same to the user
        raise InputError(
            f"PREFECT_API_URL: no Prefect server answers at {address} ({type(error).__name__}); "
            "start it, unset the variable, or use runner=inline"
        ) from None
    return f"the server at {address}"


def describe_runner(runner: Runner) -> str:
    """Raises `InputError` if the runner cannot start."""
    if runner.name == "inline":
        return "inline"
    if runner.name == "dask" and not find_spec("prefect_dask"):
        raise InputError("runner: dask needs the extra; install with pip install '.[dask]'")
    return f"{runner.name} ({runner.workers} workers), with Prefect on {prefect_server()}"


def _task_runner(runner: Runner) -> Any:
    if runner.name == "threads":
        from prefect.task_runners import ThreadPoolTaskRunner

        return ThreadPoolTaskRunner(max_workers=runner.workers)
    from prefect_dask.task_runners import DaskTaskRunner

    cluster = {"n_workers": runner.workers, "threads_per_worker": 1, "host": "127.0.0.1"}
    return DaskTaskRunner(cluster_kwargs=cluster | {"dashboard_address": None})


def execute(run: Run, on_shard: Callable[[str], None]) -> Summary:
    """Finish a started run."""
    if run.config.runner.name == "inline":
        return run.run_inline(on_shard)
    set_up_prefect()
    from flows.fan_out import register
    from flows.studies import FLOWS

    register(run, on_shard)
    flow = FLOWS[run.config.study].with_options(
        task_runner=_task_runner(run.config.runner),
        flow_run_name=f"{run.config.study}-{run.identity[:8]}",
    )
    summary: Summary = flow(run.folder.url)
    return summary
