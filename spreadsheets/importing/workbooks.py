"""Rows from an XLSX workbook, as they appear on the screen."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cache, partial
from itertools import repeat
from typing import Any

from django.utils.translation import gettext as _
from openpyxl import load_workbook
from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from spreadsheets.importing.cells import Cell, Number, Row, Sheet, Uncalculated, fill_merged
from spreadsheets.importing.findings import (
    HEADER_WITHIN,
    MAX_COLUMNS,
    MAX_ROWS,
    UnreadableError,
    too_many_rows,
)
from spreadsheets.importing.other_workbooks import OLD_OFFICE, calamine_sheets, damaged

MAX_UNPACKED_MEGABYTES = 500
# Parts other than sheets are read into memory whole.
MAX_PART_MEGABYTES = 100
_LAST_ROW = 1_048_576
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ >]")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


@dataclass
class _Survey:
    """What openpyxl's streaming reader does not tell."""

    has_formulas: bool = False
    # From the row and column of a cell that is merged downwards to its last row.
    merged: dict[tuple[int, int], int] = field(default_factory=dict)


def workbook_sheets(content: bytes) -> list[Sheet]:
    """openpyxl comes first, because it alone tells how a cell is formatted: 42 may be shown as 0042."""
    if content.startswith(OLD_OFFICE):
        return calamine_sheets(content)
    with _refusing_damage():
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_unpacked_size(archive)
        surveys = {name: _survey(archive, name) for name in archive.namelist() if _is_sheet(name)}
    sheets = []
    with suppress(Exception):  # whatever openpyxl's readers raise, calamine gets its turn
        book = _open(content, data_only=True)
        sheets = [
            Sheet(
                sheet.title,
                partial(_rows, content, sheet, surveys.get(sheet._worksheet_path, _Survey(True))),
                hidden=sheet.sheet_state != "visible",
                epoch=book.epoch,
            )
            for sheet in book.worksheets
        ]
    return sheets if _has_a_row(sheets) else calamine_sheets(content)


def _has_a_row(sheets: list[Sheet]) -> bool:
    """openpyxl finds none in Strict Open XML, and fails at the first if a part has an unusual name."""
    with suppress(UnreadableError):
        return any(next(sheet.rows(), None) for sheet in sheets)
    return False


def _is_sheet(name: str) -> bool:
    return "worksheets/" in name and name.endswith(".xml")


def _holds_cells(name: str) -> bool:
    return "worksheets" in name.lower() or name == "content.xml"


def _open(content: bytes, *, data_only: bool) -> Any:
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        return load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except UnreadableError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise damaged() from error


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """zipfile never gives out more than the size that an entry declares."""
    parts = archive.infolist()
    others = [part for part in parts if not _holds_cells(part.filename)]
    for some, limit in ((parts, MAX_UNPACKED_MEGABYTES), (others, MAX_PART_MEGABYTES)):
        if sum(part.file_size for part in some) > limit << 20:
            message = _("The workbook unpacks to more than the limit of %(limit)d MB. Split it.")
            raise UnreadableError(message % {"limit": limit})


def _survey(archive: zipfile.ZipFile, name: str) -> _Survey:
    survey, filled_rows, tail = _Survey(), 0, b""
    with archive.open(name) as part:
        while chunk := part.read(1 << 20):
            # Too few rather than too many: the rows are counted exactly when they are read.
            filled_rows += chunk.count(b"</v></c></row>") + chunk.count(b"</is></c></row>")
            if filled_rows > MAX_ROWS + HEADER_WITHIN:
                raise too_many_rows()
            chunk, tail = tail + chunk, chunk[-60:]
            survey.has_formulas = survey.has_formulas or bool(_FORMULA.search(chunk))
            for letters, first, last in _MERGED.findall(chunk):
                if first != last:
                    survey.merged[int(first), column_index_from_string(letters.decode()) - 1] = int(last)
    return survey


def _rows(content: bytes, sheet: Any, survey: _Survey) -> Iterator[Row]:
    with _refusing_damage():
        # Some programs declare a wrong size, at which the reader would stop.
        sheet.reset_dimensions()
        formulas: Any = repeat(())
        if survey.has_formulas:
            twin = _open(content, data_only=False)[sheet.title]
            twin.reset_dimensions()
            formulas = twin.iter_rows()
        carried: dict[int, tuple[int, Cell]] = {}
        for number, (stored, written) in enumerate(zip(sheet.iter_rows(), formulas, strict=False), 1):
            if number > _LAST_ROW:
                raise too_many_rows()
            cells = [_cell(cell) for cell in stored[:MAX_COLUMNS]]
            for index, cell in enumerate(written[:MAX_COLUMNS]):
                if cell.data_type == "f" and stored[index].value is None and stored[index].data_type == "n":
                    cells[index] = Uncalculated(str(cell.value))
            if any(cells):
                if survey.merged:
                    fill_merged(number, cells, survey.merged, carried)
                yield number, cells


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return _number(value, cell.number_format or "")
    if isinstance(value, datetime | time):
        return value
    return value.isoformat() if isinstance(value, date) else unescape(str(value)).strip()


def _number(value: float, number_format: str) -> Number:
    before, digits, after = _format_parts(number_format)
    if digits.endswith("%"):
        return Number(float(f"{value * 100:.15g}"), f"{value * 100:.15g}%", "%")
    text = f"{value:.15g}"
    if padding := re.fullmatch(r"(0+)(?:\.(0+))?", digits):
        shown = f"{value:0{len(digits)}.{len(padding[2] or '')}f}"
        text = shown if float(shown) == value else text
    return Number(value, f"{before}{text}{after}".strip(), after.strip())


@cache
def _format_parts(number_format: str) -> tuple[str, str, str]:
    """A format such as `"P-"0000` or `0.0 "hp"`: the text before the digits, the digits, and the text after."""
    section = re.sub(r"\[[^\]]*\]|[_*].", "", number_format.partition(";")[0])
    masked = _LITERAL.sub(lambda literal: " " * len(literal[0]), section)
    if not (digits := re.search(r"[0#?][0#?.,%]*|General", masked)):
        return "", "", ""
    before, after = (
        _LITERAL.sub(r"\1\2", part) for part in (section[: digits.start()], section[digits.end() :])
    )
    return (before, digits[0], after) if not re.search("[0#?]", masked[digits.end() :]) else ("", "", "")
