import re
import unicodedata
from collections.abc import Collection
from typing import TypeVar

from django.db import connection
from django.db.models import Q, QuerySet

from drives.identifiers import fold

Rows = TypeVar("Rows", bound=QuerySet)
MAX_WORDS = 8
# Letters that Unicode does not split into a letter and an accent.
PLAIN_LETTERS = {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue"}
_PLAIN, _SPELT_OUT = str.maketrans(PLAIN_LETTERS), str.maketrans(UMLAUTS)
_IGNORED = re.compile(r"[\s\-\u2010-\u2015\u2212\u0300-\u036f]")


def search_keys(text: str) -> list[str]:
    """The text without case, accents, hyphens and spaces. With an umlaut it has a second spelling, as ue."""
    folded = fold(text)
    if folded.isascii():
        return [folded.replace(" ", "").replace("-", "")]
    spellings = (folded, folded.translate(_SPELT_OUT))
    keys = (_IGNORED.sub("", unicodedata.normalize("NFD", each)).translate(_PLAIN) for each in spellings)
    return list(dict.fromkeys(keys))


def search_text(*names: str) -> str:
    """What is stored for a row to be found by. It starts with the first name's first key."""
    return " ".join(dict.fromkeys(key for name in names for key in search_keys(name)))


def matching(rows: Rows, text: str, field: str = "search_text") -> Rows:
    """The drives or machines whose names hold every word of `text`."""
    return rows.filter(holding_words(text, field))


def holding_words(text: str, field: str) -> Q:
    every_word = Q()
    for word in fold(text[:200]).split()[:MAX_WORDS]:
        in_any_spelling = Q()
        for key in search_keys(word):
            in_any_spelling |= Q(**{f"{field}__contains": key})
        every_word &= in_any_spelling
    return every_word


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
