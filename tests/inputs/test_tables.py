"""Tables as people save them."""

import contextlib
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seaward.inputs.columns import find_columns
from seaward.inputs.table import parse_table
from seaward.notices import InputError

KNOWN = {"name": ("ship",), "beam_m": ("breadth",), "mcr_kw": ()}
CLEAN = "name,beam_m,mcr_kw\nSjö,32.2,7600\n"


def read(data, decimal="auto"):
    notes = []
    table = parse_table("ships.csv", data, None, decimal, notes)
    records = find_columns(table, KNOWN, list(KNOWN), notes)
    names = [records.cells(row)["name"] for row in records.rows]
    return [*names, *records.numbers("beam_m"), *records.numbers("mcr_kw")], notes


def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["Fleet"], [], ["Ship", "Beam (m)", "MCR kW"], ["Sjö", 32.2, 7600]):
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(codec) for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(",", "\t").encode(),
        "Ship;Breadth [m];MCR (kW)\nSjö;32,2;7.600\n".encode(),
        'Our fleet\n\nNAME,Beam,MCR,\n Sjö ,32.2,"7,600",\n,,,\n'.encode(),
        "name,beam_m,mcr_kw\nSjö,３２．２,7 600\n".encode(),
        workbook(),
    ],
    ids=range(11),
)
def test_every_form_reads_the_same(data):
    assert read(data)[0] == ["Sjö", 32.2, 7600]


def test_a_guessed_encoding_is_flagged():
    values, notes = read(CLEAN.replace("Sjö", "海王丸").encode("cp932"))
    assert values[0] == "海王丸"
    assert [note.code for note in notes] == ["encoding_guessed"]


def test_an_ambiguous_number_names_the_setting_that_decides_it():
    data = b"name;beam_m;mcr_kw\nA;32;7,600\n"
    with pytest.raises(InputError, match=r"row 2, mcr_kw: '7,600' could be 7600 or 7.6.*decimal"):
        read(data)
    assert read(data, "point")[0][2] == 7600
    assert read(data, "comma")[0][2] == 7.6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("name,beam_m,mcr_kw\n", "no rows below the headings"),
        ("name,beam_ft,mcr_kw\nA,1,2", "no column beam_m.*Not recognised: 'beam_ft'"),
        ("name,beam,breadth,mcr_kw\nA,1,1,2", "'beam' and 'breadth' both give beam_m"),
        ("name,beam_m,mcr_kw\nA,1,2\nB,1,2\nC,3,2,2", "row 4: 4 cells under 3 headings"),
        ("name,beam_m,mcr_kw\nA,wide,2", "row 2, beam_m: expected a number, got 'wide'"),
        ("name,beam_m,mcr_kw\nA,1e999,2", "row 2, beam_m: expected a number"),
    ],
)
def test_faults_are_placed(text, message):
    with pytest.raises(InputError, match=message):
        read(text.encode())


@given(st.floats(-1e9, 1e9), st.sampled_from([",", ";", "\t"]))
def test_numbers_survive_writing(value, separator):
    text = f"name,beam_m,mcr_kw\nA,{value!r},0.5\n".replace(",", separator)
    assert read(text.encode())[0][1] == value


@given(st.binary(max_size=60), st.integers(0, len(CLEAN)))
def test_damage_gives_a_message_or_a_table(junk, at):
    with contextlib.suppress(InputError):
        assert len(read(CLEAN.encode()[:at] + junk + CLEAN.encode()[at:])[0]) % 3 == 0
