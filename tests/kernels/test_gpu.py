"""Every kernel lowers for CUDA; and where there is a GPU, every study agrees with the CPU."""

import json
import subprocess
import sys

import pytest

from flows.catalogue import BUILT_IN
from kernels.backend import gpus
from seaward.batch.figures import MAIN, figures
from tests.conftest import ROOT
from tests.store.releases import SMALL_RUNS

SAMPLES = BUILT_IN / "samples"
FLEET = ["study=fleet", SMALL_RUNS["fleet"][0], "eedi.corrections=false"]
DEVICES = ["hard_sail_30x10", "kite_400", "own_force_matrix", "turbine_30", "wing_hull"]
PACKAGES = ["devices", "drift", "hull", "route", "ship"]
# Called by the validation only.
NOT_IN_A_STUDY = {"kernels.route.currents.route_on_plane"}


def test_every_kernel_lowers_for_cuda(data):
    """Each run goes as far as the kernel that is named with it, or to its end."""
    wind = f"weather.file={data}/weather/gfs_wind_global_2018-10.nc"
    runs = [
        [FLEET, "sail_by_statistics"],
        [[*FLEET, wind], "sail_by_table"],
        [[*FLEET, "weather=synthetic"], "sail_by_balance"],
        [
            ["study=eedi", f"ship.speed_power_file={SAMPLES}/speed_power.csv"],
            "resistance_from_power",
        ],
        *([["study=eedi", f"device={name}"], "_force_matrix"] for name in DEVICES),
        *(
            [[f"study={name}", *SMALL_RUNS[name]]]
            for name in ("turbine", "hull", "drift", "voyage")
        ),
    ]
    done = subprocess.run(
        [sys.executable, "-m", "tests.kernels.lowering"],
        input=json.dumps(runs),
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert {name.split(".")[1] for name in found["exported"]} >= set(PACKAGES)
    kernels = {name for name in found["defined"] if name.startswith("kernels.")}
    missed = kernels - set(found["exported"]) - NOT_IN_A_STUDY
    assert not missed, f"no run above reaches {' '.join(sorted(missed))}"


@pytest.mark.gpu
@pytest.mark.parametrize("study", SMALL_RUNS)
def test_a_gpu_gives_what_the_cpu_gives(cli, study):
    if not gpus():
        pytest.skip("no GPU")
    command = ("run", f"study={study}", *SMALL_RUNS[study], "runner=inline", "--json")
    cpu, gpu = (
        figures(cli(*command, f"compute.device={device}", f"output={device}").json)
        for device in ("cpu", "gpu")
    )
    for key in MAIN.get(study, cpu):
        if study == "drift":
            assert cpu[f"{key}_low"] <= gpu[key] <= cpu[f"{key}_high"], key
        else:
            assert gpu[key] == pytest.approx(cpu[key], rel=0.02 if study == "voyage" else 1e-3), key
