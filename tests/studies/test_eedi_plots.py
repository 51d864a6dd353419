"""The EEDI's plots, read back from their SVG."""

import base64
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from seaward.studies.base import Summary
from seaward.studies.eedi.plots import plots
from seaward.studies.svg import LIMIT, PLAIN, WIND, Scale

CELLS = "ship", "wind_class", "class_angle"


def drawn(attained, required, force):
    figures = {"attained_eedi": attained, "attained_eedi_no_wind": 4.0, "required_eedi": required}
    force = np.array([force], float)
    results = xr.Dataset(
        {
            "force_matrix": (CELLS, force),
            "kept": (CELLS, force > 2),
            "wind_probability": (CELLS[1:], np.full(force.shape[1:], 1 / force.size)),
        },
        {"wind_class": 5.0 + 10 * np.arange(force.shape[1]), "class_angle": [0.0, 180.0]},
    )
    found = plots(Summary("", [], figures, pd.DataFrame(), pd.DataFrame()), results)
    return [ElementTree.fromstring(base64.b64decode(p.source.partition(",")[2])) for p in found]


def numbers(picture, key, colour):
    path = picture.find(f".//{{*}}path[@{key}='{colour}']").get("d")
    return list(map(float, re.findall(r"[\d.]+", path)))


@pytest.mark.parametrize("attained", [3.0, -1.0])
def test_the_bars_and_the_limit_are_to_one_scale(attained):
    index, _ = drawn(attained, 5.0, [[1, 2], [3, 4]])
    (zero, _, plain, *_), (_, _, wind, *_) = (numbers(index, "fill", c) for c in (PLAIN, WIND))
    ends = np.array([wind, numbers(index, "stroke", LIMIT)[0]])
    assert 4 * (ends - zero) / (plain - zero) == approx([attained, 5.0], abs=0.01)


def test_the_outline_parts_the_kept_winds_and_an_unknown_cell_is_blank():
    _, matrices = drawn(3.0, None, [[np.nan, 2], [3, 4]])
    cells = "".join(path.get("d") for path in matrices.find("{*}g"))
    assert cells.count("z") == 3
    heights = sorted({float(y) for y in re.findall(r"[ V]([\d.]+)", cells)})
    assert numbers(matrices, "stroke", LIMIT)[1::3] == [heights[1]] * 2


def test_a_matrix_of_one_class_and_no_force_is_drawn():
    assert "nan" not in ElementTree.tostring(drawn(4.0, None, [[0, 0]])[1], "unicode")


@pytest.mark.parametrize(("low", "high", "step"), [(0, 1, 0.2), (-43, 197, 50), (0, 0.23, 0.05)])
def test_ticks_are_the_round_values_in_range(low, high, step):
    expected = [n * step for n in range(-9, 9) if low <= round(n * step, 9) <= high]
    assert Scale(low, high, 0, 1).ticks == approx(expected)
