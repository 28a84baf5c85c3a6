"""A list as a workbook. XlsxWriter keeps the rows in a temporary file, so memory does not grow with them."""

import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

# Excel's limits. Further rows go on a further sheet.
MAX_SHEET_ROWS = 1_048_576
MAX_CELL_CHARACTERS = 32_767
ROWS_SAMPLED_FOR_WIDTH = 100
CHUNK_BYTES = 1 << 16
CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def workbook_chunks(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """The first chunk comes once the last row is read."""
    from xlsxwriter import Workbook  # few requests need it

    with tempfile.TemporaryDirectory(prefix="spanwise-export-") as folder:
        path = Path(folder, "export.xlsx")
        options = {"constant_memory": True, "tmpdir": folder, "remove_timezone": True, "use_zip64": True}
        with Workbook(path, options) as book:
            _Writer(book, re.sub(r"[^\w -]", "-", title)[:26] or "Sheet", headings).write(iter(rows))
        with path.open("rb") as file:
            while chunk := file.read(CHUNK_BYTES):
                yield chunk


class _Writer:
    def __init__(self, book: Any, title: str, headings: Sequence[str]) -> None:
        self._book, self._title, self._headings = book, title, headings
        self._heading = book.add_format({"bold": True})
        # With the prefix, text stays text even after somebody edits the cell.
        self._text = book.add_format({"quote_prefix": True})
        self._date = book.add_format({"num_format": "yyyy-mm-dd"})
        self._time = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})

    def write(self, rows: Iterator[Sequence[object]]) -> None:
        for number in count(1):
            sample = list(islice(rows, min(ROWS_SAMPLED_FOR_WIDTH, MAX_SHEET_ROWS - 1)))
            if number > 1 and not sample:
                return
            sheet, last = self._new_sheet(number, sample), 0
            for last, row in enumerate(islice(chain(sample, rows), MAX_SHEET_ROWS - 1), 1):
                for column, value in enumerate(row):
                    self._write_cell(sheet, last, column, value)
            sheet.autofilter(0, 0, last, len(self._headings) - 1)

    def _new_sheet(self, number: int, sample: list[Sequence[object]]) -> Any:
        sheet = self._book.add_worksheet(self._title if number == 1 else f"{self._title} {number}")
        sheet.freeze_panes(1, 0)
        for column, values in enumerate(zip(self._headings, *sample, strict=True)):
            sheet.set_column(column, column, max(map(_width, values)) + 3)
            _write_text(sheet, 0, column, self._headings[column], self._heading)
        return sheet

    def _write_cell(self, sheet: Any, row: int, column: int, value: object) -> None:
        if value is None or value == "":
            return
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float | Decimal) and math.isfinite(value):
            sheet.write_number(row, column, value)
        elif isinstance(value, date):
            sheet.write_datetime(
                row, column, value, self._time if isinstance(value, datetime) else self._date
            )
        else:
            _write_text(sheet, row, column, str(value), self._text)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = text[:MAX_CELL_CHARACTERS].encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for its own markup, and put it into the file unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _width(value: object) -> int:
    return min(len(str(value)), 16 if isinstance(value, date | float) else 50)
