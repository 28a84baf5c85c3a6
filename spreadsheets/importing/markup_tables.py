"""Rows from the HTML and XML tables that many business systems save under the name of an Excel file."""

import re
from html.parser import HTMLParser

from spreadsheets.importing.cells import Cell, Row, Sheet
from spreadsheets.importing.findings import HEADER_WITHIN, MAX_COLUMNS, MAX_ROWS, too_many_rows

# HTML's names, and those of Excel's XML Spreadsheet 2003.
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")


def markup_sheets(text: str) -> list[Sheet]:
    """One sheet with the rows of all tables, or none for text that is no markup."""
    if not re.match(r"\s*<[!?a-zA-Z]", text):
        return []
    reader = _TableReader()
    reader.feed(text)
    reader.close()
    rows: list[Row] = []
    for number, parts in enumerate(reader.rows, 1):
        cells: list[Cell] = [" ".join("".join(pieces).split()) for pieces in parts]
        if any(cells):
            rows.append((number, cells))
    return [Sheet("", lambda: ((number, list(cells)) for number, cells in rows))] if rows else []


class _TableReader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        # Each cell as the pieces of its text.
        self.rows: list[list[list[str]]] = []
        self._cell: list[str] | None = None
        # By column, for how many more rows a cell from above fills it.
        self._from_above: dict[int, tuple[int, list[str]]] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        numbers = {
            name: min(int(value[:7]), MAX_ROWS) for name, value in attrs if value and value.isdecimal()
        }
        if tag in _ROWS:
            if len(self.rows) > MAX_ROWS + HEADER_WITHIN:
                raise too_many_rows()
            self.rows.append([])
            self._cell = None
            self._take_from_above()
        elif tag in _CELLS and self.rows:
            self._start_cell(numbers)
        elif tag in ("br", "p", "div") and self._cell is not None:
            self._cell.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in (*_CELLS, *_ROWS, "table"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._cell.append(data)

    def _start_cell(self, numbers: dict[str, int]) -> None:
        row = self.rows[-1]
        self._pad(numbers.get("ss:index", 0) - 1 - len(row))
        self._cell = []
        if len(row) >= MAX_COLUMNS:
            return
        if (rows_below := numbers.get("rowspan", 1) - 1 + numbers.get("ss:mergedown", 0)) > 0:
            self._from_above[len(row)] = rows_below, self._cell
        row.append(self._cell)
        self._pad(numbers.get("colspan", 1) - 1 + numbers.get("ss:mergeacross", 0))
        self._take_from_above()

    def _pad(self, count: int) -> None:
        row = self.rows[-1]
        row += [[] for _ in range(min(count, MAX_COLUMNS - len(row)))]

    def _take_from_above(self) -> None:
        row = self.rows[-1]
        while len(row) in self._from_above:
            rows_left, cell = self._from_above.pop(len(row))
            if rows_left > 1:
                self._from_above[len(row)] = rows_left - 1, cell
            row.append(cell)
