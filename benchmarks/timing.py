"""What every benchmark shares. A topic is a module whose `measure()` yields rows."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from seaward.core.cache import cache_folder

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "d962a56"
SOME_SET_ASIDE = 3  # the exit code of a study that finished, as one with a stormy departure does
LEAST_TIMED_S = 3  # a shared machine stalls for longer than a few short calls take


class Row(NamedTuple):
    work: str
    ours: str  # with its unit
    baseline: str = ""  # what it is, and its figure in the same run
    ratio: str = ""
    target: str = ""
    compile_s: float | None = None


def timed(run, repeats=3):
    """Seconds of compiling, and the least of some later calls. `run` must wait for its result."""
    times = []
    while len(times) <= repeats or sum(times[1:]) < LEAST_TIMED_S:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return max(times[0] - min(times[1:]), 0.0), min(times[1:])


class Finished(NamedTuple):
    seconds: float
    peak_gb: float
    out: str
    err: str


@contextmanager
def _pinned(cores):
    """A child inherits this thread's cores; pinning it after a fork can deadlock beside JAX."""
    if not cores:
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def process(*arguments, cores=None, **environment):
    """Run Python on these arguments, on all cores or on only so many."""
    with TemporaryFile("w+") as out, TemporaryFile("w+") as err, _pinned(cores):
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            env=os.environ | environment,
            stdout=out,
            stderr=err,
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        if os.waitstatus_to_exitcode(status) not in (0, SOME_SET_ASIDE):
            sys.exit(err.read()[-2000:])
        peak_gb = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
        return Finished(seconds, peak_gb, out.read(), err.read())


def first_release():
    """The folder of the first release's source, which is taken from this clone's history."""
    folder = cache_folder() / "peers" / FIRST_RELEASE
    if not (folder / "ready").exists():
        folder.mkdir(parents=True, exist_ok=True)
        source = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=source, check=True)
        (folder / "ready").touch()
    return folder


def peer_python(name, *requirements):
    """A Python with a peer installed. Peers' pins clash with ours, so each has its own."""
    folder = cache_folder() / "peers" / name
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)
        (folder / "ready").touch()
    return python
