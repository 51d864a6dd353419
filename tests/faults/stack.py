"""infra/compose.yaml's own commands, run as plain processes on loopback.

A proxy stands in front of the store. SQLite stands in for PostgreSQL, unless SEAWARD_TEST_POSTGRES
holds the URL of an empty database. Everything else is as the file has it.
"""

import os
import random
import re
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import yaml

from tests.conftest import ROOT, S3_KEY, S3_SECRET, rclone, serving
from tests.faults.proxy import Proxy

BREEZE = ("study=breeze", "weather.file=s3://seaward/wind.zarr")
_DATABASE = "PREFECT_SERVER_DATABASE_CONNECTION_URL"
_QUICK = {  # less idling, and less waiting
    "PREFECT_UI_ENABLED": False,
    "PREFECT_WORKER_QUERY_SECONDS": 1,
    "PREFECT_RUNNER_POLL_FREQUENCY": 1,
    "PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS": 2,
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": 1,
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": 1,
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": False,
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "10s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED": False,
    "SEAWARD_PATIENCE_S": 40,
    "SEAWARD_PLUGINS": "tests.faults.breeze",
}


def _free_ports():
    """Ports below those that the system hands out, which it might while a server is starting."""
    for port in random.SystemRandom().sample(range(20_000, 32_000), 200):
        with suppress(OSError):
            socket.create_server(("127.0.0.1", port)).close()
            yield port


class Stack:
    def __init__(self, launch, folder):
        self.launch, self.folder, self.bucket = launch, folder, folder / "data" / "seaward"
        self.ports = dict(
            zip(("4200", "9000", "8786", "8787", "proxy"), _free_ports(), strict=False)
        )
        text = (ROOT / "infra" / "compose.yaml").read_text()
        for name, value in {"KEY": S3_KEY, "SECRET": S3_SECRET}.items():
            text = text.replace(f"${{SEAWARD_S3_{name}:?}}", value)
        text = re.sub(r"(?<=//)(prefect|store|dask-scheduler)(?=:\d)|0\.0\.0\.0", "127.0.0.1", text)
        text = re.sub("4200|9000|8786|8787", lambda found: str(self.ports[found[0]]), text)
        self.services = yaml.safe_load(re.sub(r" /data\b", f" {folder}/data", text))["services"]
        of_server = self.services["prefect"]["environment"]
        del of_server[_DATABASE]
        if url := os.environ.get("SEAWARD_TEST_POSTGRES"):
            of_server[_DATABASE] = url
        self.proxy = Proxy(port := self.ports["proxy"], self.ports["9000"])
        self.added = _QUICK | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}"}
        self.environment = self.services["prefect-worker"]["environment"] | self.added
        self._api = httpx.Client(
            base_url=self.environment["PREFECT_API_URL"], trust_env=False, timeout=120
        )
        self.dask = ("runner=dask", f"runner.address=tcp://127.0.0.1:{self.ports['8786']}")
        self.prefect, self.scheduler, self.workers = None, None, []

    def start(self, name, *more):
        service, home = self.services[name], {"PREFECT_HOME": self.folder / name}
        return self.launch(*service["command"], *more, **service["environment"] | home | self.added)

    def wait_for(self, process, port):
        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.ports[port])) == 0

        process.reaches(listens)

    def restart_prefect(self):
        self.prefect.kill()
        self.prefect = self.start("prefect")
        self.wait_for(self.prefect, "4200")

    def restart_cluster(self):
        for process in (self.scheduler, *self.workers):
            process.kill()
        self.scheduler = self.start("dask-scheduler")
        self.wait_for(self.scheduler, "8786")
        self.fill_workers()

    def stop_servers(self):
        for process in (self.prefect, self.scheduler, *self.workers):
            process.kill()

    def fill_workers(self):
        """Start Dask workers until there are two."""
        loopback = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0")
        self.workers = [worker for worker in self.workers if worker.is_running]
        self.workers += [self.start("dask-worker", *loopback) for _ in range(2 - len(self.workers))]
        for worker in self.workers:
            worker.reaches(lambda worker=worker: "Registered to" in worker.log)

    def seaward(self, *arguments, **more):
        return self.launch("seaward", *arguments, **self.environment | more)

    def api(self, method, path, **body):
        """Ask the Prefect server. It answers 503 while its SQLite file is locked."""
        for _ in range(20):
            answer = self._api.request(method, path, json=None if method == "GET" else body)
            if answer.status_code != 503:
                break
            time.sleep(0.5)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def ask(self, things, **query):
        return self.api("POST", f"/{things}/filter", **query)

    def state(self, flow_run):
        return self.api("GET", f"/flow_runs/{flow_run['id']}")["state"]

    def set_state(self, flow_run, state, *, force=False):
        self.api("POST", f"/flow_runs/{flow_run['id']}/set_state", state=state, force=force)

    def ended(self, flow_run, runner):
        """Wait for a flow run to end, and return the name of its state."""
        final = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")
        runner.reaches(lambda: self.state(flow_run)["type"] in final, every=0.5)
        return self.state(flow_run)["name"]


@contextmanager
def running(launch, folder):
    stack = Stack(launch, folder)
    bucket, store = (stack.services[name] for name in ("bucket", "store"))
    stack.prefect, stack.scheduler = stack.start("prefect"), stack.start("dask-scheduler")
    subprocess.run([rclone(), *bucket["entrypoint"][1:]], check=True, capture_output=True)
    # In a process of its own, since importing the study would add it to every test's list.
    launch.call("tests.faults.breeze:write_wind", stack.bucket / "wind.zarr")
    command, log = [rclone(), *store["entrypoint"][1:]], folder / "log"
    with serving(command, stack.ports["9000"], log, **store["environment"]):
        stack.wait_for(stack.scheduler, "8786")
        stack.fill_workers()
        stack.wait_for(stack.prefect, "4200")
        for process in (stack.prefect, stack.scheduler, *stack.workers):
            sockets = psutil.Process(process.pid).net_connections()
            assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} <= {"127.0.0.1"}
        try:
            yield stack
        finally:
            stack.stop_servers()
            stack.proxy.shutdown()
            stack.proxy.server_close()


def can_mount():
    probe = ["sh", "-c", "unshare -rm true"]
    return subprocess.run(probe, capture_output=True).returncode == 0


@contextmanager
def small_disk(place, kilobytes):
    """A file system of this size. It is mounted in a child's namespace, and goes with the child."""
    place.mkdir()
    steps = f'mount -t tmpfs -o size={kilobytes}k tmpfs "$0" && echo && cat'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "-rm", "sh", "-c", steps, place], **pipes) as holder:
        assert holder.stdout.readline()
        yield Path(f"/proc/{holder.pid}/root{place}")
