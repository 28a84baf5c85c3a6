from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.html import format_html

from drives import units

register = template.Library()


@register.filter
def quantity(value: float | str | None, name: str = "") -> str:
    """`{{ span|quantity:"_mm" }}`: the value with its unit, which `name` ends in."""
    return units.quantity_text(None if isinstance(value, str) else value, name)


@register.simple_tag
def fact(label: str, values: Mapping[str, Any], name: str) -> str:
    """One entry of a `facts` list, or nothing where the value does not apply."""
    if values.get(name) is None:
        return ""
    return format_html("<div><dt>{}</dt><dd>{}</dd></div>", label, units.quantity_text(values[name], name))
