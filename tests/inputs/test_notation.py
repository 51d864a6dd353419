"""Dates and coordinates, as people write them."""

from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from seaward.core.errors import InputError
from seaward.inputs.config import Config
from seaward.inputs.notation import degrees, exact, moment, order_shown, readings
from seaward.inputs.spec import validate


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-13T06:00",
        "2026-04-13 06:00:00Z",
        "2026-04-13T15:00+09:00",
        "2026/4/13 15:00 UTC+9",
        "20260413T0600",
        "13/04/2026 06:00",
        "04/13/2026 6:00 AM",
        "13.04.2026 06:00",
        "13-Apr-2026 06:00 UTC",
        "Monday, April 13th, 2026 6am",
        "２０２６年４月１３日 6:00",
    ],
)
def test_date_spellings(text):
    assert moment(text) == datetime(2026, 4, 13, 6)


@pytest.mark.parametrize(
    "text", ["2026", "April 2026", "13 April", "03/04/26", "2026-13-04", "2026-04-13 6:00 CST", ""]
)
def test_no_part_of_a_date_is_made_up(text):
    with pytest.raises(ValueError, match="expected a date"):
        moment(text)


def test_a_doubtful_date_names_the_setting_that_decides_it():
    def start(**files):
        settings = {"study": "fleet", "weather": {"start": "03/04/2026"}, "files": files}
        return validate(Config, settings).weather.start

    with pytest.raises(InputError, match=r"weather.start: '03/04/2026' could be .*files.dates="):
        start()
    assert start(dates="day_first") == datetime(2026, 4, 3)
    assert start(dates="month_first") == datetime(2026, 3, 4)


def test_one_date_shows_the_order_of_a_column():
    assert order_shown(["03/04/2026 06:00", "03/13/2026 06:00"]) == "month_first"
    assert order_shown(["03/04/2026", "13/04/2026"]) == "day_first"
    assert order_shown(["2026-03-04", "04/04/2026"]) == "auto"


@given(st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)))
def test_dates_survive_writing(time):
    assert moment(str(time)) == time
    assert moment(time.strftime("%d/%m/%Y"), "day_first").date() == time.date()


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59), st.sampled_from("EW"))
def test_coordinates_survive_writing(whole, minutes, seconds, side):
    value = (whole + minutes / 60 + seconds / 3600) * (1 if side == "E" else -1)
    assert degrees(f"{whole}°{minutes}'{seconds}\"{side}", "EW") == approx(value)
    assert degrees(f"{side}{whole:03} {minutes + seconds / 60:09.6f}", "EW") == approx(
        value, abs=1e-7
    )


@given(st.integers(-999_999, 999_999))
def test_a_converted_number_has_one_reading(thousandths):
    assert set(readings(exact(thousandths / 1000)).values()) == {thousandths / 1000}


@given(st.floats(-1e9, 1e9), st.sampled_from(".,"))
def test_a_number_with_an_exponent_has_one_reading(value, mark):
    text = f"{value:.3E}"
    assert list(readings(text.replace(".", mark)).values()) == [float(text)]


@given(st.from_regex(r"[0-9]{1,7}(\.[0-9]{0,5})?", fullmatch=True))
def test_a_plain_number_reads_as_it_does_with_a_sign(cell):
    assert readings(cell) == readings(f"+{cell}")
