"""Rows from CSV text, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _

from spreadsheets.importing.cells import Cell, Row, Sheet
from spreadsheets.importing.findings import HEADER_WITHIN, MAX_COLUMNS, UnreadableError

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)


def text_sheet(text: str, known_headers: Callable[[list[Cell]], int]) -> Sheet:
    """The separator is the one under which the most headers are known, else the one that splits most."""

    def merit(separator: str) -> tuple[int, int]:
        top: list[list[Cell]] = []
        with suppress(UnreadableError):
            top.extend(cells for _number, cells in islice(_rows(text[:200_000], separator), HEADER_WITHIN))
        widths = [len(cells) for cells in top if len(cells) > 1]
        return max(map(known_headers, top), default=0), len(widths) * min(widths, default=0)

    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=merit)
    return Sheet("", lambda: _rows(text, separator), separator)


def _rows(text: str, separator: str) -> Iterator[Row]:
    # Strict, or a quotation mark left open would swallow the rows below it.
    padded = re.compile(rf'" +(?=[{re.escape(separator)}\r\n]|$)')
    lines = io.StringIO(text, newline="")
    unpadded = (padded.sub('"', line) if '" ' in line and '""' not in line else line for line in lines)
    reader = csv.reader(unpadded, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if any(cells[MAX_COLUMNS:]):
                message = _("Row %(row)d is over the limit of %(limit)d columns.")
                raise UnreadableError(message % {"row": number, "limit": MAX_COLUMNS})
            row: list[Cell] = [cell.strip() for cell in cells[:MAX_COLUMNS]]
            if any(row):
                yield number, row
    except csv.Error:
        message = _("Row %(row)d has a quotation mark out of place, or a cell that never ends. Correct it.")
        raise UnreadableError(message % {"row": number + 1}) from None
