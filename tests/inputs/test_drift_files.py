"""Layouts, roses, lanes and AIS."""

import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from pytest import approx
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist
from scipy.special import gamma

from seaward.core.errors import InputError
from seaward.inputs.drift import ais
from seaward.inputs.drift.farm import FarmSpec
from seaward.inputs.drift.lanes import Leg, ends
from seaward.inputs.drift.layouts import read_layout
from seaward.inputs.drift.plane import Plane
from seaward.inputs.drift.roses import read_rose
from seaward.inputs.drift.settings import RoseSpec, TrafficSpec
from seaward.inputs.drift.traffic import read_traffic
from seaward.inputs.files import Files
from tests.drifting import SITE, assess, one_turbine

ROSE = "wind_direction,probability,weibull_a,weibull_k\n"
LANES = "from_latitude,from_longitude,to_latitude,to_longitude,transits_per_year,sigma_m"
AIS = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselType,Length,Width,Draft"


@pytest.fixture
def file(tmp_path):
    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return write


def layout(path, **more):
    return read_layout(Files(), FarmSpec(file=str(path), **more))


def traffic(path, farm=SITE, files=None, **more):
    return read_traffic(files or Files(), TrafficSpec(file=str(path), **more), farm, 5000)


@given(st.floats(-75, 75), st.floats(-180, 180), st.floats(0, 360), st.floats(1, 1e5))
def test_the_plane_keeps_distance_and_bearing(latitude, longitude, bearing, distance):
    plane = Plane(latitude, longitude)
    east, north, _ = Geod(ellps="WGS84").fwd(longitude, latitude, bearing, distance)
    point = distance * np.array([[np.cos(np.radians(bearing)), np.sin(np.radians(bearing))]])
    assert plane.metres([north], [east]) == approx(point, abs=1e-3)
    assert plane.metres(*plane.degrees(point)) == approx(point, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "count", "least", "most", "centre"),
    [
        ("dudgeon_array.csv", 67, 777.4, 12_608, (53.25, 1.38)),
        ("Horns_Rev_1.yaml", 80, 558.3, 6_755, (55.49, 7.84)),
        ("ROWP_Regular.yaml", 74, 1693.4, 22_054, (51.7, 2.95)),
        ("yunlin_pointgenerator.geojson", 80, 662.4, 15_842, (23.6, 120.03)),
    ],
)
def test_real_layouts(data, name, count, least, most, centre):
    found = layout(data / "drift/layouts" / name, crs="EPSG:25831" if "ROWP" in name else None)
    plane = Plane.amid(found.latitude, found.longitude)
    apart = pdist(plane.metres(found.latitude, found.longitude))
    assert len(set(found.turbines)) == count
    assert (apart.min(), apart.max()) == approx((least, most), rel=0.002)
    assert plane == approx(centre, abs=0.1)
    if "ROWP" in name:
        assert found.sizes == {"hub_height_m": 119, "rotor_diameter_m": 198, "rated_power_mw": 10}


def test_every_form_of_a_layout_gives_the_same_places(file):
    """On UTM's central meridian, 9° E, 55° N is 6,094,791.42 m north."""
    points = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": [9, 55]}}]
    windio = "layouts:\n- coordinates: {x: [500000], y: [6094791.42], crs: 'EPSG:32632'}"
    for found in (
        layout(file("Longitude;Latitude\n9,0;55,0\n")),
        layout(file("easting,northing\n500000,6094791.42\n"), crs="EPSG:32632"),
        layout(file(json.dumps({"type": "FeatureCollection", "features": points}), "a.geojson")),
        layout(file(windio, "a.yaml")),
        layout(file("TURBINES: |-\n  01 54°60.000'N 08°59'60\"E\n", "b.yaml")),
    ):
        assert (*found.latitude, *found.longitude) == approx((55, 9), abs=1e-6)


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        ("lat,lon\n120.0,23.6\n120.0,23.61", {}, "latitude and longitude swapped"),
        ("lat,lon\n1.35,53.24\n1.36,53.25", {}, "look swapped"),
        ("lat,lon\n55,7\n55.01,7\n7,55.02", {}, "turbine 3 is .* km from the rest"),
        ("x,y\n500000,5730000\n501000,5730000", {}, "look like metres, and have no CRS"),
        ("lat,lon\n5730000,500000", {}, "look like metres, and have no CRS"),
        ("x,y\n0,0\n300,0", {}, "have no CRS"),
        ("x,y\n5730000,500000", {"crs": "EPSG:25831"}, "are x and y swapped"),
        ("x,y\n500000,5730000", {"crs": "UTM"}, "farm.crs: expected a CRS"),
        ("name,lat,lon\nA,55,7\nB,55.01,7\nC,55,7", {}, r"A and C \(numbers 1 and 3\) are 0 m"),
        ("lat,lon\n55,seven", {}, "row 2.*seven"),
        ("lat,depth\n55,7", {}, "expected the headings"),
    ],
)
def test_a_bad_layout_is_named(file, text, more, message):
    with pytest.raises(InputError, match=message):
        layout(file(text), **more)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[1, 2]",
        "layouts: 3",
        "layouts: [{coordinates: {x: [1], y: [a]}}]",
        "a: [",
        "layouts: !include a.yaml",
        "TURBINES: nowhere",
    ],
)
def test_a_bad_document_is_named(file, text):
    with pytest.raises(InputError, match=r"a\.yaml"):
        layout(file(text, "a.yaml"))


@pytest.mark.parametrize(
    ("name", "factor", "mean", "over_20"),
    [("Wind_Resource.yaml", 0.820, 9.386, 0.02469), ("weibull_sectors_12.csv", 1, 9.378, 0.008686)],
)
def test_real_roses(data, name, factor, mean, over_20):
    rose = read_rose(Files(), RoseSpec(file=str(data / "drift/roses" / name)), 1 / 9)
    scale = rose.scale / factor
    assert (rose.probability * scale * gamma(1 + 1 / rose.shape)).sum() == approx(mean, rel=0.005)
    exceeded = (rose.probability * np.exp(-((20 / scale) ** rose.shape))).sum()
    assert (exceeded, rose.width) == approx((over_20, 30), rel=0.005)


def test_a_rose_of_binned_speeds_is_brought_down_to_10_m(file):
    path = file("direction,speed,percent\nW,10,50\nW,20,25\nNNE,5,25")
    rose = read_rose(Files(), RoseSpec(file=path, height_m=160), 0.25)
    assert rose.direction.tolist() == [22.5, 270]
    assert rose.probability.tolist() == [[0.25, 0], [0.5, 0.25]]
    assert rose.scale[1] == approx([5, 10])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0.5,8,2\n180,0.3,8,2", "sum to 0.8; expected 1"),
        ("0,50,8,2\n180,50,8,2", "per cent"),
        ("0,1.5,8,2\n180,-0.5,8,2", "row 3, probability"),
        ("0,0.5,8,2\n360,0.5,8,2", "given twice"),
        ("0,1,80,2", "weibull_a: expected 0.1 to 40"),
    ],
)
def test_a_bad_rose_is_named(file, rows, message):
    with pytest.raises(InputError, match=message):
        read_rose(Files(), RoseSpec(file=file(ROSE + rows)), 0.1)


def test_a_rose_is_scaled_to_one_on_request_and_says_so(file):
    files, spec = Files(), RoseSpec(file=file(ROSE + "0,0.6,8,2\n180,0.2,8,2"), normalise=True)
    assert read_rose(files, spec, 0.1).probability.ravel() == approx([0.75, 0.25])
    assert "rose_normalised" in dict(files.notes)


def test_a_two_way_lane_is_split_and_its_bends_are_found(file):
    rows = "55,7,55.2,7,100,300,yes\n55.2,7,55.3,7.3,100,300,yes"
    legs = traffic(file(f"{LANES},both_ways\n{rows}")).legs
    assert [(leg.from_latitude, leg.transits_per_year, leg.turns) for leg in legs] == [
        (55, 50, True),
        (55.2, 50, False),
        (55.2, 50, False),
        (55.3, 50, True),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{LANES}\n7,55,7,55.2,100,300", "latitude and longitude swapped"),
        (f"{LANES}\n6094791,500000,6099791,500000,100,300", "swapped, or in metres"),
        (f"{LANES}\n55,7,55,7,100,300", "ends where it starts"),
        (f"{LANES}\n55,7,55.2,7,-1,300", "row 2.*transits_per_year"),
        (f"{LANES},ship\n55,7,55.2,7,100,300,ark", "'ark' is not a known ship"),
        (f"{AIS}\n1,2023-01-01T00:00:00,7,55,9,0,0,70,,,", "latitude and longitude swapped"),
        (f"{AIS}\n1,03/04/2023 00:00,55,7,9,0,0,70,,,", "'03/04/2023' could be .*files.dates"),
        (f"{AIS}\n1,2023-01-01T00:00:00,91,181,9,0,0,70,,,", "1 with the position not available"),
    ],
)
def test_bad_traffic_is_named(file, text, message):
    with pytest.raises(InputError, match=message):
        traffic(file(text))


def test_the_danish_extract_is_read_with_its_bad_rows_counted(data):
    path = data / "drift/ais/aisdk_header.csv"
    rows = pd.read_csv(path)
    ships = rows[rows["Type of mobile"].str.startswith("Class")]
    placed = ships[ships["Latitude"] < 91]
    found = traffic(path)
    assert (found.ais["rows"], found.legs) == (138, [])
    assert {fault: count for fault, count in found.ais["skipped"].items() if count} == {
        "not_a_ship": 12,
        "no_position": len(ships) - len(placed),
        "repeated": placed.duplicated("MMSI").sum(),
    }
    assert (found.ais["not_available"]["speed"], found.ais["not_available"]["length"]) == (22, 127)


def test_the_us_extract_is_read_with_its_missing_values_counted(data):
    files = Files()
    found = traffic(data / "drift/ais/test_data_noaa_20230101.csv", files=files)
    counted = {"heading": 426, "course": 90, "speed": 4, "length": 46 + 19, "draught": 556 + 53}
    assert found.ais["rows"] == 1000
    assert counted.items() <= found.ais["not_available"].items()
    assert "heading 426" in dict(files.notes)["ais_rows"]
    assert "ais_no_tracks" in dict(files.notes)


def test_the_suez_tracks_reduce_to_lanes_along_the_canal(data):
    canal, path = Plane(30.6, 32.35), data / "drift/ais/boat-positions.csv"
    found, fixes = traffic(path, canal, ais_radius_km=120), pd.read_csv(path)
    assert (found.ais["rows"], found.ais["skipped"]["repeated"]) == (22_287, 455)
    assert found.ais["share_in_legs"] > 0.95
    start, stop = ends(found.legs, canal)
    transits = np.array([leg.transits_per_year for leg in found.legs])
    sailed = transits * np.hypot(*(stop - start).T)
    off = KDTree(canal.metres(fixes["latitude"], fixes["longitude"])).query((start + stop) / 2)[0]
    assert sailed[off < 500].sum() > 0.9 * sailed.sum()
    northerly = abs(stop - start)[:, 0] > abs(stop - start)[:, 1]
    assert sailed[northerly].sum() > 0.75 * sailed.sum()  # it bends east in the Bitter Lakes
    # Against ships counted through a parallel, on the straight between Ismailia and Port Said.
    fixes["time"] = pd.to_datetime(fixes["ais_pos_timestamp"], dayfirst=True)
    by_ship = fixes.assign(north=fixes["latitude"] > 30.9).sort_values("time").groupby("ID")
    timely = by_ship["time"].diff() <= pd.Timedelta(hours=1)
    crossings = ((by_ship["north"].shift() == ~by_ship["north"].shift(0)) & timely).sum()
    gate = canal.metres([30.9], [32.32])[0, 0]
    through = transits[(start[:, 0] < gate) != (stop[:, 0] < gate)].sum()
    assert through * found.ais["hours_covered"] / 8766 == approx(crossings, rel=0.15)


def a_day_of_ais(seconds):
    """A ship every half hour, north at 12 kn, spread by 150 m; and one at anchor all day."""
    offsets = np.random.default_rng(0).normal(size=48)
    offsets, rows = 2000 + 150 * (offsets - offsets.mean()) / offsets.std(), []
    for ship, offset in enumerate(offsets):
        time = np.arange(0, 1801, seconds)
        places = SITE.degrees(np.column_stack([12 * 1852 / 3600 * (time - 900), offset + 0 * time]))
        size = "80,240,40,12" if ship % 4 == 0 else "70.0,90,14,5"
        for i, (t, north, east) in enumerate(zip(1800 * ship + time, *places, strict=True)):
            when = (pd.Timestamp("2023-01-01") + pd.Timedelta(seconds=t)).isoformat()
            rows.append(f"{100 + ship},{when},{north},{east},12,0,511,{size if i == 2 else ',,,'}")
            rows.append(f"7,{when},55.01,7.01,0,360,511,70,100,15,5")
    return "\n".join([AIS, *np.random.default_rng(1).permutation(rows), "cut,short"])


@pytest.mark.parametrize("names", [["day"], ["ais/", "ais/day.csv", "__MACOSX/ais/._day.csv"]])
def test_a_zip_gives_its_one_table(tmp_path, names):
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        for name in names:
            archive.writestr(name, a_day_of_ais(300) * (name in ("day", "ais/day.csv")))
    assert traffic(tmp_path / "day.zip").ais["moving_ships"] == 48


@pytest.mark.parametrize("seconds", [30, 300])
def test_tracks_give_their_lane_and_classes_whatever_the_rate_of_reports(
    tmp_path, monkeypatch, seconds
):
    monkeypatch.setattr(ais, "_BLOCK_BYTES", 100_000)
    path = tmp_path / "day.csv.gz"
    path.write_bytes(gzip.compress(a_day_of_ais(seconds).encode()))
    found = traffic(path)
    assert (found.ais["skipped"]["malformed"], found.ais["moving_ships"]) == (1, 48)
    start, stop = ends(found.legs, SITE)
    across = np.array([leg.offset_m for leg in found.legs]) + (start + stop)[:, 1] / 2
    sailed = np.array([leg.transits_per_year for leg in found.legs]) * (stop - start)[:, 0]
    assert sailed.sum() == approx(48 * 365.25 * 6 * 1852, rel=0.03)
    assert np.average(across, weights=sailed) == approx(2000, abs=5)
    spread = np.array([leg.sigma for leg in found.legs]) ** 2 + (across - 2000) ** 2
    assert np.sqrt(np.average(spread, weights=sailed)) == approx(150, rel=0.03)
    tankers = [leg.type == "tanker" for leg in found.legs]
    assert sailed[tankers].sum() / sailed.sum() == approx(0.25, rel=0.02)
    busiest = found.legs[sailed.argmax()]
    sizes = busiest.length_m, busiest.beam_m, busiest.draught_m, busiest.speed_kn
    assert sizes == approx((90, 14, 5, 12), rel=1e-3)


def test_the_study_takes_its_ships_and_breakdowns_from_ais(file):
    drift = {"trajectories": 500, "hours": 0.2, "sampling": "plain", "powered": {"causation": 0}}
    (risk,) = assess(farm=one_turbine(), traffic={"file": file(a_day_of_ais(300))}, drift=drift)
    classes = risk.results["ship_class"].values.tolist()
    assert sorted(classes[1:]) == ["cargo 50-100 m", "tanker 200-250 m"]
    # One ship is always in the lane, and each breaks down once in a year at sea.
    assert risk.results["weight"].sum() == approx(1, rel=0.03)


@pytest.mark.parametrize(
    ("word", "kind"),
    [
        *((word.title(), word) for word in ("cargo", "passenger", "fishing", "other")),
        ("Capesize", "bulk_carrier"),
        ("ro-pax", "roro_passenger"),
    ],
)
def test_a_lane_takes_the_broad_types_of_ais_and_the_trades_words(word, kind):
    line = {"from_latitude": 0, "from_longitude": 0, "to_latitude": 1, "to_longitude": 0}
    assert Leg(**line, transits_per_year=1, sigma_m=1, length_m=90, type=word).type == kind
