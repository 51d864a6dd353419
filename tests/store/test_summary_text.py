"""The summary's JSON and CSV, against the standard library's and pandas' own."""

import json

import numpy as np
import pandas as pd

from seaward.batch.report.document import json_text, plain
from seaward.core.flags import ResultFlag
from seaward.core.formatting import csv_text


def test_json_reads_back_and_is_indented_unless_a_list_is_long():
    short = {"study": "fleet", "none": [], "total": {"a": [1, None]}, "ships": [{"name": "Å\n"}]}
    long = short | {"ships": short["ships"] * 500}
    assert json_text(short) == json.dumps(short, indent=2) + "\n"
    assert json.loads(json_text(long)) == long
    assert 500 < json_text(long).count("\n") < 520


def test_csv_has_pandas_own_numbers_and_guards_text():
    numbers = np.random.default_rng(0).lognormal(0, 12, 40)
    numbers[:3] = np.nan, np.inf, -0.0
    table = pd.DataFrame({"a": numbers, "b": numbers.astype("f4"), "n": 1, "name": "Aa"})
    table.loc[5:6, "name"] = "=1+1", None
    expected = table.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    assert csv_text(table) == expected.replace("=1+1", "'=1+1")


def test_csv_of_every_kind_of_column_is_pandas_own():
    table = pd.DataFrame(
        {
            'a "b", c': ["x,y", 'say "no"\nagain', None],
            "mixed": [1, True, 1.0],
            "count": pd.array([1, None, 3], "Int64"),
            "meets": pd.array([True, None, False], "boolean"),
            "share": pd.array([0.123456789, None, 0.0], "Float64"),
            "day": pd.to_datetime(["2026-01-05", None, "2026-01-06"]),
            "time": pd.to_datetime(["2026-01-05 00:00", None, "2026-01-06 02:30"]),
            "grade": pd.Categorical(["A", None, "A"]),
        }
    )
    for some in (table, table[["count"]], table[:0]):
        assert csv_text(some) == some.to_csv(index=False, float_format="%.7g", lineterminator="\n")


def test_a_plain_document_has_seven_figures_and_only_jsons_types():
    draw = np.random.default_rng(0)
    halves = (draw.integers(10**6, 10**7, 9000) + 0.5) / 10.0 ** draw.integers(0, 12, 9000)
    edges = [0.0, 1e-320, 1e308, 0.99999996, 9999999.6, 1000.0, 1e-23]
    numbers = [*(draw.lognormal(0, 20, 9000) * draw.choice([-1, 1], 9000)), *halves, *edges]
    assert plain({"all": numbers}) == {"all": [float(f"{x:.7g}") for x in numbers]}
    given = {"a": (np.float32(0.1), np.int8(2), np.True_, np.inf, {}), "b": [ResultFlag("c", "d")]}
    expected = '{"a": [0.1, 2, true, null, {}], "b": [{"code": "c", "message": "d"}]}'
    assert json.dumps(plain(given)) == expected
