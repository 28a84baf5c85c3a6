"""Hours of running and calendar months, turned into moments."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from drives.models import Machine

# Phones' clocks are a little off.
FUTURE_ALLOWANCE = timedelta(minutes=10)
EARLIEST = datetime(1970, 1, 1, tzinfo=UTC)
# Stands for a moment that cannot be projected, because the machine is stopped.
UNTIL_RUNNING = datetime(9000, 1, 1, tzinfo=UTC)


def after_running(machine: Machine, start: datetime, hours: float) -> datetime:
    return start.astimezone(UTC) + timedelta(hours=hours * 24 / machine.hours_per_day)


def after_months(start: datetime, months: int, zone: ZoneInfo) -> datetime:
    """The same time of day at the site; 31 August plus six months is the last day of February."""
    return (start.astimezone(zone) + relativedelta(months=months)).astimezone(UTC)


def require_past(moment: datetime, field: str) -> None:
    if moment > timezone.now() + FUTURE_ALLOWANCE:
        raise ValidationError({field: _("This time is in the future.")})
    if moment < EARLIEST:
        raise ValidationError({field: _("This time is before 1970.")})
