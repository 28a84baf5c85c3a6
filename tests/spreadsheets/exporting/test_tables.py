import csv
import io
import tracemalloc
from datetime import UTC, date, datetime
from itertools import count, islice
from operator import itemgetter

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from common import xlsx_stream
from common.csv_safety import protect_formula, restore_cell
from common.tables import Column, number_text, table_response

RISKY = ["=1+1", "+49 30", "-x", "@SUM(A1)", "0042", "04112233445566", "04E512", "'=x", "Печь 窑 <&>"]


def response(rf, extension, rows, width=1):
    columns = [Column(f"c{index}", itemgetter(index)) for index in range(width)]
    return table_response(rf.get("/", {"format": extension}), name="list", columns=columns, rows=rows)


def workbook(answer):
    return openpyxl.load_workbook(io.BytesIO(b"".join(answer)))


def test_csv_has_a_mark_and_protects_text_but_not_numbers(rf):
    row = ["=1+1", "0042", -20.0, 0.1 + 0.2, True, None, "窑, 1"]
    text = b"".join(response(rf, "csv", [row], 7)).decode()
    assert text == "\ufeffc0,c1,c2,c3,c4,c5,c6\r\n'=1+1,'0042,-20,0.30000000000000004,true,,\"窑, 1\"\r\n"


def test_text_is_a_string_cell_without_an_apostrophe(rf):
    cells = workbook(response(rf, "xlsx", [[text] for text in RISKY])).active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in RISKY]


def test_a_workbook_keeps_types_in_columns_past_z(rf):
    row = [
        *range(26),
        20.1234567890123,
        False,
        None,
        date(2025, 1, 13),
        datetime(2025, 1, 13, 8, 30, tzinfo=UTC),
    ]
    sheet = workbook(response(rf, "xlsx", [row], 31)).active
    assert [cell.value for cell in sheet[2]][:29] == row[:29]
    assert [sheet[name].value.isoformat() for name in ("AD2", "AE2")] == [
        "2025-01-13T00:00:00",
        "2025-01-13T08:30:00",
    ]


@pytest.mark.parametrize(("rows", "sheets"), [(0, [[]]), (2, [[0, 1]]), (5, [[0, 1], [2, 3], [4]])])
def test_rows_past_the_limit_go_on_further_sheets(rf, monkeypatch, rows, sheets):
    monkeypatch.setattr(xlsx_stream, "MAX_SHEET_ROWS", 3)
    book = workbook(response(rf, "xlsx", ([number] for number in range(rows))))
    assert [[cell.value for cell in sheet["A"]] for sheet in book] == [["c0", *each] for each in sheets]


def test_text_that_looks_like_the_writers_own_markup_stays_text():
    text = "<r><t>a</t></r></is></c><c><f>1+1</f></c><c><is><r></r>"
    assert workbook(xlsx_stream.workbook_chunks("list", ["text"], [[text]])).active["A2"].value == text


def test_a_workbooks_memory_does_not_grow_with_its_rows():
    def peak(rows):
        tracemalloc.start()
        for _chunk in xlsx_stream.workbook_chunks("list", ["text"], ([f"row {n}"] for n in range(rows))):
            pass
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(1)  # loads the library
    assert peak(20_000) < peak(2000) + 300_000


def test_an_endless_list_starts_to_arrive_as_csv(rf):
    chunks = islice(response(rf, "csv", ([number] for number in count())), 4)
    assert 10_000 < len(b"".join(chunks)) < 500_000


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text(min_size=1) | st.text("_x0A1 \r\n\x00\x07\uffff", min_size=1) | st.just("_x0041_"))
def test_any_text_survives_a_workbook(text):
    sheet = workbook(xlsx_stream.workbook_chunks("list", ["text"], [[text]])).active
    assert unescape(sheet["A2"].value) == text


@settings(derandomize=True)
@given(st.text("'=-0142e. \ta"))
def test_protection_for_scripts_is_reversible_and_leaves_no_formula(text):
    cell = next(csv.reader([f'"{protect_formula(text)}"']))[0]
    assert restore_cell(cell) == text
    assert not cell.lstrip().startswith(("=", "-"))


@settings(derandomize=True)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_keep_every_digit(number):
    text = number_text(number)
    assert float(text) == number
    assert "e" not in text
    assert not text.endswith(".0")
