"""Writes a workbook piece by piece, so that its first bytes are sent before its last row is read."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import chain, islice
from typing import Any
from xml.sax.saxutils import escape

# Excel's limits. Further rows go on a further sheet.
MAX_SHEET_ROWS = 1_048_576
MAX_CELL_CHARACTERS = 32_767
# Keeps each sheet clear of ZIP64, which some spreadsheets refuse.
MAX_SHEET_BYTES = 1 << 30
ROWS_SAMPLED_FOR_WIDTH = 100

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
CONTENT_TYPE = f"{_TYPE}.sheet"

_HEADING, _TEXT, _DATE, _DATE_AND_TIME = 1, 2, 3, 4
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>'
    '<numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="5"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/>'
    # With quotePrefix, text stays text even after someone edits the cell.
    '<xf xfId="0" quotePrefix="1"/><xf xfId="0" numFmtId="164" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="165" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
# What XML cannot hold is written _x0007_, so text that already looks like that has its underscore escaped.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_DAY_ZERO = datetime.combine(date(1899, 12, 30), time())


class _Outlet(io.RawIOBase):
    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: Any) -> int:
        self.waiting += data
        return len(data)

    def take(self) -> bytes:
        taken, self.waiting = bytes(self.waiting), bytearray()
        return taken


def workbook_chunks(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    rows = iter(rows)
    sample = list(islice(rows, ROWS_SAMPLED_FOR_WIDTH))
    rows = chain(sample, rows)
    letters = [_letters(index) for index in range(len(headings))]
    opening = _sheet_opening(headings, sample) + _row(1, letters, headings, _HEADING)
    outlet, sheets, row = _Outlet(), 0, next(rows, None)
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as package:
        package.writestr("_rels/.rels", _relations([("officeDocument", "xl/workbook.xml")]))
        while row is not None or not sheets:
            sheets += 1
            with package.open(f"xl/worksheets/sheet{sheets}.xml", "w") as sheet:
                number, size = 1, sheet.write(opening.encode())
                while row is not None and number < MAX_SHEET_ROWS and size < MAX_SHEET_BYTES:
                    number += 1
                    size += sheet.write(_row(number, letters, row, _TEXT).encode())
                    if outlet.waiting:
                        yield outlet.take()
                    row = next(rows, None)
                sheet.write(f'</sheetData><autoFilter ref="A1:{letters[-1]}{number}"/></worksheet>'.encode())
        for path, content in _closing_parts(title, range(1, sheets + 1)).items():
            package.writestr(path, content)
    yield outlet.take()


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _sheet_opening(headings: Sequence[str], sample: list[Sequence[object]]) -> str:
    widths = (max(map(_width, column)) + 3 for column in zip(headings, *sample, strict=True))
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(widths, 1)
    )
    return (
        f'{_XML}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{columns}</cols><sheetData>"
    )


def _width(value: object) -> int:
    return min(len(str(value)), 16 if isinstance(value, date | float) else 50)


def _row(number: int, letters: list[str], values: Sequence[object], text_style: int) -> str:
    cells = "".join(
        f'<c r="{letter}{number}"{_content(value, text_style)}</c>'
        for letter, value in zip(letters, values, strict=True)
        if value is not None and value != ""
    )
    return f'<row r="{number}">{cells}</row>'


def _content(value: object, text_style: int) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, int | float | Decimal) and math.isfinite(value):
        return f"><v>{value}</v>"
    if isinstance(value, datetime):
        days = (value.replace(tzinfo=None) - _DAY_ZERO) / timedelta(days=1)
        return f' s="{_DATE_AND_TIME}"><v>{days}</v>'
    if isinstance(value, date):
        return f' s="{_DATE}"><v>{(value - _DAY_ZERO.date()).days}</v>'
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:MAX_CELL_CHARACTERS])
    text = escape(text).replace("\r", "&#13;")
    return f' s="{text_style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


def _relations(targets: list[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'{_XML}<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _closing_parts(title: str, sheets: range) -> dict[str, str]:
    """The parts that list the sheets, whose number is known only at the end."""
    title = re.sub(r"[^\w -]", "-", title)[:26] or "Sheet"
    names = "".join(
        f'<sheet name="{title}{f" {n}" if n > 1 else ""}" sheetId="{n}" r:id="rId{n}"/>' for n in sheets
    )
    parts = [*(("worksheet", f"worksheets/sheet{n}.xml") for n in sheets), ("styles", "styles.xml")]
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, path in [("sheet.main", "workbook.xml"), *parts]
    )
    return {
        "xl/styles.xml": _XML + _STYLES,
        "xl/workbook.xml": f'{_XML}<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{names}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "[Content_Types].xml": f'{_XML}<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
    }
