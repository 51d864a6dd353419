"""What all tests share: real data, servers on loopback, and the command line."""

import gc
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from seaward.flows.cli import main
from seaward.flows.environment import collect_seldom, reuse_memory, set_up_jax, set_up_prefect
from seaward.kernels.backend import use
from tests.order import place_of

ROOT = Path(__file__).parents[1]
TOOLS = Path(sys.executable).parent
S3_KEY, S3_SECRET = "test-key", "test-secret-of-no-worth"

# No test may reach a server or a bucket of the developer's.
for name in [name for name in os.environ if name.startswith(("PREFECT_", "AWS_"))]:
    del os.environ[name]
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
os.environ["AWS_CONFIG_FILE"] = os.environ["AWS_SHARED_CREDENTIALS_FILE"] = os.devnull
os.environ["PYTHONPATH"] = str(ROOT)
os.environ.setdefault("SEAWARD_CACHE", str(ROOT / ".seaward_cache"))
# Much of the tests' time is compiling, which this halves. One release test goes without it.
os.environ.setdefault("XLA_FLAGS", (ROOT / "tests" / "xla_flags.txt").read_text().strip())
collect_seldom()
reuse_memory()
set_up_prefect()
set_up_jax()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=400)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Group and order the tests for `make test`. The release tests group themselves."""
    paths = {item: item.path.relative_to(ROOT / "tests").as_posix() for item in items}
    places = {item: place_of(path) for item, path in paths.items()}
    for item in items:
        if not paths[item].startswith("release/"):
            item.add_marker(pytest.mark.xdist_group(places[item][1]))
    items.sort(key=lambda item: places[item][0])
    gc.freeze()  # what the imports made need not be searched for garbage again


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") and not item.get_closest_marker("gpu"):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data():
    """The folder of real files, which are not ours to ship."""
    if not (folder := os.environ.get("SEAWARD_TEST_DATA")):
        pytest.skip("needs real data: set SEAWARD_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def as_in_a_run():
    """JAX's settings in a run. With any others, direct calls would compile its kernels again."""
    with use("auto", "float32"):
        yield


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code in (0, 3), self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run `seaward` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def dead_address():
    """A port of ours that refuses every connection."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@contextmanager
def serving(command, port, log, **environment):
    with log.open("w") as stream:
        server = subprocess.Popen(
            list(map(str, command)), env=os.environ | environment, stdout=stream, stderr=stream
        )
    try:
        deadline = time.monotonic() + 240
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield
    finally:
        server.terminate()
        server.wait(60)


def rclone():
    path = shutil.which("rclone")
    usage = path and subprocess.run([path, "serve", "s3", "--help"], capture_output=True).stdout
    if not usage or b"--auth-key" not in usage:
        pytest.skip("needs rclone 1.65 or later, as an S3 server")
    return path


class S3(NamedTuple):
    folder: Path  # where the server keeps the bucket `fleet`
    environment: dict


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    root, port = tmp_path_factory.mktemp("s3"), free_port()
    (root / "buckets" / "fleet").mkdir(parents=True)
    command = [rclone(), "serve", "s3", root / "buckets", "--addr", f"127.0.0.1:{port}"]
    command += ["--dir-cache-time", "0s"]  # since tests put files straight into its folder
    with serving([*command, "--auth-key", f"{S3_KEY},{S3_SECRET}"], port, root / "log"):
        yield S3(
            root / "buckets" / "fleet",
            {
                "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
                "AWS_ACCESS_KEY_ID": S3_KEY,
                "AWS_SECRET_ACCESS_KEY": S3_SECRET,
                "AWS_DEFAULT_REGION": "us-east-1",
            },
        )


@pytest.fixture
def toy(monkeypatch, tmp_path):
    """The arguments that run a study with no kernels. It logs its calls to `calls`."""
    from tests.flows import toy as study

    study.install(monkeypatch)
    monkeypatch.setenv("TOY_LOG", str(tmp_path / "calls"))
    return study.arguments(tmp_path / "conf")
