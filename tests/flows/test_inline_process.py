"""An inline run's process hides Dask and ends early, and nothing that a user needs is lost."""

import os
import subprocess
import sys

import pytest

from seaward.flows.environment import hide_dask
from tests.inputs.test_weather_object import linear

SCRIPT = """
import atexit, sys
from seaward.flows.environment import end_quickly, hide_dask

def command():
    import seaward as sw
    atexit.register(print, "tidied")
    for source in sys.argv[1:]:
        wind = sw.Weather(source).sample(1, 11, "2020-01-01T05")["eastward_wind"]
        print(round(float(wind), 5))
    print("dask.array" in sys.modules)
    return 3

hide_dask()
sys.exit(end_quickly(command))
"""


def test_weather_is_read_without_dask_and_the_exit_keeps_its_code_and_handlers(tmp_path, s3):
    field = linear()
    field.isel(time=slice(1)).to_netcdf(tmp_path / "1.nc")
    field.isel(time=slice(1, None)).to_netcdf(tmp_path / "2.nc")
    field.to_zarr(s3.folder / "inline.zarr", zarr_format=2)
    sources = f"{tmp_path}/*.nc", s3.folder / "inline.zarr", "s3://fleet/inline.zarr"
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *sources],
        capture_output=True,
        text=True,
        env=os.environ | s3.environment | {"PYTHONUNBUFFERED": "", "SEAWARD_PLUGINS": ""},
    )
    assert (done.returncode, done.stderr) == (3, "")
    assert done.stdout.split() == ["1.5", "1.5", "1.5", "False", "tidied"]


@pytest.mark.parametrize(("plugins", "is_hidden"), [("", True), ("my_sail.py", False)])
def test_dask_is_not_hidden_from_a_users_code(monkeypatch, plugins, is_hidden):
    monkeypatch.setenv("SEAWARD_PLUGINS", plugins)
    monkeypatch.setattr(
        "seaward.flows.environment.sys", type("Process", (), {"modules": (known := {})})
    )
    hide_dask()
    assert ("dask" in known) == is_hidden
