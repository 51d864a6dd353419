"""Dated runs on a schedule: served from this process, or deployed to a work pool."""

import hashlib
import logging
import os
import re
import shlex
import signal
import threading
from collections.abc import Sequence
from contextlib import chdir, nullcontext
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from prefect import flow, get_run_logger, serve
from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.context import FlowRunContext
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound, TerminationSignal
from prefect.runtime import flow_run
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from seaward.core.errors import InputError
from seaward.flows import catalogue, commands, events, states, terminal
from seaward.flows.compose import written_output
from seaward.flows.environment import PATIENT_CLIENT
from seaward.flows.server import describe_lasting_server
from seaward.flows.sweeps import read_sweep
from seaward.flows.watch import RunCancelledError, exit_now, watching
from seaward.inputs.configs.environment import fixed_time

_SERVED = "SEAWARD_SERVED"  # set for the processes that `seaward serve` starts
_EXIT_S = 5.0  # for Prefect to record how the run ended


def _has_own_process(run: Any) -> bool:
    """Whether a deployment started this process for this flow run, and not a user's program."""
    is_deployed = bool(run and run.deployment_id)
    return is_deployed and threading.current_thread() is threading.main_thread()


def _exit_soon(run: Any, code: int) -> None:
    """End a run's own process, even if a thread is still inside a kernel that never returns."""
    if _has_own_process(run):
        # Shards in hand fail as Python shuts down, and each would log pages of tracebacks.
        for name in ("prefect.task_runs", "prefect.events.utilities"):
            logging.getLogger(name).disabled = True
        timer = threading.Timer(_EXIT_S, exit_now, [code])
        timer.daemon = True
        timer.start()


def _drop_old_concurrency_limit(context: FlowRunContext) -> None:
    """Remove the limit that earlier releases gave a deployment, and warn of one that a user set.

    The server forgets who holds a limit when it restarts, and then crashes the run that held it.
    """
    if not (context.flow_run and (saved_as := context.flow_run.deployment_id)):
        return
    saved: Any = context.client.read_deployment(saved_as)
    if not saved.global_concurrency_limit:
        return
    if "multirun" in (saved.parameter_openapi_schema or {}).get("properties", {}):
        outcome = "Seaward needs none, so remove it."
    else:
        context.client.update_deployment(saved_as, DeploymentUpdate(concurrency_limit=None))
        outcome = "It is now removed, since runs wait for each other at the output folder."
    get_run_logger().warning(
        "This deployment's concurrency limit can crash a run when the server restarts. %s", outcome
    )


def _on_failure(flow: Any, flow_run: Any, state: Any) -> None:
    """Prefect calls this after the last retry."""
    given = dict(one.partition("=")[::2] for one in flow_run.parameters["settings"])
    reason = (state.message or "").removeprefix("Flow run encountered an exception: ")
    output = given.get("output") or flow_run.name
    events.announce_failure(output, reason, [str(flow_run.id)])
    _exit_soon(flow_run, 1)


@flow(
    name=events.SCHEDULED_FLOW,
    persist_result=False,
    retries=2,
    retry_delay_seconds=30,
    on_failure=[_on_failure],
)
def reassess(
    settings: list[str], folder: str = ".", config_dir: str | None = None, multirun: bool = False
) -> Any:
    """A dated run, as `seaward run --dated` makes in `folder`. Returns the run's own folder.

    A retry resumes the run.
    """
    context = FlowRunContext.get()
    run = context.flow_run if context else None  # there is none if `reassess.fn` is called
    if _has_own_process(run) and os.environ.get(_SERVED):
        # Ctrl-C reaches the serving process too, which cancels this run in good order.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    if context:
        _drop_old_concurrency_limit(context)
    # `${now:}` is the time for which the run was scheduled, so that a retry is the same run.
    scheduled_for = flow_run.scheduled_start_time.astimezone()
    followed = states.followed if context else nullcontext
    with chdir(folder), fixed_time(scheduled_for), watching(), followed():
        folders = catalogue.search_path(Path(config_dir) if config_dir else None)
        sweep = read_sweep(settings, folders, multirun=multirun)
        try:
            summary, url = commands.execute(sweep, folders, dated=True, scheduled=True)
        except RunCancelledError:
            _exit_soon(run, RunCancelledError.exit_code)
            return states.cancelled()
        except (KeyboardInterrupt, TerminationSignal):
            _exit_soon(run, RunCancelledError.exit_code)
            raise
    if sweep.value("runner") == "inline":  # any other runner has a flow that does this
        from seaward.flows.artifacts import publish

        publish(summary, url)
    get_run_logger().info("%s", summary.headline)
    if _has_own_process(run):  # it has only to end, and Ctrl-C to a pool's worker reaches it too
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    return states.completed(summary, url)


def _schedule(cron: str, timezone: str) -> Any:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError):
        raise InputError(
            f"--timezone: expected one such as Europe/Oslo, got {timezone!r}"
        ) from None
    try:
        return Cron(cron, timezone=timezone)
    except ValueError:
        raise InputError(
            f"--cron: expected five fields, such as '0 2 * * 1' for Mondays at 02:00; got {cron!r}"
        ) from None


def _check_pool(pool: str) -> None:
    with get_client(sync_client=True) as client:
        try:
            client.read_work_pool(pool)
        except ObjectNotFound:
            raise InputError(
                f"--pool: the server has no work pool {pool!r}; make it with "
                f"prefect work-pool create --type process {shlex.quote(pool)}"
            ) from None


def _saved_purpose(name: str) -> str | None:
    """What the deployment of this name runs and where it writes, if the server has one."""
    with get_client(sync_client=True) as client:
        try:
            return client.read_deployment_by_name(f"{reassess.name}/{name}").description or ""
        except ObjectNotFound:
            return None


def _default_name(study: str, output: str, purpose: str) -> str:
    """Name a deployment by its output's last word, with a digest if another output has that."""
    short = re.sub(r"[^\w.-]+", "-", f"{study}-{Path(output).name}")
    unique = f"{short}-{hashlib.sha256(purpose.encode()).hexdigest()[:6]}"
    if _saved_purpose(unique) is None and _saved_purpose(short) in (None, purpose):
        return short
    return unique


def deployment(
    settings: Sequence[str],
    config_dir: Path | None,
    name: str | None,
    cron: str,
    timezone: str,
    *,
    multirun: bool = False,
) -> RunnerDeployment:
    """Describe a deployment, after checking its inputs and its store."""
    schedule = _schedule(cron, timezone)
    if name and not re.fullmatch(r"[\w .-]+", name):
        raise InputError(f"--name: expected letters, digits, spaces, dots and dashes, got {name!r}")
    describe_lasting_server("a schedule")
    folders = catalogue.search_path(config_dir)
    sweep = read_sweep(settings, folders, multirun=multirun)
    work = commands.plan(sweep, folders, dated=True)
    # The server gets references as they were written; each run resolves them for itself.
    written = written_output(sweep.fixed, folders)
    output = written or work.folder.url
    purpose = f"The {work.config.study} study, to {output}"
    if written and not written.startswith("/") and "://" not in written:
        purpose += f", from {Path.cwd()}"
    if name and (saved := _saved_purpose(name)) not in (None, purpose):
        terminal.say(f"warning: this replaces the deployment {name}, which was: {saved}")
    parameters = {
        "settings": list(settings),
        "folder": str(Path.cwd()),
        "config_dir": config_dir and str(config_dir.resolve()),
    }
    return RunnerDeployment.from_flow(
        reassess,
        name=name or _default_name(work.config.study, output, purpose),
        schedule=schedule,
        parameters=parameters | ({"multirun": True} if multirun else {}),
        description=purpose,
        concurrency_limit=None,  # the folder's lease keeps runs apart
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def register(made: RunnerDeployment, pool: str | None) -> int:
    """With a work pool, leave the runs to its workers. With none, run them until stopped."""
    title = f"{reassess.name}/{made.name}"
    now = f"To run it now: prefect deployment run {shlex.quote(title)}"
    if pool:
        _check_pool(pool)
        made.job_variables = {"env": PATIENT_CLIENT} | made.job_variables
        made.apply(work_pool_name=pool)
        terminal.show(f"Deployed {title} to the work pool {pool}. {now}")
        return commands.DONE
    terminal.say(f"Serving {title}; Ctrl-C stops. {now}")
    os.environ[_SERVED] = "1"
    # On SIGTERM Prefect cancels the run in hand. On Ctrl-C it would leave it shown as running.
    before = signal.signal(signal.SIGINT, lambda *_: signal.raise_signal(signal.SIGTERM))
    try:
        serve(made, print_starting_message=False, limit=1)
    finally:
        signal.signal(signal.SIGINT, before)
        del os.environ[_SERVED]
    return commands.DONE
