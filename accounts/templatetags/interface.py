"""Tags that every page may use."""

from datetime import date, datetime
from functools import cache
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils import dateformat, timezone
from django.utils.html import format_html
from django.utils.timesince import timesince, timeuntil
from django.utils.translation import gettext as _
from django.utils.translation import npgettext_lazy, pgettext

from accounts.models import Site

register = template.Library()

# Django's own words stand alone. After "in" and "ago", German needs the dative.
_SPANS: Any = {
    "year": npgettext_lazy("after in or ago", "%(num)d year", "%(num)d years", "num"),
    "month": npgettext_lazy("after in or ago", "%(num)d month", "%(num)d months", "num"),
    "week": npgettext_lazy("after in or ago", "%(num)d week", "%(num)d weeks", "num"),
    "day": npgettext_lazy("after in or ago", "%(num)d day", "%(num)d days", "num"),
    "hour": npgettext_lazy("after in or ago", "%(num)d hour", "%(num)d hours", "num"),
    "minute": npgettext_lazy("after in or ago", "%(num)d minute", "%(num)d minutes", "num"),
}


@register.simple_tag
def icon(name: str) -> str:
    return _icon(name)


@cache
def _icon(name: str) -> str:
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name
    )


@register.filter
def day(moment: date | None, site: Site | None = None) -> str:
    return _format(moment, site, pgettext("date format", "j M Y"))


@register.filter
def when(moment: datetime | None, site: Site | None = None) -> str:
    """Date and time at the site. Without a site, the zone is named."""
    pattern = pgettext("date format", "j M Y, H:i")
    return _format(moment, site, pattern if site else f"{pattern} T")


@register.filter
def relative(moment: datetime) -> str:
    seconds = (moment - timezone.now()).total_seconds()
    if abs(seconds) < 60:
        return _("now")
    if seconds > 0:
        return _("in %(span)s") % {"span": timeuntil(moment, time_strings=_SPANS, depth=1)}
    return _("%(span)s ago") % {"span": timesince(moment, time_strings=_SPANS, depth=1)}


def _format(moment: date | None, site: Site | None, pattern: str) -> str:
    if moment is None:
        return "–"
    if isinstance(moment, datetime):
        moment = timezone.localtime(moment, site.zone if site else None)
    return dateformat.format(moment, pattern)
