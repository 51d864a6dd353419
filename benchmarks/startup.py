"""Each study on its sample, which is mostly starting up: a first run, and the least of the rest."""

import os
from itertools import count
from tempfile import TemporaryDirectory

from benchmarks.timing import FIRST_RELEASE, ROOT, Row, first_release, process
from seaward.flows.environment import set_up_prefect

STUDIES = "eedi", "performance", "fleet", "voyage", "turbine", "hull", "drift"
EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"


def _seconds(*arguments, source=ROOT, repeats=3):
    """What the first run adds, with an empty cache; and the least of the rest."""
    with TemporaryDirectory() as folder:
        own = {"PREFECT_HOME": f"{folder}/prefect", "SEAWARD_CACHE": f"{folder}/cache"}
        numbers = count()

        def once():
            output = [f"output={folder}/{next(numbers)}"] * ("run" in arguments)
            return process("-P", *arguments, *output, PYTHONPATH=str(source), **own).seconds

        first, least = once(), min(once() for _ in range(repeats))
    return first - least, least


def _beside(work, ours, name, theirs, target="", compiling=None):
    ratio = f"{ours / theirs:.2f}"
    return Row(work, f"{ours:.1f} s", f"{name}, {theirs:.1f} s", ratio, target, compiling)


def measure():
    set_up_prefect()
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    added, ours = _seconds("-m", "seaward.flows", "run", "study=retrofit", "prices=example")
    _, empty = _seconds("-c", EMPTY_FLOW)
    yield _beside("`make demo`, again", ours, "an empty Prefect flow", empty, compiling=added)
    for study in STUDIES:
        run, work = ("run", f"study={study}", "runner=inline"), f"The sample {study} study, inline"
        _, imports = _seconds("-c", "import jax, xarray", repeats=2)
        added, ours = _seconds("-m", "seaward.flows", *run, repeats=2)
        target = "at most 2" * (study == "eedi")
        yield _beside(work, ours, "importing jax and xarray", imports, target)
        before, _ = _seconds("-m", "flows", *run, source=first_release(), repeats=1)
        yield _beside("What its first run adds", added, FIRST_RELEASE, before, "at most 0.5")
