"""Whole runs through Prefect, to disk and to S3, on real servers."""

import httpx
import pytest
import xarray as xr

from tests.conftest import S3_SECRET

pytestmark = pytest.mark.xdist_group("services")


def arrays(folder):
    return xr.open_zarr(folder / "results.zarr").load()


def test_the_fleet_on_real_wind_to_disk_and_to_s3(shell, data, s3, prefect_api, tmp_path):
    wind = f"weather.file={data}/weather/gfs_wind_global_2018-10.nc"
    # With no server set up, to disk.
    on_disk = shell("run", wind, f"output={tmp_path}", "--json")
    assert "a temporary server" in on_disk.err
    ships = on_disk.json["ships"]
    assert len(ships) == 12
    assert all(0 < s["saving_pct_p10"] + 1 < s["saving_pct_p90"] + 1 < 50 for s in ships)
    assert all(4 < ship["mean_wind_m_s"] < 12 for ship in ships)
    assert {"less_than_a_year", "wind_statistics"} <= {f["code"] for f in on_disk.json["flags"]}

    # On the user's server, in other shards, to S3.
    environment = s3.environment | {"PREFECT_API_URL": prefect_api}
    settings = (wind, "output=s3://fleet/real", "compute.shard_size=5", "--json")
    on_s3 = shell("run", *settings, **environment)
    assert on_s3.json == on_disk.json
    xr.testing.assert_equal(arrays(s3.folder / "real"), arrays(tmp_path))
    assert "s3://fleet/real/report.html" in on_s3.err
    assert shell("report", "s3://fleet/real", "--json", **s3.environment).json == on_disk.json
    stored = b"".join(p.read_bytes() for p in (s3.folder / "real").iterdir() if p.is_file())
    assert b"Sample VLCC" in stored
    assert S3_SECRET.encode() not in stored + on_s3.err.encode()

    flows = httpx.post(f"{prefect_api}/flows/filter", trust_env=False).json()
    assert "seaward-fleet" in [flow["name"] for flow in flows]


def test_dask_gives_the_arrays_that_inline_does(shell, cli, prefect_api, tmp_path):
    study = ("run", "study=performance", "performance.speeds_kn=12", "compute.shard_size=3")
    assert cli(*study, "runner=inline", "output=inline").code == 0
    dask = shell(*study, "runner=dask", f"output={tmp_path}/dask", PREFECT_API_URL=prefect_api)
    assert dask.code == 0, dask.err
    xr.testing.assert_equal(arrays(tmp_path / "dask"), arrays(tmp_path / "inline"))


@pytest.mark.parametrize(
    ("bucket", "change"), [("absent", {}), ("fleet", {"AWS_SECRET_ACCESS_KEY": "wrong-secret"})]
)
def test_an_unusable_bucket_is_refused_before_computing(shell, s3, bucket, change):
    code, _, err = shell("run", "study=eedi", f"output=s3://{bucket}/a", **s3.environment | change)
    assert (code, err.count("\n")) == (2, 1)
    assert "cannot use s3://" in err
    assert "secret" not in err


def test_a_prefect_server_that_is_down_is_told(shell, dead_address):
    code, _, err = shell("run", "study=eedi", PREFECT_API_URL=f"http://me:hush@{dead_address}/api")
    assert (code, "no Prefect server answers" in err, "hush" in err) == (2, True, False)
