"""Any list as a streamed CSV or XLSX download."""

import codecs
import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import HttpRequest, StreamingHttpResponse
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from common import xlsx_stream
from common.csv_safety import protect_cell

ROWS_PER_FETCH = 500
CHUNK_CHARACTERS = 32_768


@dataclass(frozen=True)
class Column:
    """`value` gives None, a boolean, a number, a date, or a time in the zone to show. The rest is text."""

    name: str | Promise
    value: Callable[[Any], object]


def table_response(
    request: HttpRequest, *, name: str, columns: Sequence[Column], rows: Iterable[Any]
) -> StreamingHttpResponse:
    """The rows are read while the answer is sent, so check the user's rights before calling this."""
    extension = request.GET.get("format", "csv")
    if extension == "csv":
        content_type = "text/csv; charset=utf-8"
        # Without the mark, Excel reads UTF-8 as the computer's own code page.
        chunks: Iterator[bytes] = _marked(csv_chunks(columns, rows))
    elif extension == "xlsx":
        content_type = xlsx_stream.CONTENT_TYPE
        chunks = xlsx_stream.workbook_chunks(name, _headings(columns), _values(columns, rows))
    else:
        raise BadRequest(_("The format must be csv or xlsx."))
    response = StreamingHttpResponse(chunks, content_type=content_type)
    filename = f"{name}-{timezone.localdate()}.{extension}"
    response["Content-Disposition"] = content_disposition_header(True, filename) or ""
    response["Cache-Control"] = "private, no-store"
    return response


def csv_chunks(
    columns: Sequence[Column], rows: Iterable[Any], protect: Callable[[str], str] = protect_cell
) -> Iterator[bytes]:
    waiting = io.StringIO()
    writer = csv.writer(waiting)
    for values in chain([_headings(columns)], _values(columns, rows)):
        writer.writerow([_csv_cell(value, protect) for value in values])
        if waiting.tell() >= CHUNK_CHARACTERS:
            yield waiting.getvalue().encode(errors="replace")
            waiting.seek(0)
            waiting.truncate()
    yield waiting.getvalue().encode(errors="replace")


def number_text(number: float | Decimal) -> str:
    """Every digit that counts, with neither an exponent nor a needless ".0"."""
    text = str(number)
    if "e" in text.lower():
        text = f"{Decimal(text):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _marked(chunks: Iterator[bytes]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8
    yield from chunks


def _headings(columns: Sequence[Column]) -> list[str]:
    return [str(column.name) for column in columns]


def _values(columns: Sequence[Column], rows: Iterable[Any]) -> Iterator[Sequence[object]]:
    # Outside a transaction PostgreSQL gets a cursor WITH HOLD, so a slow download holds no lock.
    for row in rows.iterator(ROWS_PER_FETCH) if isinstance(rows, QuerySet) else rows:
        yield [column.value(row) for column in columns]


def _csv_cell(value: object, protect: Callable[[str], str]) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float | Decimal):
        return number_text(value)
    if isinstance(value, date):
        return value.isoformat()
    return protect(str(value))
