"""Tags that every page may use."""

from functools import cache

from django import template
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.translation import get_language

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


@register.simple_tag
def include_fixed(name: str) -> str:
    """As `include`, for a template that uses no variable, and so is rendered once for each language."""
    return _rendered(name, get_language())


@cache
def _rendered(name: str, _language: str | None) -> str:
    return render_to_string(name)
