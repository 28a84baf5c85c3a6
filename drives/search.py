from typing import TypeVar

from django.db.models import QuerySet

from drives.identifiers import fold

Rows = TypeVar("Rows", bound=QuerySet)
MAX_WORDS = 8


def matching(rows: Rows, text: str, field: str = "search_text") -> Rows:
    """The drives or machines whose names hold every word of `text`."""
    for word in fold(text[:200]).split()[:MAX_WORDS]:
        rows = rows.filter(**{f"{field}__contains": word})
    return rows
