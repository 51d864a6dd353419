"""Whole fleet and retrofit studies of unlike ships, beside the first release.

Each function that yields rows is a topic of its own, such as `fleet.ship`. They share their runs.
"""

import json
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.timing import FIRST_RELEASE, ROOT, Finished, Row, first_release, process

FEW, MANY, RELEASED_MANY, WORLD = 512, 4096, 332, 60_000
SEARCHED = 120  # ships of the retrofit study
_POWERS = {"length_m": 1, "beam_m": 1, "draught_m": 1, "deadweight_t": 3, "mcr_kw": 3.5}
_POWERS |= {"design_speed_kn": 0.5, "service_speed_kn": 0.5}
_folder = TemporaryDirectory()  # with an empty cache for each side, so that its first run compiles


def fleet(count):
    """The sample ships with three rotors, each at a scale and with proportions of her own."""
    sample = pd.read_csv(ROOT / "conf" / "samples" / "fleet.csv")
    ships = sample.iloc[np.arange(count) % len(sample)].reset_index(drop=True)
    draws = np.random.default_rng(0).uniform(-1, 1, (count, len(_POWERS) + 1)).T
    scaled = {
        column: (ships[column] * (1 + 0.1 * draws[0]) ** power * (1 + 0.01 * own)).round(2)
        for (column, power), own in zip(_POWERS.items(), draws[1:], strict=True)
    }
    return ships.assign(name=[f"Ship {i}" for i in range(count)], device_count=3, **scaled)


class Run(NamedTuple):
    done: Finished
    report_mb: float
    options: int  # that a retrofit study assessed

    @property
    def seconds(self):
        return self.done.seconds


def _run(count, *settings, released=False, cores=None, module="seaward.flows", **environment):
    environment["SEAWARD_CACHE"] = f"{_folder.name}/{released}"
    environment["PYTHONPATH"] = str(first_release() if released else ROOT)
    module = "flows" if released else module
    with TemporaryDirectory() as folder:
        fleet(count).to_csv(f"{folder}/fleet.csv", index=False)
        places = f"output={folder}/run", f"fleet.file={folder}/fleet.csv"
        done = process("-P", "-m", module, "run", *settings, *places, cores=cores, **environment)
        run = Path(folder, "run")
        assert len(pd.read_parquet(run / "summary.parquet", columns=["name"])) == count
        listed = run / "options.csv"
        options = int(pd.read_csv(listed)["fuel_saving_t"].count()) if listed.exists() else 0
        return Run(done, (run / "report.html").stat().st_size / 1e6, options)


@cache
def first_run(released):
    return _run(12, released=released)


@cache
def _with_routes_known():
    """Routes are kept between runs, so the first of two runs would pay for those of both."""
    first_run(False)
    _run(FEW)


@cache
def warm_run(count, *, released=False, cores=None):
    first_run(released)
    if not released:
        _with_routes_known()
    return _run(count, released=released, cores=cores)


def _each_further(few, many, **how):
    slow, quick = (warm_run(count, **how).seconds for count in (many, few))
    return (slow - quick) / (many - few)


def _released_ship():
    seconds = _each_further(12, RELEASED_MANY, released=True)
    return seconds, f"a ship of {FIRST_RELEASE}: {1000 * seconds:.0f} ms"


def ship():
    ours, (before, words) = _each_further(FEW, MANY), _released_ship()
    work = f"Each further ship with three rotors, from {FEW} to {MANY:,}"
    yield Row(work, f"{1000 * ours:.1f} ms", words, f"{before / ours:.1f}", "10")


def retrofit():
    """The same ships with more options. Only finalists are sampled, so the samples are left out."""
    rotors = "retrofit.devices=[rotor_18x3,rotor_24x4,rotor_30x5,rotor_35x5]"
    search = partial(_run, SEARCHED, "study=retrofit", "uncertainty=none", "prices=example", rotors)
    _with_routes_known()
    _run(2, "study=retrofit", "uncertainty=none", "prices=example", rotors)
    # The difference is a few seconds, which one slow run would swamp.
    runs = [[search(f"retrofit.most_devices={most}") for most in (1, 8)] for _ in range(3)]
    few, many = (min(alike, key=lambda run: run.seconds) for alike in zip(*runs, strict=True))
    ours = (many.seconds - few.seconds) / (many.options - few.options)
    before, words = _released_ship()
    work = f"Each further option among rotors, from {few.options:,} to {many.options:,}"
    yield Row(work, f"{1000 * ours:.1f} ms", words, f"{before / ours:.1f}", "30")


def retrofit_device():
    settings = "study=retrofit", "prices=example"
    _with_routes_known()
    _run(12, *settings)
    yield from compiled_shares(f"{SEARCHED} ships' retrofits", _counted(SEARCHED, *settings))


def cores():
    both, one = warm_run(MANY).seconds, warm_run(MANY, cores=1).seconds
    work = f"The whole study of {MANY:,} ships, on all cores"
    yield Row(work, f"{both:.0f} s", f"one core: {one:.0f} s", f"{one / both:.2f}", "1.7")


def _counted(count, *settings, **environment):
    how = {"cores": 1, "module": "benchmarks.fleet_device"}
    run = _run(count, *settings, "runner=inline", **how, **environment)
    return json.loads(run.done.out.splitlines()[-1])


def compiled_shares(work, found):
    for name, (compiled, whole) in found["seconds"].items():
        times, target = (f"{compiled:.1f} s", f"all of it: {whole:.1f} s"), "over 85%"
        target *= name == "whole study"
        yield Row(
            f"Time in compiled calls, {work}: {name}", *times, f"{compiled / whole:.0%}", target
        )


def device():
    _with_routes_known()
    yield from compiled_shares(f"{MANY:,} ships", _counted(MANY))


def lanes():
    _with_routes_known()
    _run(12, SEAWARD_XLA_ONLY="1")
    found = _counted(MANY, SEAWARD_XLA_ONLY="1")
    whole = {"seconds": {"whole study": found["seconds"]["whole study"]}}
    yield from compiled_shares(f"{MANY:,} ships by a GPU's path on the CPU", whole)
    useful, lanes = found["lanes"]
    work = "Useful lanes of the force balance, in a GPU's blocks and shards"
    yield Row(work, f"{useful:,}", f"all lanes: {lanes:,}", f"{useful / lanes:.0%}", "over 90%")


def world():
    def words(run):
        return f"{run.seconds:.0f} s, {run.done.peak_gb:.2f} GB, report {run.report_mb:.1f} MB"

    whole, tenth = warm_run(WORLD), warm_run(WORLD // 10)
    ratio, target = f"{whole.seconds / tenth.seconds:.1f}", "at most 11, and under 4 GB"
    yield Row(
        f"{WORLD:,} ships in one run", words(whole), f"a tenth: {words(tenth)}", ratio, target
    )
