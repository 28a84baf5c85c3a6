from collections.abc import Collection
from typing import TypeVar

from django.db import connection
from django.db.models import QuerySet

from drives.identifiers import fold

Rows = TypeVar("Rows", bound=QuerySet)
MAX_WORDS = 8


def matching(rows: Rows, text: str, field: str = "search_text") -> Rows:
    """The drives or machines whose names hold every word of `text`."""
    for word in fold(text[:200]).split()[:MAX_WORDS]:
        rows = rows.filter(**{f"{field}__contains": word})
    return rows


def areas_of(site_ids: Collection[int]) -> list[str]:
    """Steps through the index from one area to the next. DISTINCT would read every machine."""
    if not site_ids:
        return []
    query = f"""
        WITH RECURSIVE found (site_id, area) AS (
            SELECT id, CAST('' AS text) FROM accounts_site WHERE id IN ({", ".join(["%s"] * len(site_ids))})
            UNION ALL
            SELECT site_id, (
                SELECT min(area) FROM drives_machine WHERE site_id = found.site_id AND area > found.area
            ) FROM found WHERE area IS NOT NULL
        )
        SELECT DISTINCT area FROM found WHERE area <> '' ORDER BY area
    """
    with connection.cursor() as cursor:
        cursor.execute(query, list(site_ids))
        return [area for (area,) in cursor]
