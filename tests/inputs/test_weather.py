"""The weather reader, against values read from providers' files and against closed forms."""

import json
import os
import pickle
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from seaward.core.errors import InputError
from seaward.inputs.config import WeatherSpec
from seaward.inputs.files import Files
from seaward.weather import open_weather
from seaward.weather.source import Source

START = np.datetime64("2020-01-01T00", "s")
TO_10_M = 0.1 ** (1 / 9)
PEAK_OVER_MEAN_PERIOD = 1.296


def read(*paths, **settings):
    files = Files()
    weather = open_weather(files, WeatherSpec(file=paths, **settings), 1 / 9)
    return weather, {note.code for note in files.notes}


def point(latitude, longitude):
    return np.array([[latitude]], float), np.array([[longitude]], float)


def step(weather, time):
    (index,) = np.flatnonzero(weather.times == np.datetime64(time))
    return index


def sea_state(values):
    height, period, east, north = values
    return height, period * PEAK_OVER_MEAN_PERIOD, np.degrees(np.arctan2(-east, -north)) % 360


def grid(hours=(0, 6, 12), latitude=(0, 1, 2), longitude=(10, 11, 12), start=START, **fields):
    """A dataset of constants, or of functions of hour, latitude and longitude."""
    axes = np.meshgrid(hours, latitude, longitude, indexing="ij")
    units = {"swh": "m", "pp1d": "s", "mwd": "degree", "wdir": "degree"}
    return xr.Dataset(
        {
            name: (
                ("time", "latitude", "longitude"),
                np.zeros(axes[0].shape) + (value(*axes) if callable(value) else value),
                {"units": units.get(name, "m s-1")},
            )
            for name, value in (fields or {"u10": 3.0, "v10": 4.0}).items()
        },
        {
            "time": np.datetime64(start, "s") + np.array(hours) * np.timedelta64(1, "h"),
            "latitude": np.array(latitude, float),
            "longitude": np.array(longitude, float),
        },
    )


@pytest.fixture
def save(tmp_path):
    def write(dataset, name=None, **options):
        path = tmp_path / (name or f"{len(list(tmp_path.iterdir()))}.nc")
        dataset.to_netcdf(path, **options)
        return path

    return write


@pytest.mark.parametrize(
    ("name", "time", "latitude", "longitude", "wind"),
    [
        ("gfs_wind_global_2018-10.nc", "2018-10-10T12", 50, 330, (4.25, -6.62)),
        ("gfs_wind_global_2018-10.nc", "2018-10-10T12", 50, -30, (4.25, -6.62)),
        ("gfs_wind_north_atlantic_2018-10.nc", "2018-10-10T12", 50, 330, (4.25, -6.62)),
        ("gfs_wind_north_pacific_2018-10.nc", "2018-10-12T00", 45, -175, (10.71, -5.54)),
        ("grib/gfs_2018*.grib2", "2018-10-10T12", 50, -30, (4.253, -6.623)),
        ("grib/gfs_2018*.grib2", "2018-10-10T15", 50, -30, (4.142, -4.387)),
        ("grib/gfswave_*.grib2", "2021-08-26T12", 35, -73, (3.94, 3.35)),
        ("era5_wind_hornsrev_1997-2008.nc", "1999-12-03T18", 55.5, 7.75, (24.534, -12.647)),
        ("era5_wind_hornsrev_1997-2008.nc", "1999-12-03T18", 55.49, 7.84, (24.534, -12.647)),
        ("conventions/era5_old_cds_global_5deg.nc", "2023-01-01T12", 45, -30, (7.077, 8.928)),
        ("conventions/era5_new_cds_valid_time.nc", "2025-05-28T12", 18, 88, (7.854, 5.218)),
        (
            "conventions/era5_old_cds_expver_packed.nc",
            *("2021-10-01T00", 42.5, 7, (-1.668 * TO_10_M, -0.892 * TO_10_M)),
        ),
        ("conventions/gfs_cmems_*.nc", "2023-07-20T16", 54.826, 13.826, (9.355, -1.612)),
    ],
)
def test_wind_of_real_files(data, name, time, latitude, longitude, wind):
    weather, _ = read(data / "weather" / name)
    values, filled = weather.wind_along(*point(latitude, longitude))
    assert values[0, 0, step(weather, time)] == pytest.approx(wind, abs=0.01)
    assert filled == 0


@pytest.mark.parametrize(
    ("name", "time", "latitude", "longitude", "sea"),
    [
        ("grib/gfswave_*.grib2", "2021-08-26T12", 35, -73, (0.79, 9.06, 119.84)),
        ("cmems_waves_balearic_*.nc", "2020-01-20T12", 40.5208, 3, (6.174, 11.167, 51.80)),
        ("cmems_waves_balearic_*.nc", "2020-01-21T12", 40.5208, 3, (6.430, 11.167, 74.21)),
        ("conventions/gfs_cmems_*.nc", "2023-07-20T16", 54.826, 13.826, (0.741, 4.007, 278.13)),
    ],
)
def test_waves_of_real_files(data, save, name, time, latitude, longitude, sea):
    weather, _ = read(data / "weather" / name, save(grid(start=time)))
    values = weather.waves_along(*point(latitude, longitude))
    assert sea_state(values[0, 0, step(weather, time)]) == pytest.approx(sea, abs=0.01)


@pytest.mark.parametrize(
    ("name", "time", "latitude", "longitude", "current"),
    [
        ("cmems_currents_north_atlantic_*.nc", "2024-01-01T00", 27, -79.75, (0.050, 1.282)),
        ("cmems_currents_north_atlantic_*.nc", "2018-10-10T00", 27, -79.75, (0.050, 1.282)),
        ("cmems_currents_global_*.nc", "2024-01-13T00", 35.4583, 142.4583, (0.056, 0.114)),
        ("conventions/gfs_cmems_*.nc", "2023-07-20T16", 54.826, 13.826, (-0.046, -0.083)),
    ],
)
def test_currents_of_real_files(data, save, name, time, latitude, longitude, current):
    weather, notes = read(data / "weather" / name, save(grid(start=time)))
    values, missing = weather.currents_along(*point(latitude, longitude))
    assert values[0, 0, step(weather, time)] == pytest.approx(current, abs=0.002)
    assert missing == 0
    assert ("currents_one_time" in notes) == ("atlantic" in name)


def test_the_real_gap_is_flagged_and_keeps_the_clock_true(data):
    weather, notes = read(data / "weather" / "gfs_wind_north_atlantic_2018-10.nc")
    assert notes == {"weather_gaps_bridged"}
    assert weather.clock[step(weather, "2018-10-11T00")] == 102 * 3600
    assert weather.clock[-1] == 243 * 3600


def test_wave_model_wind_is_no_current_and_its_holes_are_unknown(data):
    folder = data / "weather" / "grib"
    before = sorted(folder.iterdir())
    weather, _ = read(folder / "gfswave_atlantic_2021082612_f000.grib2")
    assert not weather.currents
    assert np.isnan(weather.waves_along(*point(35, 295))).all()
    with pytest.raises(InputError, match="100% of it has no wind"):
        weather.check_covers(np.array([35.0]), np.array([295.0]))
    assert sorted(folder.iterdir()) == before


def test_wind_aloft_is_refused(data):
    with pytest.raises(InputError, match="pressure levels"):
        read(data / "weather" / "conventions" / "ecmwf_pressure_levels_packed.nc")


@pytest.mark.parametrize("modules", ["pyproj, cfgrib", "cfgrib, pyproj"])
def test_grib_and_pyproj_share_a_process(data, modules):
    path = data / "weather" / "grib" / "gfs_2018101012_f000.grib2"
    script = (
        f"import {modules}; pyproj.Transformer.from_crs(4326, 32631).transform(50, 3); "
        f"cfgrib.open_dataset({str(path)!r}, indexpath='').load()"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_grib_of_several_steps(data, tmp_path):
    parts = sorted((data / "weather" / "grib").glob("gfs_2018*"))
    (tmp_path / "both").write_bytes(b"".join(part.read_bytes() for part in parts))
    wind, _ = read(tmp_path / "both")[0].wind_along(*point(50, -30))
    assert wind[0, 0].ravel() == pytest.approx([4.253, -6.623, 4.142, -4.387], abs=0.01)


@pytest.fixture(scope="module")
def layouts(tmp_path_factory):
    """One field in each longitude range, latitude order and format."""
    folder, opened = tmp_path_factory.mktemp("layouts"), []
    for west, order in [(0, 1), (0, -1), (-180, 1), (-180, -1)]:
        dataset = grid(
            latitude=np.arange(-90, 91)[::order],
            longitude=np.arange(west, west + 360),
            u10=lambda t, y, x: y / 10 + t,
            v10=lambda t, y, x: 10 * np.sin(np.radians(x)),
        ).isel(time=slice(None, None, order))
        path = folder / f"{west}_{order}"
        if west:
            dataset.transpose("longitude", "time", "latitude").to_zarr(path, consolidated=False)
        else:
            packed = {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -32767}
            dataset.to_netcdf(path, encoding={"u10": packed, "v10": packed})
        opened.append(read(path)[0])
    return opened


@given(st.floats(-89, 89), st.floats(-180, 360), st.floats(-120, 120))
def test_every_layout_gives_the_closed_form(layouts, latitude, longitude, apart):
    longitudes = np.array([[longitude, longitude + apart]])
    for weather in layouts:
        wind = weather.wind_along(np.full((1, 2), latitude), longitudes)[0][0]
        assert wind[0, :, 0] == pytest.approx(latitude / 10 + np.array([0, 6, 12]), abs=0.002)
        assert wind[:, 0, 1] == pytest.approx(10 * np.sin(np.radians(longitudes[0])), abs=0.002)


def test_only_the_window_is_read_even_across_the_seam(layouts, monkeypatch):
    sizes, read_box = [], Source._read_box

    def counted(*arguments):
        sizes.append((values := read_box(*arguments)).size)
        return values

    monkeypatch.setattr(Source, "_read_box", counted)
    layouts[0].wind_along(np.array([[50.5, 52.5]]), np.array([[-2.5, 2.5]]))
    assert sum(sizes) <= 2 * 3 * 4 * 8  # parts, times, rows, columns


def test_zarr_on_a_web_server(tmp_path):
    grid().to_zarr(tmp_path / "wind.zarr", zarr_format=2)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            weather, _ = read(f"http://127.0.0.1:{server.server_port}/wind.zarr")
            assert (weather.wind_along(*point(1, 11))[0] == (3, 4)).all()
        finally:
            server.shutdown()


def test_zarr_on_s3(s3, monkeypatch):
    for name, value in s3.environment.items():
        monkeypatch.setenv(name, value)
    grid().to_zarr(s3.folder / "wind.zarr", zarr_format=2)
    assert read("s3://fleet/wind.zarr")[0].wind_along(*point(1, 11))[0].mean() == 3.5


def test_one_variable_a_file(save):
    for day, start in enumerate(["2020-01-01", "2020-01-02"]):
        save(grid(start=start, u10=3.0 + day), f"u_{day}.nc")
        last = save(grid(start=start, v10=4.0), f"v_{day}.nc")
    wind, _ = read(last.with_name("*.nc"))[0].wind_along(*point(1, 11))
    assert wind[0, 0].tolist() == [[3, 4]] * 3 + [[4, 4]] * 3


def test_directions_are_interpolated_as_vectors(save):
    turning = grid((0, 12), swh=2.0, pp1d=8.0, mwd=lambda t, y, x: np.where(t + x > 10, 10, 350))
    weather, _ = read(save(grid()), save(turning))
    for longitude, index in [(10.5, 0), (10, 1)]:
        *_, east, north = weather.waves_along(*point(1, longitude))[0, 0, index]
        assert (east, north) == pytest.approx((0, -np.cos(np.radians(10))), abs=1e-6)


def test_the_coast_does_not_spread_or_weaken_a_current(save):
    coast = grid(uo=lambda t, y, x: np.where(x > 10, np.nan, 1.0), vo=0.0)
    weather, _ = read(save(grid()), save(coast))
    current, missing = weather.currents_along(np.ones((1, 2)), np.array([[10.7, 11.5]]))
    assert current[0, :, 0, 0].tolist() == [1, 0]
    assert missing == 0.5


def test_daily_currents_in_centimetres_at_two_depths(save):
    top = grid((12, 36), water_u=lambda t, y, x: t, water_v=0.0)
    both = xr.concat([top * 0, top], xr.Variable("depth", [50, 0.5]))
    both["water_u"].attrs["units"] = both["water_v"].attrs["units"] = "cm/s"
    weather, _ = read(save(grid((0, 24, 48, 49))), save(both))
    current, missing = weather.currents_along(*point(1, 11))
    assert current[0, 0, :, 0] == pytest.approx([0.12, 0.24, 0.36, 0])
    assert missing == 0.25


def test_two_wave_models_keep_their_own_time_steps(save):
    hourly = grid(range(13), longitude=(50, 51), swh=1.0, pp1d=8.0, mwd=0.0)
    coarse = grid((0, 12), swh=lambda t, y, x: 1 + t / 6, pp1d=8.0, mwd=0.0)
    weather, _ = read(save(grid()), save(hourly), save(coarse))
    assert weather.waves_along(*point(1, 11))[0, 0, :, 0] == pytest.approx([1, 2, 3])


def test_a_missing_field_is_bridged_and_counted(save):
    holed = grid(u10=lambda t, y, x: np.where(t == 6, np.nan, t), v10=0.0)
    wind, filled = read(save(holed))[0].wind_along(*point(1, 11))
    assert wind[0, 0, :, 0].tolist() == [0, 6, 12]
    assert filled == pytest.approx(1 / 3)


def test_a_long_gap_is_closed(save):
    weather, notes = read(save(grid((0, 6, 12, 240, 246))))
    assert notes == {"weather_gaps_closed"}
    assert (weather.clock / 3600).tolist() == [0, 6, 12, 18, 24]


def with_attributes(dataset, name, **attributes):
    return dataset.assign({name: dataset[name].assign_attrs(attributes)})


def test_wind_by_speed_in_knots_and_bearing(save):
    knots = with_attributes(grid(ws=36.0, wdir=90.0), "ws", units="kt")
    wind, _ = read(save(knots))[0].wind_along(*point(1, 11))
    assert wind[0, 0, 0] == pytest.approx([-18.52, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("dataset", "code"),
    [
        (grid(u=1.0, v=1.0), "wind_height_assumed"),
        (grid(u100=1.0, v100=1.0), "wind_height_converted"),
        (with_attributes(grid(), "u10", units=""), "wind_unit_assumed"),
        (grid(u10=1.0, v10=1.0, swh=1.0), "waves_incomplete"),
        (grid(start="2021-01-01", swh=1.0, pp1d=8.0, mwd=0.0), "waves_other_period"),
        (grid(start="2021-01-01", uo=1.0, vo=0.0), "currents_other_period"),
        (grid(uo=1.0, vo=0.0).assign_coords(depth=100), "current_deep"),
        (grid().assign_attrs(synthetic=1), "synthetic_weather"),
    ],
)
def test_doubts_are_flagged(save, dataset, code):
    assert read(save(dataset), save(grid()))[1] == {code}


SEA = grid(u10=1.0, v10=1.0, swh=1.0, pp1d=8.0, mwd=0.0)


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        (grid(t2m=280.0), "no wind, waves or currents.*it has t2m"),
        (grid(u10=1.0), "it has u10"),
        (grid(uo=1.0, vo=1.0), "hold no wind"),
        (with_attributes(grid(u=1.0, v=1.0), "u", long_name="Ocean current"), "hold no wind"),
        (with_attributes(grid(), "u10", units="Bft"), "u10: expected m/s or knots"),
        (with_attributes(grid(), "v10", units="m"), "v10: expected m/s or knots"),
        (with_attributes(SEA, "swh", units="m2"), "swh: expected m"),
        (with_attributes(SEA, "pp1d", units="Hz"), "pp1d: expected seconds"),
        (with_attributes(SEA, "mwd", units="points"), "mwd: expected degrees"),
        (grid().expand_dims(number=3), "one value of number"),
        (grid().rename(latitude="y"), "expected axes of latitude"),
        (grid().assign_coords(time=[0, 1, 2]), "a time with a unit such as"),
        (grid().isel(time=slice(0)), "at least one field"),
        (grid(latitude=(6e6, 7e6)), "in degrees"),
        (grid(u10=-9999.0, v10=0.0), "fill value"),
        (SEA.assign(swh=SEA["swh"] * 999), "fill value"),
        (grid(u10=1.0, v10=1.0, uo=99.0, vo=0.0), "fill value"),
    ],
)
def test_bad_content(save, dataset, message):
    def use():
        weather, _ = read(save(dataset))
        for along in (weather.wind_along, weather.waves_along, weather.currents_along):
            along(*point(1, 11))

    with pytest.raises(InputError, match=message):
        use()


def test_bad_files(save, tmp_path):
    good = save(grid())
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        archive.write(good)
    with pytest.raises(InputError, match="ZIP archive: unpack it"):
        read(tmp_path / "download.nc")
    for content in (b"", b"<html>404</html>", b"GRIB" + bytes(40), good.read_bytes()[:2000]):
        (tmp_path / "bad.nc").write_bytes(content)
        with pytest.raises(InputError, match=r"bad\.nc: expected NetCDF, GRIB2 or Zarr"):
            read(tmp_path / "bad.nc")
    with pytest.raises(InputError, match="no file matches"):
        read(tmp_path / "*.grib")
    with pytest.raises(InputError, match="the wind runs from 2020-01-01"):
        read(good, start="2021-01-01")
    with pytest.raises(InputError, match="the grid spans latitude 0 to 2"):
        read(good)[0].check_covers(np.array([5.0]), np.array([11.0]))


def test_a_cut_netcdf3_file_is_not_read_as_calm(save):
    path = save(
        grid(range(48), range(20), range(20)), format="NETCDF3_64BIT", unlimited_dims="time"
    )
    path.write_bytes(path.read_bytes()[:-100_000])
    with pytest.raises(InputError, match="cut short"):
        read(path)


class MakesAFolder:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def test_a_zarr_store_cannot_run_code(tmp_path):
    store = tmp_path / "wind.zarr"
    grid().to_zarr(store, zarr_format=2, consolidated=False)
    layout = json.loads((store / "latitude" / ".zarray").read_text())
    pickled = layout | {"compressor": {"id": "pickle"}, "filters": None}
    (store / "latitude" / ".zarray").write_text(json.dumps(pickled))
    (store / "latitude" / "0").write_bytes(pickle.dumps(MakesAFolder(tmp_path / "ran")))
    with pytest.raises(InputError) as raised:
        read(store)
    assert not (tmp_path / "ran").exists()
    assert "pickle" in str(raised.value).rpartition("(")[2]
