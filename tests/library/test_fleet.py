"""`seaward.Fleet`: many ships give what each gives alone, however they are divided."""

import pickle

import jax
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import seaward as sw
from seaward.devices.builder import Group
from seaward.inputs.config import Operation
from seaward.kernels import by_ship
from seaward.kernels.ship import pools as kernel
from seaward.ship.eedi.indices import _interp
from seaward.store.by_case import ByCase
from seaward.studies.assessment.models import AS_GIVEN
from tests.ships import config

NAMES = ("mr_tanker", "car_carrier", "panamax_bulker", "kamsarmax_bulker")
WINDS = xr.DataArray([4.0, 12.0, 22.0], dims="wind")
ANGLES = xr.DataArray(np.arange(0.0, 360, 15), dims="angle")


def table():
    required = ["name", "type", "deadweight_t", "length_m", "beam_m", "draught_m", "mcr_kw"]
    rows = pd.DataFrame([config("ship", name) for name in NAMES])[[*required, "design_speed_kn"]]
    return rows.assign(
        device=["rotor_30x5", "none", "2 x rotor_24x4", "rotor_30x5"],
        propeller_count=[None, 2, None, None],
        hull_forces=[None, None, "kijima", None],
    )


@pytest.fixture(scope="module")
def fleet():
    return sw.Fleet(table())


def test_a_table_a_file_and_ships_give_the_same_fleet(fleet, tmp_path):
    table().to_csv(tmp_path / "fleet.csv", index=False)
    alone = [sw.Ship.from_spec(ship.spec, ship.device) for ship in fleet]
    assert list(fleet) == alone == list(sw.Fleet(alone)) == list(sw.Fleet(tmp_path / "fleet.csv"))
    assert fleet.length_overall_m == approx(1.05 * table()["length_m"])
    assert fleet["MR tanker"] == alone[0]
    assert "4 ships, 3 with" in repr(fleet)
    assert dict(fleet.estimates.loc["MR tanker"]["value"]) == dict(alone[0].estimates["value"])
    with pytest.raises(ValueError, match="read-only"):
        fleet.length_m[0] = 1


def test_every_bad_row_is_told_at_once_or_set_aside():
    rows = table()
    rows.loc[1, "beam_m"], rows.loc[3, "mcr_kw"] = -1, 900
    with pytest.raises(sw.InputError, match=r"(?s)row 3.*beam_m.*row 5.*mcr_kw"):
        sw.Fleet(rows)
    rest = sw.Fleet(rows, skip_bad_rows=True)
    assert rest.names == list(rows["name"][[0, 2]])
    assert [name for name, _ in rest.set_aside] == list(rows["name"][[1, 3]])


def test_results_are_identical_however_the_fleet_is_divided(fleet):
    def results(ships):
        return xr.merge([ships.performance(None, WINDS, ANGLES), ships.eedi()], compat="override")

    whole, stored = results(fleet), ByCase(fleet, sw.Fleet.join)
    assert whole["brake_power"].dims == ("ship", "wind", "angle")
    parts = [pickle.loads(pickle.dumps(stored[part])) for part in (slice(1), slice(1, 4))]
    for rows, ships in (([0], parts[0]), ([1, 2, 3, 0], sw.Fleet.join(parts[::-1]))):
        for name, values in results(ships).data_vars.items():
            expected = whole[name].isel(ship=rows, missing_dims="ignore")
            np.testing.assert_array_equal(values, expected, name)
    assert (whole["saving"][1] == 0).all()
    assert whole["wind_credit"][1] == 0


def test_blocks_mix_ships_and_hold_each_case_once():
    ship = np.random.default_rng(0).integers(0, 9, 400)
    slots, of_tile = kernel.tiles_of(ship, kernel.Sizes(9, 400, tiles=8, lanes=32))
    assert np.array_equal(np.unique(slots), np.arange(400))
    assert (ship[slots] == of_tile[:, None]).all()
    assert len(set(of_tile[:8])) > 3
    needed = np.ceil(np.bincount(ship) / 32).sum()
    assert len(slots) == 8 * np.ceil(needed / 8)
    assert sum(len(set(tile)) for tile in slots[: int(needed)]) == 400


def test_each_ship_may_have_her_own_speed(fleet):
    speeds = xr.DataArray([10.0, 16, 11, 12], {"ship": fleet.names})
    found = fleet.performance(speeds, WINDS[:1])
    assert found["speed_held"].values[:, 0] == approx(speeds.values)
    with pytest.raises(sw.InputError, match="ship: expected the fleet's 4 ships"):
        fleet.performance(speeds[::-1])


def test_copies_change_whole_columns(fleet):
    changed = fleet.replace(gm_m=np.array([1.0, 2, 3, 4]), fuel="mdo").with_devices()
    assert (changed.gm_m.tolist(), set(changed.fuels)) == ([1, 2, 3, 4], {"mdo"})
    assert not changed.device_count.any()
    assert fleet.device_count.any()
    with pytest.raises(sw.InputError, match="MR tanker, gm_m: expected"):
        fleet.replace(gm_m=-1)
    flagged = fleet.with_flags("long", "She is long.", fleet.length_m > 200)
    assert [("long", "She is long.") in s.flags for s in flagged] == list(fleet.length_m > 200)
    assert all("long" not in dict(ship.flags) for ship in fleet)


def test_a_loading_axis_keeps_the_propeller_and_scales_by_ship(fleet):
    twice = fleet[np.repeat([0, 2], 2)]
    share = np.tile([1.0, 0.6], 2)
    light = twice.with_values(
        draught_m=share * twice.draught_m, displacement_t=share * twice.displacement_t
    )
    model = light.model()
    assert model.hull.draught == approx(share * twice.draught_m)
    assert np.array_equal(*model.propeller.thrust_coefficient[:2])
    gradient = jax.grad(lambda k: model.scaled(k).calm_water.coefficient[:, 50].sum())(np.ones(4))
    assert gradient == approx(np.asarray(model.calm_water.coefficient[:, 50]))


def test_in_service_the_devices_rise_with_the_ship_and_the_eedi_stays(fleet):
    ballast = fleet.in_service(loading="ballast")
    rise = fleet.draught_m - ballast.column("sailing_draught_m")
    (rows, (laden,)), (_, (light,)) = fleet.rigs()[0], ballast.rigs()[0]
    assert (rise > 0.1).all()
    assert light.height - laden.height == approx(rise[rows], abs=1e-4)
    assert light.height[0] == approx(ballast[0].rig()[0].height)
    in_cargo = fleet.in_service(loading="laden", years_since_docking=4)
    assert np.array_equal(ballast.eedi()["attained_eedi"], in_cargo.eedi()["attained_eedi"])


def test_a_fleet_sails_a_route_as_each_ship_does(fleet):
    route = sw.Route.from_waypoints([(35, -50), (35, -46)])
    weather = sw.Weather.synthetic("2024-01-01", "2024-01-10")
    two = fleet[:2].with_devices()
    logs, alone = (ships.sail(route, weather, departure="2024-01-03") for ships in (two, two[1]))
    assert logs["fuel"].dims == ("ship",)
    assert logs["fuel"][1] == alone["fuel"] != logs["fuel"][0]
    assert np.array_equal(logs["brake_power"][1], alone["brake_power"])


@pytest.mark.parametrize("platform", ["cpu", "gpu"])
def test_a_kernel_is_mapped_over_any_number_of_ships(monkeypatch, platform):
    """The GPU's way of batching is run here on whatever device there is."""
    monkeypatch.setattr(by_ship, "platform", lambda: platform)
    x = np.random.default_rng(0).random((70, 3))
    for count in (1, 16, 70):
        found = by_ship.by_ship(jax.numpy.cumsum, x[:count])
        assert found == approx(x[:count].cumsum(axis=1), rel=1e-6)


def test_each_ships_curve_is_read_as_numpy_reads_it():
    rng = np.random.default_rng(0)
    x = np.maximum.accumulate(np.cumsum(rng.normal(1, 1, (20, 9)), axis=1), axis=1)  # with flats
    y, at = rng.normal(size=x.shape), np.vstack([rng.uniform(-3, 15, (30, 20)), x.T])
    expected = [np.interp(*ship) for ship in zip(at.T, x, y, strict=True)]
    assert approx(np.array(expected)) == _interp(at, x, y).T


def test_a_rig_is_built_once_for_both_ways(monkeypatch):
    built, place = [], Group.place.fget
    monkeypatch.setattr(Group, "place", property(lambda own: built.append(own) or place(own)))
    ships = sw.Fleet(table()).in_service()
    out, back = AS_GIVEN.both_ways(ships, Operation())
    assert back is not out
    assert len(built) == sum(len(outfit.groups) for outfit in ships.outfits) > 0
