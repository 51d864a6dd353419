"""Every kernel of every study lowers for CUDA."""

import json
import subprocess
import sys

import numpy as np
import xarray as xr

from seaward.flows.catalogue import BUILT_IN
from tests.conftest import ROOT
from tests.store.releases import SMALL_RUNS

SAMPLES = BUILT_IN / "samples"
FLEET = ["study=fleet", SMALL_RUNS["fleet"][0], "eedi.corrections=false"]
DEVICES = ["hard_sail_30x10", "kite_400", "own_force_matrix", "wing_hull"]
PARENT = "{{form:coaster,length_m:60,beam_m:{},block_coefficient:0.7}}".format
EQUAL_LENGTHS = [f"hull.parents=[{PARENT(10)},{PARENT(11)}]", "hull.draught_m=4"]
JOINT = ["hull.search.points=3", "hull.trade.hulls=1", "hull.rig.devices=rotor_18x3"]
PACKAGES = ["devices", "drift", "hull", "route", "ship"]
# These are for the validation alone, for a CPU, and for the library's gradients.
NOT_IN_A_STUDY = {
    "seaward.kernels.route.currents.route_on_plane",
    "seaward.kernels.drift.blocks.<lambda>",
    "seaward.kernels.ship.operate.calm_water_power",
}


def even_weather(path, **fields):
    axes = {
        "time": np.array(["2019-01-01", "2019-01-02"], "datetime64[s]"),
        "latitude": np.arange(-90.0, 91, 30),
        "longitude": np.arange(0.0, 360, 30),
    }
    grids = {k: (list(axes), np.full((2, 7, 12), v), {"units": u}) for k, (v, u) in fields.items()}
    xr.Dataset(grids, axes).to_netcdf(path)
    return f"weather.file={path}"


def test_every_kernel_lowers_for_cuda(tmp_path):
    """Each run goes as far as the first or second call of the kernel named, or else to its end."""
    fields = {"u10": (5.0, "m s-1"), "v10": (5.0, "m s-1")}
    wind = even_weather(tmp_path / "wind.nc", **fields)
    waves = {"swh": (2.0, "m"), "mwp": (8.0, "s"), "mwd": (90.0, "degree")}
    sea = even_weather(tmp_path / "sea.nc", **fields, **waves)
    runs = [
        [["study=calibrate"], "power_against"],
        [["study=performance"], "_round", 2],  # without her rig, and with it
        [FLEET, "_by_month"],
        [[*FLEET, "weather=none"], "_by_statistics"],
        [[*FLEET, wind], "_by_table"],
        [[*FLEET, sea], "_by_balance", 2],  # without her rig, and with it
        [["study=performance", "service=in_service"], "in_condition"],
        [["study=hull", *EQUAL_LENGTHS, "hull.wave_level=michell"], "quadratic_form"],
        [["study=hull", "hull.trade=null", "hull.wave_level=michell"], "power.powering"],
        [["study=hull", "family=cargo_749gt", *JOINT], "balance_slopes"],
        [
            ["study=eedi", f"ship.speed_power_file={SAMPLES}/speed_power.csv"],
            "resistance_from_power",
        ],
        *([["study=eedi", f"device={name}"], "forces_by_wind"] for name in DEVICES),
        [["study=eedi", "device=turbine_30"]],
        *(
            [[f"study={name}", *SMALL_RUNS[name]]]
            for name in ("turbine", "hull", "drift", "voyage")
        ),
    ]
    done = subprocess.run(
        [sys.executable, "-m", "tests.release.lowering"],
        input=json.dumps(runs),
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert {name.split(".")[2] for name in found["exported"]} >= set(PACKAGES)
    kernels = {name for name in found["defined"] if name.startswith("seaward.kernels.")}
    missed = kernels - set(found["exported"]) - NOT_IN_A_STUDY
    assert not missed, f"no run above reaches {' '.join(sorted(missed))}"
