"""Every table of results says which run, ship and year of the rules it is of."""

import csv
import io
import random

import pandas as pd
import pytest
import xarray as xr

from seaward.batch.report.run_columns import RunColumns
from seaward.core.formatting import csv_text
from seaward.studies.base import Summary

PROVENANCE = {"started": "2026-01-05T02:00:00+00:00", "seaward_run": "1a2b3c4d5e6f"}
NAMES = ["=Aurora", 'Berit, "the\nelder"', "Cleo"]
FLEET = xr.Dataset({"imo": ("ship", ["9074729", "9176187", ""])}, {"ship": NAMES}, {"year": 2027})


def test_csv_and_parquet_get_the_same_columns_and_inputs_get_none():
    table = pd.DataFrame({"name": NAMES[::-1], "fuel_t": [1.5, 2, 3]})
    files = dict.fromkeys(("trades.csv", "chosen_fleet.csv"), csv_text(table))
    given = Summary("", [], {}, table, table, files=files, parquet={"years": table})
    found = RunColumns.of(FLEET, PROVENANCE).added_to_files(given)
    written = pd.read_csv(io.StringIO(found.files["trades.csv"]), dtype={"imo": "str"})
    for one in (written, found.parquet["years"]):
        assert one["imo"].fillna("").tolist() == ["", "9176187", "9074729"]
        assert set(one["run_id"]) == {"20260105T020000Z-1a2b3c4d"}
        assert set(pd.to_datetime(one["run_started_utc"])) == {pd.Timestamp("2026-01-05 02:00")}
        assert set(one["rule_year"]) == {2027}
    assert written["name"].tolist() == ["Cleo", NAMES[1], "'=Aurora"]
    assert found.files["chosen_fleet.csv"] == files["chosen_fleet.csv"]


def test_a_study_of_one_ship_has_her_number_in_every_row():
    found = RunColumns.of(FLEET.isel(ship=[0]), PROVENANCE).added_to(pd.DataFrame({"kn": [9, 12]}))
    assert found["imo"].tolist() == ["9074729"] * 2


def test_a_file_that_is_not_a_table_is_left_as_it_is():
    files = {"ragged.csv": "name,fuel_t\nCleo,1\nTotal\n", "empty.csv": ""}
    given = Summary("", [], {}, pd.DataFrame(), pd.DataFrame(), files=files)
    assert RunColumns.of(FLEET, PROVENANCE).added_to_files(given).files == files


@pytest.mark.parametrize("seed", range(10))
def test_the_cells_of_any_table_stay_as_the_csv_module_reads_them(seed):
    draw = random.Random(seed)
    header = draw.sample(["name", "a,b", "fuel_t"], 3)
    words = [*NAMES, "", '"', '""', ",", "\n", "Å", "1.5"]
    rows = [header, *(draw.choices(words, k=3) for _ in range(30))]
    quoting, ending = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), draw.choice(["\n", "\r\n"])
    csv.writer(stream := io.StringIO(), quoting=quoting, lineterminator=ending).writerows(rows)
    text = stream.getvalue().removesuffix(ending * (seed % 2))
    given = Summary("", [], {}, pd.DataFrame(), pd.DataFrame(), files={"own.csv": text})
    text = RunColumns.of(FLEET, PROVENANCE).added_to_files(given).files["own.csv"]
    found = list(csv.reader(io.StringIO(text, newline="")))
    assert [row[:3] for row in found] == rows
    numbers = dict(zip(NAMES, FLEET["imo"].values, strict=True))
    expected = [numbers.get(row[header.index("name")], "") for row in rows[1:]]
    assert [row[5] for row in found] == ["imo", *expected]
