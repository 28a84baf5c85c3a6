"""Tags that every page may use."""

from functools import cache

from django import template
from django.templatetags.static import static
from django.utils.html import format_html

from common import dates

register = template.Library()
day, when, relative = (register.filter(each) for each in (dates.day, dates.when, dates.relative))


@register.simple_tag
def icon(name: str) -> str:
    return _icon(name)


@cache
def _icon(name: str) -> str:
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name
    )
