"""A machine's weekly shift pattern, as the clock on the site's wall shows it."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import count
from typing import Any, TypedDict
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MAX_SHIFTS = 28
_DAY_MINUTES = 24 * 60
_MINUTE = timedelta(minutes=1)
_TIME = re.compile(r"([01][0-9]|2[0-3]):[0-5][0-9]")


class Shift(TypedDict):
    """An end that is not after the start is on the next day."""

    day: str
    start: str
    end: str


def validate_shifts(shifts: Any) -> None:
    if not isinstance(shifts, list) or len(shifts) > MAX_SHIFTS:
        raise ValidationError(_("Give a list of at most %(count)s shifts.") % {"count": MAX_SHIFTS})
    for shift in shifts:
        if not isinstance(shift, dict) or set(shift) != {"day", "start", "end"}:
            raise ValidationError(_("A shift has a day, a start and an end."))
        if shift["day"] not in DAYS:
            raise ValidationError(_("A shift's day is one of %(days)s.") % {"days": ", ".join(DAYS)})
        if not all(isinstance(shift[key], str) and _TIME.fullmatch(shift[key]) for key in ("start", "end")):
            raise ValidationError(_("Write a shift's times from 00:00 to 23:59. Midnight is 00:00."))
    if shifts and hours_per_week(shifts) < 1:
        raise ValidationError(_("The shifts must add up to at least one hour a week."))


def hours_per_week(shifts: Sequence[Shift]) -> float:
    """Where shifts overlap, the time counts once."""
    running = {
        (DAYS.index(shift["day"]) * _DAY_MINUTES + minute) % (7 * _DAY_MINUTES)
        for shift in shifts
        for minute in range(*_minutes(shift))
    }
    return len(running) / 60


def shifts_after(
    shifts: Sequence[Shift], zone: ZoneInfo, moment: datetime
) -> Iterator[tuple[datetime, datetime]]:
    """The running times from `moment` on, in UTC, in order, without overlap and without end."""
    yesterday = moment.astimezone(zone).date() - timedelta(days=1)
    by_day = [sorted(_minutes(shift) for shift in shifts if shift["day"] == name) for name in DAYS]
    for offset in count():
        day = yesterday + timedelta(days=offset)
        for first, last in by_day[day.weekday()]:
            start, end = (
                max(moment, _when_clock_reaches(day, first, zone)),
                _when_clock_reaches(day, last, zone),
            )
            if start < end:
                yield start, end
                moment = end


def _minutes(shift: Shift) -> tuple[int, int]:
    start, end = (int(text[:2]) * 60 + int(text[3:]) for text in (shift["start"], shift["end"]))
    return start, end if end > start else end + _DAY_MINUTES


def _when_clock_reaches(day: date, minutes: int, zone: ZoneInfo) -> datetime:
    """A time that comes twice is its first; one that is skipped is the moment of the change."""
    wall = datetime.combine(day, time()) + minutes * _MINUTE
    moment = wall.replace(tzinfo=zone).astimezone(UTC)
    while (moment - _MINUTE).astimezone(zone).replace(tzinfo=None) >= wall:
        moment -= _MINUTE
    return moment
