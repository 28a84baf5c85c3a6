"""A program of its own: reads a workbook on standard input, and prints its sheets as lines of JSON.

calamine lays a whole sheet out in memory, and ends its process when that fails. A file of two cells, one in
each far corner, is enough for that, so it never runs in the server. Arguments: the limits on rows, columns
and megabytes of memory.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import date, time
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def main(most_rows: int, most_columns: int, most_megabytes: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit, and macOS may refuse it
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (most_megabytes << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        _say({"refusal": "password"})
        return
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
        filled = [
            (number, cells[:most_columns]) for number, cells in rows if any(cell != "" for cell in cells)
        ]
        if len(filled) > most_rows:
            _say({"refusal": "rows"})
            return
        hidden = about.visible != SheetVisibleEnum.Visible
        _say({"name": about.name, "hidden": hidden, "merged": sheet.merged_cell_ranges or [], "rows": filled})


def _say(answer: dict[str, Any]) -> None:
    print(json.dumps(answer, default=_as_json))


def _as_json(cell: Any) -> Any:
    if isinstance(cell, date | time):
        return {"time" if isinstance(cell, time) else "moment": cell.isoformat()}
    return str(cell)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
