"""The router beside CMA-ES; many departures against one; and memory on a large weather file.

`departures` is a topic of its own, which sets today's defaults beside the first release's.
"""

import json
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import netCDF4
import numpy as np

from benchmarks.fleet import compiled_shares
from benchmarks.routing_baseline import cost_in_numpy, evolve
from benchmarks.timing import FIRST_RELEASE, ROOT, Row, first_release, process, timed
from seaward.flows.catalogue import BUILT_IN
from seaward.flows.compose import settings_from
from seaward.flows.environment import set_up_jax
from seaward.inputs.files import Files
from seaward.kernels.backend import on_all_cores
from seaward.studies import voyage
from seaward.weather import open_weather

# In open water, since CMA-ES cannot thread a harbour.
OFFSHORE = "voyage.origin=[34.8,141.5]", "voyage.destination=[37.5,-124]", "voyage.hours=420"
EQUAL, NEAR, PATIENCE_S, COMPARED = 1.0001, 1.001, 12, (0, 10, 20)
FEW, MANY, HOURS = 16, 256, 432


def settings(*more):
    return settings_from(["study=voyage", "seamanship.defaults=first_release", *more], [BUILT_IN])


def daily(count, *more):
    steps = ["voyage.departure_step_h=24"] * (count > 1)
    return voyage.plan(settings(f"voyage.departures={count}", *steps, *more), Files())


def against_cma():
    inputs = daily(21, *OFFSHORE).inputs
    problem = inputs.voyage.router.problem
    for day in COMPARED:
        (job,) = inputs.voyage.router.jobs(inputs.voyage.ships[1:], [inputs.cases[day]])
        asked = [(job.passage, job.caution, True)]
        compiling, ours = timed(lambda asked=asked: problem.optima(asked))
        (cost,) = cost_in_numpy(job.passage)(problem.optima(asked)[0][0][None])
        near = None
        for taken, best in evolve(job.passage, problem.bounds(), seed=1):
            near = near or (taken if best <= cost * NEAR else None)
            if (equal := best <= cost * EQUAL) or taken > PATIENCE_S:
                break
        theirs = f"CMA-ES in NumPy: {taken:.1f} s"
        theirs += "" if equal else f", and still {best / cost - 1:.2%} dearer"
        theirs += f"; within 0.1% at {near:.1f} s" if near else ""
        work = f"One search across the Pacific on day {day}, which saves {1 - cost:.1%}"
        ratio = f"{'' if equal else 'over '}{taken / ours:.0f}×"
        yield Row(work, f"{1000 * ours:.0f} ms", theirs, ratio, "30×", compiling)


def from_the_ports(count):
    """Every shard, on a thread for each core, as the default runner does."""
    start, plan = time.perf_counter(), daily(count)
    size = plan.stages[0].shard_size
    parts = [slice(first, first + size) for first in range(0, count, size)]
    on_all_cores(lambda part: voyage.compute(plan.inputs, "voyages", part, plan.known), parts)
    return time.perf_counter() - start


def _study(count, *more, released=False, cores=None, module="seaward.flows"):
    """The whole command, on departures that its default spreads over a year."""
    source, module = (first_release(), "flows") if released else (ROOT, module)
    with TemporaryDirectory() as folder:
        keys = "study=voyage", f"voyage.departures={count}", f"output={folder}/run", *more
        return process("-P", "-m", module, "run", *keys, cores=cores, PYTHONPATH=str(source))


def _each_further(**how):
    few, many = (_study(count, **how) for count in (FEW, MANY))
    return (many.seconds - few.seconds) / (MANY - FEW), many.seconds


def departures():
    _study(FEW, released=True)  # these compile, and ours needs some kernels only for one size
    for count in (FEW, MANY):
        _study(count)
    (ours, whole), (before, _) = _each_further(), _each_further(released=True)
    work, each = f"Each further departure, from {FEW} to {MANY} in a year", f"{1000 * ours:.0f} ms"
    yield Row(work, each, f"{FIRST_RELEASE}: {1000 * before:.0f} ms", f"{before / ours:.1f}", "5")
    alone, whole_alone = _each_further(cores=1)
    theirs = f"one core: {1000 * alone:.0f} ms"
    yield Row("The same, on all cores", each, theirs, f"{alone / ours:.2f}", "1.7")
    times = f"{whole:.1f} s", f"one core: {whole_alone:.1f} s", f"{whole_alone / whole:.2f}"
    yield Row(f"The whole study of {MANY} departures, on all cores", *times, "1.7")
    counted = _study(MANY, "runner=inline", cores=1, module="benchmarks.fleet_device")
    yield from compiled_shares(f"{MANY} departures", json.loads(counted.out.splitlines()[-1]))


def write_global_weather(path):
    """As ERA5 comes: hourly, on a quarter of a degree. The synthetic wind of a coarser grid."""
    ocean = open_weather(Files(), settings().weather, 0.0)
    north, east = np.linspace(90, -90, 721), np.arange(1440) / 4
    coarse = np.meshgrid(north[::8], east[::8], indexing="ij")
    with netCDF4.Dataset(path, "w") as file:
        for name, values, units in (
            ("time", np.arange(HOURS), f"hours since {ocean.times[0]}"),
            ("latitude", north, "degrees_north"),
            ("longitude", east, "degrees_east"),
        ):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name).units = units
            file[name][:] = values
        for name in ("u10", "v10"):
            file.createVariable(
                name, "f4", tuple(file.dimensions), fill_value=False
            ).units = "m s-1"
        file.synthetic = 1
        for hour in range(0, HOURS, 3):
            wind = ocean.during(np.array([hour // 3])).wind_at(*(x.ravel() for x in coarse))
            for name, part in zip(("u10", "v10"), wind[0].T, strict=True):
                field = part.reshape(coarse[0].shape).repeat(8, 0).repeat(8, 1)[:721]
                file[name][hour : hour + 3] = field


def memory():
    with TemporaryDirectory() as folder:
        write_global_weather(file := Path(folder, "weather.nc"))
        keys = "study=voyage", "runner=inline", f"weather.file={file}", f"output={folder}/run"
        run, size = process("-m", "seaward.flows", "run", *keys), file.stat().st_size / 1e9
    work = f"Peak memory of the whole study, on a weather file of {size:.1f} GB"
    return Row(work, f"{run.peak_gb:.2f} GB", target="under 3 GB")


def measure():
    set_up_jax()
    yield from against_cma()
    first, one = timed(lambda: from_the_ports(1), repeats=2)
    yield Row("Four voyages from the ports, 1 departure", f"{one:.2f} s", compile_s=first)
    for count, target in ((10, ""), (100, "under 40×")):
        many = min(from_the_ports(count) for _ in range(2))  # the first may compile
        work, each = f"The same, {count} daily departures", (many - one) / (count - 1)
        ours = f"{many:.1f} s; {each:.2f} s for each further"
        yield Row(work, ours, f"1 departure: {one:.2f} s", f"{many / one:.1f}× as long", target)
    yield memory()
