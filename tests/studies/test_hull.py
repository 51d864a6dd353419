"""The hull study, from the command line."""

import json
import pickle
from pathlib import Path

import cloudpickle
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import seaward as sw
from seaward.batch.run import prepare
from seaward.flows.catalogue import BUILT_IN
from seaward.flows.cli import main
from seaward.flows.compose import settings_from
from seaward.inputs.device import DeviceSpec
from seaward.ship.ship import describe, solve
from tests import hulls
from tests.ships import config, weather
from tests.voyages import write_weather

STUDY = ("run", "study=hull", "runner=inline", "--json")
SMALL = ("hull.search.points=9", "hull.short_list=2", "hull.proposals=2")


@pytest.fixture(scope="module")
def tanker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hull") / "run"
    assert main([*STUDY, *SMALL, "hull.trade.hulls=2", f"output={folder}"]) == 0
    return folder, json.loads((folder / "summary.json").read_text())


def test_the_tanker_of_least_power_within_the_papers_limits_is_chosen(tanker):
    folder, summary = tanker
    table = pd.read_parquet(folder / "summary.parquet")
    least_block = np.interp(table["beam_m"], [10, 10.1], [0.69, 0.688])
    rules = "beam_m >= 10 and lcb_pct >= 0.5 and brake_power_kw <= 551 and co2_saving_pct >= 16"
    allowed = table[table["block_coefficient"] >= least_block].query(rules)
    assert (summary["evaluated"], summary["feasible"]) == (81, len(allowed))
    assert summary["chosen"]["hull"] == allowed.sort_values("brake_power_kw")["hull"].iloc[0]
    assert summary["headline"].startswith(f"{len(allowed)} of 81 hulls meet the constraints.")
    assert summary["headline"].endswith("no figure with them can be reached.")  # her default rotor
    assert summary["meets_co2_target"]
    assert not summary["calibrated"]
    chosen = summary["chosen"]
    assert chosen["brake_power_low_kw"] < chosen["brake_power_kw"] < chosen["brake_power_high_kw"]
    assert chosen["ballast_power_kw"] < chosen["brake_power_kw"]
    assert 1 < summary["tied"] == table["tied"].sum() < summary["feasible"]
    assert table["flags"].str.contains("calibration_borrowed").all()
    page = (folder / "report.html").read_text()
    for part in (
        "Lines of hull",
        "Area curves",
        "Righting and heeling levers",
        "over the design space",
        "Pareto",
        "Fail only this",
        "Resistance and power of hull",
        "The short list in ballast",
    ):
        assert part in page


def test_the_library_gives_the_studys_figures(tanker):
    table = pd.read_parquet(tanker[0] / "summary.parquet")
    family = sw.HullFamily.named("tanker_499gt")
    nodes = np.linspace(0, 1, 9)
    found = family.assess(family.blend(xi=nodes, eta=nodes))
    assert found["brake_power"].values.ravel() == approx(table["brake_power_kw"], rel=1e-5)
    assert found["feasible"].values.ravel().tolist() == table["feasible"].tolist()


def test_a_worker_needs_none_of_the_users_files(tmp_path):
    x, z, y = hulls.launch_table()
    (tmp_path / "a.csv").write_bytes(hulls.offsets_matrix(x, z, y))
    (tmp_path / "polar.csv").write_text("spin_ratio,cl,cd\n0,0,0.5\n2,5,1\n4,9,3\n")
    trade = {"origin": "Chiba", "destination": "Tomakomai", "days_at_sea": 200}
    hull = {"parents": [tmp_path / "a.csv"], "draught_m": 3, "trade": trade}
    rotor = config("device", "rotor_18x3") | {"height_m": 10, "polar_file": tmp_path / "polar.csv"}
    plan = prepare({"study": "hull", "hull": hull, "device": rotor}).plan
    sent, stored = cloudpickle.dumps((plan.inputs, plan.stages)), plan.known
    for file in tmp_path.iterdir():
        file.unlink()
    inputs, stages = pickle.loads(sent)
    for stage in stages:
        arrays = stage.compute(inputs, slice(0, 1), stored)
        stored = stored.assign({v.name: (v.dims, arrays[v.name]) for v in stage.variables})
    without, with_rotors = stored["trade_fuel"].values[0]
    assert 0 < with_rotors < without


def test_hulls_are_ranked_by_a_years_fuel_with_their_devices(tanker):
    sailed = tanker[1]["trade"]["hulls"]
    assert [hull["fuel_t"] for hull in sailed] == sorted(hull["fuel_t"] for hull in sailed)
    for hull in sailed:
        in_a_calm = hull["brake_power_kw"] * 190e-6 * 24 * 200
        assert in_a_calm < hull["fuel_t_no_wind"] < 1.5 * in_a_calm
        assert 0.7 * hull["fuel_t_no_wind"] < hull["fuel_t"] < hull["fuel_t_no_wind"]


def test_the_chosen_hull_is_a_ship_that_other_studies_take(tanker, cli):
    folder, summary = tanker
    ship = ("--config-dir", folder / "conf", "ship=chosen_hull", "device=none", "runner=inline")
    eedi = cli("run", "study=eedi", *ship, "output=eedi", "--json").json
    assert eedi["attained_eedi"] == approx(summary["chosen"]["co2_index"], rel=0.01)


def test_the_filled_in_runs_calibrate_the_next_search(tanker, cli):
    folder, before = tanker
    runs = pd.read_csv(folder / "cfd_runs.csv")
    assert all((folder / "hulls" / f"{name}.stl").exists() for name in runs["hull"])
    runs.loc[:1, "wave_coefficient"] = [4e-4, 5e-4]
    runs.to_csv("runs.csv", index=False)
    after = cli(*STUDY, *SMALL, "hull.trade=null", "hull.results_file=runs.csv", "output=run").json
    table = pd.read_parquet("run/summary.parquet").set_index("hull")
    done = [hull["hull"] for hull in before["proposed"]]
    assert after["calibrated"]
    assert table.loc[done, "wave_coefficient"].values == approx([4e-4, 5e-4], rel=1e-3)
    assert not {hull["hull"] for hull in after["proposed"]} & set(done)


def test_the_cargo_ship_runs_by_the_genetic_search(cli):
    search = ("method=genetic", "population=16", "generations=4")
    settings = ("family=cargo_749gt", "hull.trade=null", *(f"hull.search.{s}" for s in search))
    summary = cli(*STUDY, *settings, "compute.shard_size=40", "output=run").json
    assert summary["evaluated"] == 64
    assert summary["chosen"]["gross_tonnage"] <= 749
    weights = xr.open_zarr("run/results.zarr")["weight"].values
    lengths = pd.read_parquet("run/summary.parquet")["length_m"].values
    assert weights @ [74, 82, 82, 74, 74, 82, 82, 74] == approx(lengths, rel=1e-5)


def test_a_users_mesh_and_offsets_are_blended_and_flagged_uncalibrated(cli):
    x, z, y = hulls.launch_table()
    Path("a.stl").write_bytes(hulls.binary_stl(hulls.launch_triangles()))
    Path("b.csv").write_bytes(hulls.offsets_matrix(x, z, 1.1 * y))
    settings = ("hull.parents=[a.stl,b.csv]", "hull.draught_m=3", "hull.search.points=5")
    summary = cli(*STUDY, *settings, "output=run").json
    volumes = hulls.launch_volume(3) * np.linspace(1, 1.1, 5)
    assert [p["volume_m3"] for p in summary["parents"]] == approx(volumes[::4], rel=2e-3)
    assert pd.read_csv("run/summary.csv")["volume_m3"].values == approx(volumes, rel=2e-3)
    assert summary["on_search_edge"]
    for name in ("report.html", "summary.csv", "summary.json", "conf/ship/chosen_hull.yaml"):
        assert "uncalibrated" in Path("run", name).read_text()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("constraints.beam_m.min=12", "beam_m at least 12 (hull.constraints.beam_m.min), as they"),
        ("displacement_t=2600", "none has displacement_t held at 2600"),
        ("draught_m=5", "the draught of 5 m is above the deck"),
        ("search.points=5000", "25,000,000 hulls; expected at most 2,000,000"),
        ("blend=trilinear", "takes 8 parents, not 4"),
        ("ballast_draught_m=4.4", "expected at most the design draught of 4.2 m"),
        ("trim_m=2", "hull.trim_m: the draughts at the perpendiculars are 3.2 and 5.2 m"),
        ("wave_level=holtrop", "set results_file=null"),
    ],
)
def test_a_search_that_cannot_succeed_names_the_cause(cli, setting, message):
    outcome = cli(*STUDY, *SMALL, "hull.trade=null", f"hull.{setting}", "output=run")
    assert outcome.code == 2
    assert message in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ([], "rotor"),
        (["hull.trade=null"], "none"),
        (["hull.trade=null", "device=rotor_18x3"], "rotor"),
        (["hull.trade=null", "device.count=1"], "rotor"),
    ],
)
def test_the_default_rotor_is_only_for_a_trade(keys, kind):
    assert settings_from(["study=hull", *keys], [BUILT_IN]).device.kind == kind


def test_a_trade_takes_its_waves_from_the_file(cli, tmp_path):
    """North and back in a calm, with a swell from the north: the mean of two balances."""
    file = write_weather(tmp_path / "w.nc", swh=1.5, t01=7, mwd=0)
    trade = ("origin=[17,-40]", "destination=[33,-40]", "hulls=2", "speed_kn=9", "departures=2")
    summary = cli(*STUDY, *SMALL, file, *(f"hull.trade.{key}" for key in trade), "output=run").json
    config = settings_from(["ship=chosen_hull"], [Path("run/conf").resolve(), BUILT_IN])
    ship = describe(config.ship, DeviceSpec(kind="none")).ship(config.operation)
    both_ways = solve(ship, (), weather(9, 0, np.array([0, 180]), 1.5, 7)).state.fuel_rate
    (chosen,) = (h for h in summary["trade"]["hulls"] if h["hull"] == summary["chosen"]["hull"])
    assert chosen["fuel_t_no_wind"] == approx(both_ways.mean() * 86.4 * 200, rel=0.005)


def test_the_tanker_with_little_freeboard_is_flagged_for_her_stability(tanker):
    folder, summary = tanker
    found, chosen = summary["stability"], summary["chosen"]
    assert (found["hull"], found["passes"]) == (chosen["hull"], False)
    laden, ballast = found["laden"], found["ballast"]
    assert laden["deck_edge_deg"] == approx(np.degrees(0.8 / chosen["beam_m"]), rel=0.02)
    assert 0.05 < chosen["gm_m"] - laden["gm_m"] < 0.2  # a rotor of 30 t, some 7 m above G
    assert not laden["criteria"]["sailing_heel"]["met"]
    assert ballast["displacement_t"] == approx(chosen["ballast_displacement_t"], rel=2e-3)
    assert "fails_stability" in json.dumps(summary["flags"])
    assert f"Stability of hull {chosen['hull']}" in (folder / "report.html").read_text()
