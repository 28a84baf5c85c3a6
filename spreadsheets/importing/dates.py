"""Dates and times as people write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from django.utils.translation import gettext as _

from drives.identifiers import fold
from spreadsheets.importing.findings import CellError

ORDERS = ("dmy", "mdy", "ymd")
_MONTH_NAMES = (
    "january januar jänner",
    "february februar",
    "march märz maerz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september sept",
    "october oktober",
    "november",
    "december dezember",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:^|(?<=[0-9])t|,? )([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]{1,9}))?)?"
    r" ?(am|pm|uhr)? ?(z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)


@lru_cache(maxsize=10_000)
def read_date(text: str) -> dict[str, datetime]:
    """The moment in each order that it can be read in. It has a zone only if the text names one."""
    text = _WEEKDAY.sub("", fold(text).removeprefix("'"))
    clock = time()
    if found := _TIME.search(text):
        clock, text = read_time(found[0].lstrip("t, ")), text[: found.start()]
    days = _days(text) if len(text) < 40 else {}
    if not days:
        raise CellError(_("Enter a date with day, month and year, such as 2026-03-14."))
    return {order: datetime.combine(day, clock) for order, day in days.items()}


def read_time(text: str) -> time:
    if found := _TIME.fullmatch(fold(text)):
        hour, minute, second, fraction, half, zone = found.groups("")
        hours = int(hour)
        if half in ("am", "pm") and hours <= 12:
            hours = hours % 12 + (12 if half == "pm" else 0)
        with suppress(ValueError):
            return time(hours, int(minute), int(second or 0), int(fraction[:6].ljust(6, "0")), _zone(zone))
    raise CellError(_("Enter a time such as 14:30."))


def _zone(text: str) -> timezone | None:
    if text[:1] not in ("+", "-"):
        return UTC if text else None
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-offset if text[0] == "-" else offset)


def _days(text: str) -> dict[str, date]:
    if re.fullmatch("(19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[^-0-9 .,/]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b| of\b", "", text))
    names = [index for index, part in enumerate(parts) if not re.fullmatch("[0-9]+", part)]
    if len(parts) != 3 or len(names) > 1:
        return {}
    if names:
        if not (month := _MONTHS.get(parts.pop(names[0]))):
            return {}
        day, year = reversed(parts) if len(parts[0]) == 4 else parts
        return _in_any_order(_day(year, str(month), day))
    first, second, third = parts
    if len(first) == 4:
        return _in_any_order(_day(first, second, third))
    days = {"dmy": _day(third, second, first), "mdy": _day(third, first, second)}
    if len(first) == len(third) == 2 and "." not in text:
        year_first = _day(first, second, third)
        days["ymd"] = year_first if year_first and year_first.year <= datetime.now(UTC).year else None
    return {order: found for order, found in days.items() if found}


def _in_any_order(day: date | None) -> dict[str, date]:
    return dict.fromkeys(ORDERS, day) if day else {}


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    with suppress(ValueError):
        return date(century + int(year), int(month), int(day))
    return None
