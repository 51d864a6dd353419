"""Every later release must open what an earlier one stored."""

import json
from pathlib import Path

import pytest
import xarray as xr

import seaward
from seaward.batch.figures import MAIN, figures
from seaward.store.layout import FORMAT
from seaward.studies import NAMES
from tests.store.releases import FOLDER, unpack

ARCHIVES = sorted(path.name for path in FOLDER.glob("*.tar.xz"))
# Figures that were wrong when they were stored. This setback turned on the rounding of a row's gap.
CORRECTED = {"format1_drift_2.tar.xz": ["setback_m"]}


def assert_converts_to_netcdf(arrays):
    arrays.load().to_netcdf("run.nc")
    with xr.open_dataset("run.nc", decode_timedelta=False) as copy:
        assert set(copy.variables) == set(arrays.variables)
        assert json.loads(copy.attrs["seaward_rule_editions"]) is not None
        for name, variable in arrays.data_vars.items():
            if variable.dtype.kind in "fi":
                xr.testing.assert_equal(copy[name].variable, variable.variable)


def test_each_study_has_an_archive_of_the_present_format():
    assert {f"format{FORMAT}_{study}.tar.xz" for study in NAMES} <= set(ARCHIVES)


@pytest.mark.parametrize("name", ARCHIVES)
def test_a_stored_run_gives_the_figures_that_it_gave(cli, name):
    unpack(name, "run")
    then = json.loads(Path("run/summary.json").read_text())
    before, now = figures(then), figures(cli("report", "run", "--json").json)
    assert set(MAIN.get(then["study"], ())) <= set(before)
    assert len(before) > 1
    for key in CORRECTED.get(name, []):
        assert now[key] != before.pop(key)
    assert {key: now.get(key) for key in before} == pytest.approx(before, rel=1e-5)
    assert Path("run/report.html").exists()
    assert_converts_to_netcdf(seaward.open_run("run").arrays)
