from datetime import datetime

from django import template
from django.utils.translation import gettext as _

from accounts.models import Site
from accounts.templatetags.interface import relative, when
from measurements.clock import UNTIL_RUNNING

register = template.Library()


@register.filter
def check_time(moment: datetime, site: Site | None = None) -> str:
    """At the site or, without one, from now. A stopped machine's check has no time yet."""
    if moment >= UNTIL_RUNNING:
        return _("once the machine runs")
    return when(moment, site) if site else relative(moment)
