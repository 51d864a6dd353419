"""Gridded wind roses by month: reading a user's, and making them from a series of weather."""

from collections.abc import Sequence

import numpy as np
import scipy
import xarray as xr

from seaward.core.angles import direction_from_deg, wrap_180
from seaward.core.arrays import Vector
from seaward.core.errors import InputError
from seaward.core.flags import ResultFlag
from seaward.kernels.constants import DAY
from seaward.weather.axes import on_grid, with_coordinates
from seaward.weather.climate_cells import MONTHS, Cells
from seaward.weather.units import stated_unit, unit_factor
from seaward.weather.variables import speed_factor, to_ten_metres
from seaward.weather.weather import Weather
from seaward.weather.wind_laws import Sectors, usual_shape, weibull_shape

_SHARE = ("frequency", "probability", "sector_probability")
_SPEED = ("mean_speed", "wind_speed", "weibull_a")
_DIRECTION = ("direction", "wind_direction", "wind_from_direction", "sector", "wd")
_SUM_TOLERANCE = 0.25  # published roses round their shares, and leave out rare sectors
_FASTEST_MEAN = 60.0  # m/s
_FEWEST_DAYS = 20  # of a month; a record with fewer is flagged as thin
_FEWEST_FOR_SHAPE = 10  # winds in a sector
_VALUES_AT_ONCE, _MOST_CELLS = 2_000_000, 300_000


def _named(path: str, dataset: xr.Dataset, names: Sequence[str]) -> xr.DataArray:
    for name in names:
        if name in dataset.data_vars:
            return dataset[name]
    raise InputError(
        f"{path}: expected wind roses, with a variable named {' or '.join(names)}; it has "
        f"{', '.join(map(str, dataset.data_vars)) or 'none'}. `seaward climatology` makes roses "
        "from a series"
    )


def _sector_axis(path: str, array: xr.DataArray) -> tuple[str, Vector]:
    """The axis of sectors, and the bearing that each one's wind comes from."""
    for axis in map(str, array.dims):
        standard = str(array[axis].attrs.get("standard_name"))
        if axis in _DIRECTION or standard in ("wind_from_direction", "wind_to_direction"):
            if array[axis].dtype.kind not in "fiu":
                break
            bearing = array[axis].values.astype(float) * unit_factor(path, array[axis], "angle")
            bearing = (bearing + 180 * (standard == "wind_to_direction")) % 360
            gaps = np.diff(np.sort(bearing), append=bearing.min() + 360)
            if len(bearing) >= 4 and np.allclose(gaps, 360 / len(bearing), atol=0.6):
                return axis, bearing
    raise InputError(
        f"{path}, {array.name}: expected an axis named direction, with the bearings of four or "
        "more equal sectors"
    )


def _by_month(path: str, array: xr.DataArray, sector: str) -> xr.DataArray:
    """Lay an array on (month, latitude, longitude, sector). A rose for all year has month 0."""
    array = on_grid(path, array)
    array = array if "month" in array.dims else array.expand_dims(month=[0])
    order = ("month", "latitude", "longitude", sector)
    array = array.squeeze([d for d in array.dims if d not in order and array.sizes[d] == 1])
    if set(array.dims) != set(order):
        raise InputError(
            f"{path}, {array.name}: expected the axes month, direction, latitude and longitude; "
            f"its axes are {', '.join(map(str, array.dims))}"
        )
    return array.transpose(*order)


def _stand_ins(path: str, months: list[int], notes: list[ResultFlag]) -> tuple[int, ...]:
    if months == [0]:
        message = f"{path} has one rose for the whole year, so every month has the same wind."
        notes.append(ResultFlag("climate_without_months", message))
        return (0,) * 12
    if missing := sorted(set(MONTHS.tolist()) - set(months)):
        message = (
            f"In {path}, these months have no roses: {', '.join(map(str, missing))}. "
            "Each takes those of the nearest month that has them."
        )
        notes.append(ResultFlag("climate_months_missing", message))
    apart = np.abs(wrap_180(30 * (MONTHS[:, None] - months)))
    return tuple(np.take(months, apart.argmin(axis=1)).tolist())


def read_roses(path: str, dataset: xr.Dataset, exponent: float, notes: list[ResultFlag]) -> Cells:
    """Read each sector's share and mean speed, and its Weibull shape if the file has that."""
    dataset = with_coordinates(dataset)
    share, speed = _named(path, dataset, _SHARE), _named(path, dataset, _SPEED)
    if speed.name == "weibull_a":
        _named(path, dataset, ["weibull_k"])
    (speed,), lift = to_ten_metres(path, [speed], None, exponent, notes, is_usual=True)
    factor = lift * speed_factor(path, speed, "wind", notes)
    whole = 100 if stated_unit(share).lower() in ("%", "percent") else 1
    sector, bearing = _sector_axis(path, share)
    given = [share, speed, *([dataset["weibull_k"]] if "weibull_k" in dataset else [])]
    arrays = [_by_month(path, array, sector) for array in given]
    if len({array.shape for array in arrays}) > 1:
        raise InputError(f"{path}: expected {', '.join(str(a.name) for a in arrays)} on one grid")
    months = arrays[0]["month"].values.tolist()
    is_numbered = set(months) <= set(MONTHS.tolist()) and len(set(months)) == len(months)
    if not (is_numbered or months == [0]):
        raise InputError(f"{path}, month: expected numbers from 1 to 12, each once")

    places, values = [], []
    for i in range(len(months)):  # a month at a time, since most of a world grid is empty
        fields = [array[i].values.astype(np.float32) for array in arrays]
        row, column = np.nonzero(np.nansum(np.abs(fields[0]), axis=-1) > 0)
        places.append([np.full(len(row), i), row, column])
        values.append(np.stack([field[row, column] for field in fields]))
    (month, row, column), found = np.concatenate(places, axis=1), np.concatenate(values, axis=1)
    if not len(month):
        raise InputError(f"{path}, {share.name}: expected a rose in at least one cell")
    latitude, longitude = arrays[0]["latitude"].values, arrays[0]["longitude"].values

    def refuse(name: object, bad: np.ndarray, expected: str) -> None:
        if bad.any():
            i = np.argwhere(bad)[0, 0]
            place = f"month {months[month[i]]}, at {latitude[row[i]]:g}, {longitude[column[i]]:g}"
            raise InputError(f"{path}, {name}, {place}: expected {expected}")

    shares = np.where(np.isnan(found[0]), 0, found[0]) / whole
    total, is_used = shares.sum(axis=1, keepdims=True), shares > 0
    is_off = (shares < 0) | ~(np.abs(total - 1) <= _SUM_TOLERANCE)
    refuse(share.name, is_off, "shares that add up to 1, or to 100 if their unit is %")
    shares, mean = shares / total, np.where(is_used, factor * found[1], 0)
    is_possible = (mean >= 0) & (mean <= _FASTEST_MEAN)
    refuse(speed.name, ~is_possible, f"0 to {_FASTEST_MEAN:g} m/s in each sector that has wind")
    shape = usual_shape(shares, len(bearing))
    if len(found) > 2:
        shape = np.where(is_used & ~np.isnan(found[2]), found[2], shape)
        refuse("weibull_k", (shape < 0.8) | (shape > 20), "0.8 to 20")
    else:
        message = f"{path} has no weibull_k, so the spread of speeds in each sector is estimated."
        notes.append(ResultFlag("climate_spread_estimated", message))
    if speed.name == "weibull_a":
        mean = mean * scipy.special.gamma(1 + 1 / shape)
    days = dataset.get("days_of_data", xr.DataArray(np.inf))
    is_short = np.broadcast_to(days.values if days.dims == ("month",) else np.inf, len(months))
    steps = [np.median(np.abs(np.diff(a))) for a in (latitude, longitude) if len(a) > 1]
    return Cells(
        latitude[row],
        longitude[column],
        np.take(months, month).astype(np.int8),
        is_short[month] < _FEWEST_DAYS,
        Sectors(bearing, shares, mean, shape),
        float(max(steps, default=0.0)),
        _stand_ins(path, [int(months[i]) for i in np.unique(month)], notes),
    )


def _grid(weather: Weather, step_deg: float) -> tuple[Vector, Vector]:
    """The nodes of the wind's own grids, thinned to about a step apart."""
    if not all(source.arrays for source in weather.winds):  # the synthetic ocean has no grid
        return np.arange(-80, 80.01, step_deg), np.arange(-180, 180, step_deg)
    lines = []
    for nodes in zip(*(source.axes for source in weather.winds), strict=True):
        every = np.unique(np.concatenate(nodes))
        lines.append(every[np.unique((every - every[0] + 1e-4) // step_deg, return_index=True)[1]])
    return lines[0], lines[1]


def roses_of(weather: Weather, step_deg: float, sectors: int) -> xr.Dataset:
    """Count a series into roses. Each field counts for the time that it stands for."""
    if not (0.05 <= step_deg <= 30):
        raise InputError(f"step_deg: expected 0.05 to 30 degrees, got {step_deg:g}")
    if sectors not in range(4, 73):
        raise InputError(f"sectors: expected a whole number from 4 to 72, got {sectors}")
    latitude, longitude = _grid(weather, step_deg)
    north, east = (grid.ravel() for grid in np.meshgrid(latitude, longitude, indexing="ij"))
    if len(north) > _MOST_CELLS:
        raise InputError(f"step_deg: {len(north):,} cells; expected at most {_MOST_CELLS:,}")
    month = weather.times.astype("datetime64[M]").astype(int) % 12 + 1
    spans = np.gradient(weather.clock) / DAY if len(month) > 1 else np.ones(1)
    months, cells = np.unique(month), len(north) * sectors
    shape = (len(months), len(latitude), len(longitude), sectors)
    share, mean, shapes = np.empty((3, *shape), np.float32)
    for i, one in enumerate(months):
        sums, fields = np.zeros((4, cells)), np.flatnonzero(month == one)
        at_once = max(_VALUES_AT_ONCE // len(north), 1)
        for block in np.split(fields, range(at_once, len(fields), at_once)):
            wind = weather.during(block).wind_at(north, east)
            field, place = np.nonzero(np.isfinite(wind).all(axis=-1))
            u, v = wind[field, place].astype(float).T
            sector = (direction_from_deg(u, v) * sectors / 360 + 0.5).astype(int) % sectors
            cell, speed, span = place * sectors + sector, np.hypot(u, v), spans[block][field]
            for total, part in zip(sums, (None, span, span * speed, span * speed**2), strict=True):
                total += np.bincount(cell, part, cells)
        count, time, run, square = sums.reshape(4, *shape[1:])
        with np.errstate(invalid="ignore"):
            share[i], mean[i] = time / time.sum(axis=-1, keepdims=True), run / time
            fitted = weibull_shape(run / time, square / time)
        shapes[i] = np.where(count >= _FEWEST_FOR_SHAPE, fitted, np.nan)
    axes = ("month", "latitude", "longitude", "direction")
    variables = {
        "frequency": (axes, share, {"units": "1", "long_name": "share of the time"}),
        "mean_speed": (axes, mean, {"units": "m s-1", "long_name": "mean wind speed at 10 m"}),
        "weibull_k": (axes, shapes, {"units": "1", "long_name": "Weibull shape of the speeds"}),
        "days_of_data": ("month", np.bincount(month, spans)[months]),
    }
    whence = {"units": "degree", "standard_name": "wind_from_direction"}
    coords = {
        "month": months,
        "latitude": ("latitude", latitude, {"units": "degrees_north"}),
        "longitude": ("longitude", longitude, {"units": "degrees_east"}),
        "direction": ("direction", np.arange(sectors) * 360 / sectors, whence),
    }
    attrs = {
        "title": f"Wind roses by month, from {weather.times[0]} to {weather.times[-1]}",
        "comment": " ".join(flag.message for flag in weather.flags),
        "synthetic": int("synthetic_weather" in dict(weather.flags)),
    }
    return xr.Dataset(variables, coords, attrs)
