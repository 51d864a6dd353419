"""The sulphur control areas, against distances along meridians and the treaty's limits."""

import numpy as np
import pytest
from matplotlib.path import Path
from pytest import approx

import seaward as sw
from seaward.core.geodesy import EARTH, divide, lengths, to_degrees, to_points
from seaward.rules.control_areas import (
    control_area_flags,
    control_areas,
    miles_inside,
    share_inside,
)


def line(*positions):
    return to_points(*np.array(positions, float).T)


def miles(a, b):
    return EARTH.inv(a[1], a[0], b[1], b[0])[2] / 1852


def test_a_meridian_leaves_the_north_sea_area_at_62_north():
    route = sw.Route.from_waypoints([(58, 2), (60, 2), (64, 2), (65, 2)])
    expected = [miles((58, 2), (60, 2)), miles((60, 2), (62, 2)), 0]
    assert route.leg_control_area_nm == approx(expected, abs=0.05)
    assert route.control_area_nm == approx(sum(expected), abs=0.1)


@pytest.mark.parametrize(
    ("start", "end", "first_year"),
    [((37, 5), (41, 5), 2025), ((65, 5), (67, 8), 2027), ((17.4, -66), (17.7, -66), 2014)],
)
def test_an_area_counts_from_its_first_year(start, end, first_year):
    before, after = (miles_inside(line(start, end), control_areas(first_year - n)) for n in (1, 0))
    assert (*before, *after) == approx((0, miles(start, end)))


def test_random_lines_agree_with_counting_points():
    random, areas = np.random.default_rng(0), control_areas(2027)
    for west, east in [(-100, 30)] * 6 + [(150, 240)] * 4:  # the second lot cross the date line
        points = to_points(random.uniform(15, 68, 4), random.uniform(west, east, 4))
        close = np.column_stack(to_degrees(divide(points, np.full(3, 4000)))[::-1])[:-1]
        inside = np.any([Path(area.outline).contains_points(close) for area in areas], axis=0)
        counted = inside.reshape(3, -1).mean(axis=1) * lengths(points) / 1852
        assert miles_inside(points, areas) == approx(counted, abs=3, rel=0.005)


def test_doubtful_limits_are_flagged():
    def codes(year, *positions):
        return [flag.code for flag in control_area_flags(line(*positions), year)]

    assert codes(2026, (18.6, -66), (25, -66)) == ["control_area_approximate"]
    assert codes(2026, (40, -12), (47, -8)) == []
    assert codes(2028, (40, -12), (47, -8)) == ["control_area_missing"]


def test_many_segments_at_once_are_measured_as_a_few_at_a_time_are():
    """So many go by a grid of cells, and only those near an edge are crossed with it."""
    random = np.random.default_rng(0)
    start = random.uniform((48, -6), (63, 13), (12_000, 2))
    end = start + random.normal(size=start.shape) * random.choice([0.1, 1], (len(start), 1))
    ends, areas = [to_points(*x.T) for x in (start, end)], control_areas()
    few = [share_inside(*part, areas) for part in zip(*(np.split(x, 6) for x in ends), strict=True)]
    assert share_inside(*ends, areas) == approx(np.concatenate(few), abs=1e-9)
