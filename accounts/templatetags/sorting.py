from typing import Any

from django import template
from django.utils.html import format_html

register = template.Library()


@register.simple_tag(takes_context=True)
def column(context: Any, label: str, key: str, css: str = "") -> str:
    """A column's heading. It sorts the list by `key`, and pressed again reverses it."""
    if "filters" not in context:
        return format_html('<th class="{}">{}</th>', css, label)
    query = context["request"].GET.copy()
    query.pop("page", None)
    order = {key: "ascending", f"-{key}": "descending"}.get(query.get("sort"), "none")
    query["sort"] = f"-{key}" if order == "ascending" else key
    return format_html(
        '<th class="{}" aria-sort="{}"><a href="?{}">{}</a></th>', css, order, query.urlencode(), label
    )
