"""Every study runs from the wheel, and from `pip install git+file://`."""

import json
import sys
import tomllib

import pytest

from seaward.studies import NAMES
from tests.release.conftest import ROOT, RUN_ALL, UV, Installed, call

PROMISED = {
    "fleet": "ships",
    "performance": "cases unconverged",
    "eedi": "wind_credit_kw attained_eedi required_eedi",
    "voyage": "fuel_t",
    "turbine": "net_capacity_factor",
    "hull": "evaluated feasible pareto parents",
    "drift": "turbines trajectories hits_per_entry loss_per_entry annual_hits annual_loss",
}


def summary(folder, study):
    return json.loads((folder / study / "summary.json").read_text())


@pytest.mark.parametrize("study", NAMES)
def test_a_study_runs_from_the_wheel(runs, study):
    assert set(PROMISED[study].split()) <= set(summary(runs, study))


def test_the_installed_command_runs_on_prefect(from_wheel, runs):
    where = from_wheel.run("python", "-c", "import seaward; print(seaward.__file__)")
    assert where.startswith(str(from_wheel.home))
    found = json.loads(from_wheel.run("seaward", "run", "study=eedi", "--json"))
    assert found["attained_eedi"] == summary(runs, "eedi")["attained_eedi"]


def test_every_study_gives_the_same_from_git(source, runs, tmp_path):
    """pip installs Seaward; its dependencies come from uv's cache, which takes seconds."""
    installed = Installed.empty(tmp_path)
    installed.add("-r", source / "pyproject.toml")
    pip = (sys.executable, "-m", "pip", "--python", installed.python)
    call(*pip, "install", f"git+{source.as_uri()}", cwd=tmp_path)
    assert "study=drift" in installed.run("seaward", "list")
    installed.run("python", "-c", RUN_ALL)
    for study in NAMES:
        assert summary(tmp_path, study)["headline"] == summary(runs, study)["headline"]


@pytest.mark.parametrize(
    ("extra", "brings"),
    [("cuda12", "cupy-cuda12x"), ("cuda13", "cupy-cuda13x"), ("dask", "distributed")],
)
def test_an_extra_resolves_for_every_python(extra, brings, tmp_path):
    least = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    wanted = ("--extra", extra, "--universal", "--python-version", least.removeprefix(">="))
    pins = ("-c", ROOT / "constraints.txt")
    assert f"{brings}==" in call(
        UV, "pip", "compile", ROOT / "pyproject.toml", *wanted, *pins, cwd=tmp_path
    )
