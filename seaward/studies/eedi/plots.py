"""Plots of the EEDI study."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import xarray as xr

from seaward.core.arrays import Matrix, Vector
from seaward.studies import svg
from seaward.studies.base import Summary
from seaward.studies.svg import LIMIT, PLAIN, WIND, Plot, Scale

_DARK_TO_LIGHT = (0, 35, 80), (125, 125, 120), (255, 230, 55)  # blue, grey and yellow
_SHADES = [
    "#{:02x}{:02x}{:02x}".format(*rgb)
    for ends in pairwise(_DARK_TO_LIGHT)
    for rgb in np.linspace(*ends, 32, endpoint=False).astype(int)
]
_TOP, _BOTTOM, _PANEL = 8, 244, 230  # of a matrix, and its width [points]


def _index(summary: Summary) -> Plot:
    row = summary.document
    bars = ("Without wind", "attained_eedi_no_wind", PLAIN), ("With wind", "attained_eedi", WIND)
    shown = [0, row["required_eedi"] or 0, *(row[key] for _, key, _ in bars)]
    x = Scale(1.05 * min(shown), 1.05 * max(shown), 80, 600)
    parts = [svg.x_axis(x, 102, "Attained EEDI, g CO2/(t nm)"), svg.line(f"M{x(0)} 4V102")]
    for y, (name, key, colour) in zip((29, 77), bars, strict=True):
        parts.append(f'<path d="M{x(0)} {y - 20}H{x(row[key])}v40H{x(0)}z" fill="{colour}"/>')
        is_short = abs(x(row[key]) - x(0)) < 40
        at, ink = (x(max(row[key], 0)) + 20, "black") if is_short else (x(row[key] / 2), "white")
        parts += [
            svg.text(73, y, name, "end"),
            svg.text(at, y, f"{row[key]:.2f}", more=f'fill="{ink}"'),
        ]
    if row["required_eedi"] is not None:
        parts.append(svg.line(f"M{x(row['required_eedi'])} 4V102M608 53h18", LIMIT, 1.5))
        parts.append(svg.text(632, 53, "Required", "start"))
    return svg.picture(137, parts, "The index with and without the wind credit.")


def _edges(centres: Vector) -> Vector:
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    middles = (padded[1:] + padded[:-1]) / 2
    return np.asarray(middles if len(centres) > 1 else middles + np.array([-0.5, 0.5]))


def _shaded(xs: Vector, ys: Vector, shades: np.ndarray) -> str:
    """Cells between the edges `xs` and `ys`, with one path for each shade."""
    x, y = list(map(str, xs)), list(map(str, ys))
    paths = (
        f'<path fill="{colour}" d="'
        + "".join(
            f"M{x[j]} {y[i]}H{x[j + 1]}V{y[i + 1]}H{x[j]}z"
            for i, j in np.argwhere(shades == shade).tolist()
        )
        + '"/>'
        for shade, colour in enumerate(_SHADES)
    )
    return f'<g shape-rendering="crispEdges">{"".join(paths)}</g>'


def _outline(xs: Vector, ys: Vector, kept: np.ndarray) -> str:
    """The edges between the cells that are kept and those that are not."""
    level = (f"M{xs[j]} {ys[i + 1]}H{xs[j + 1]}" for i, j in np.argwhere(np.diff(kept, axis=0)))
    upright = (f"M{xs[j + 1]} {ys[i]}V{ys[i + 1]}" for i, j in np.argwhere(np.diff(kept, axis=1)))
    return svg.line("".join([*level, *upright]), LIMIT, 1.5)


def _panel(ship: xr.Dataset, values: Matrix, title: str, left: float) -> str:
    """A matrix in colours, with its key to the right. A cell with no value is left white."""
    angles, speeds = _edges(ship["class_angle"].values), _edges(ship["wind_class"].values)
    x = Scale(angles[0], angles[-1], left, left + _PANEL)
    y = Scale(speeds[0], speeds[-1], _BOTTOM, _TOP)
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    key = Scale(low, high if high > low else low + 1, _BOTTOM, _TOP)
    shades = np.rint(np.interp(values, (key.low, key.high), (0, len(_SHADES) - 1)))
    bar = x.end + np.array([10, 22]), np.linspace(_BOTTOM, _TOP, len(_SHADES) + 1).round(1)
    marked = [angle for angle in range(0, 360, 90) if x.low <= angle <= x.high]
    return "".join(
        [
            _shaded(x(angles), y(speeds), shades),
            _outline(x(angles), y(speeds), ship["kept"].values > 0),
            svg.x_axis(x, _BOTTOM, "True wind angle off the bow, °", marked),
            svg.y_axis(y, left, "True wind at 10 m, m/s"),
            _shaded(*bar, np.arange(len(_SHADES))[:, None]),
            svg.y_axis(key, x.end + 22, title, side=1),
        ]
    )


def _matrices(ship: xr.Dataset) -> Plot:
    ship = ship[["force_matrix", "wind_probability", "kept"]].sortby("class_angle")
    panels = [
        _panel(ship, ship["force_matrix"].values, "Forward force, kN", 36),
        _panel(ship, 100 * ship["wind_probability"].values, "Probability, %", 380),
    ]
    caption = (
        "The force and wind matrices. The line encloses the winds that the credit counts: "
        "the half of the time with the greatest force."
    )
    return svg.picture(281, panels, caption)


def plots(summary: Summary, results: xr.Dataset) -> Iterator[Plot]:
    yield _index(summary)
    yield _matrices(results.isel(ship=0))
