from typing import Any

from django import template
from django.conf import settings

from common.addresses import why_phones_may_fail

register = template.Library()


@register.inclusion_tag("rfid/_address.html")
def label_address() -> dict[str, Any]:
    return {"address": settings.BASE_URL, "doubt": why_phones_may_fail()}
