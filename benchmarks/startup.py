"""Short commands, whose time is mostly starting up. Each is the least of three, after a first."""

import os
from itertools import count
from tempfile import TemporaryDirectory

from benchmarks.timing import Row, process
from flows.environment import set_up_prefect

EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"


def measure():
    set_up_prefect()
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with TemporaryDirectory() as folder:
        numbers = count()

        def seconds(*arguments):
            def once():
                output = [f"output={folder}/{next(numbers)}"] * ("flows" in arguments)
                return process(*arguments, *output, PREFECT_HOME=f"{folder}/prefect").seconds

            once()
            return min(once() for _ in range(3))

        for work, settings, baseline, script, target in (
            ("`make demo`, again", ["prices=example"], "an empty Prefect flow", EMPTY_FLOW, 1.5),
            (
                "one ship's EEDI, inline",
                ["study=eedi", "runner=inline"],
                "importing jax and xarray",
                "import jax, xarray",
                3,
            ),
        ):
            ours, theirs = seconds("-m", "flows", "run", *settings), seconds("-c", script)
            yield Row(
                work,
                f"{ours:.1f} s",
                f"{baseline}, {theirs:.1f} s",
                f"{ours / theirs:.1f}",
                f"at most {target}",
            )
