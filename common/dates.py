"""Days and times as pages, mails and PDFs word them."""

from datetime import date, datetime
from typing import Any, Protocol
from zoneinfo import ZoneInfo

from django.utils import dateformat, timezone
from django.utils.timesince import timesince, timeuntil
from django.utils.translation import gettext as _
from django.utils.translation import npgettext_lazy, pgettext

# Django's own words stand alone. After "in" and "ago", German needs the dative.
_SPANS: Any = {
    "year": npgettext_lazy("after in or ago", "%(num)d year", "%(num)d years", "num"),
    "month": npgettext_lazy("after in or ago", "%(num)d month", "%(num)d months", "num"),
    "week": npgettext_lazy("after in or ago", "%(num)d week", "%(num)d weeks", "num"),
    "day": npgettext_lazy("after in or ago", "%(num)d day", "%(num)d days", "num"),
    "hour": npgettext_lazy("after in or ago", "%(num)d hour", "%(num)d hours", "num"),
    "minute": npgettext_lazy("after in or ago", "%(num)d minute", "%(num)d minutes", "num"),
}


class Place(Protocol):
    """A site, of which only the time zone matters here."""

    @property
    def zone(self) -> ZoneInfo: ...


def day(moment: date | None, site: Place | None = None) -> str:
    return _format(moment, site, pgettext("date format", "j M Y"))


def when(moment: datetime | None, site: Place | None = None) -> str:
    """Date and time at the site. Without a site, the zone is named."""
    pattern = pgettext("date format", "j M Y, H:i")
    return _format(moment, site, pattern if site else f"{pattern} T")


def relative(moment: datetime) -> str:
    seconds = (moment - timezone.now()).total_seconds()
    if abs(seconds) < 60:
        return _("now")
    if seconds > 0:
        return _("in %(span)s") % {"span": timeuntil(moment, time_strings=_SPANS, depth=1)}
    return _("%(span)s ago") % {"span": timesince(moment, time_strings=_SPANS, depth=1)}


def _format(moment: date | None, site: Place | None, pattern: str) -> str:
    if moment is None:
        return "–"
    if isinstance(moment, datetime):
        moment = timezone.localtime(moment, site.zone if site else None)
    return dateformat.format(moment, pattern)
