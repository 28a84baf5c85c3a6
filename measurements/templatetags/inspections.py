from typing import Any

from django import template

from drives.models import Drive
from measurements.inspections.presentation import history_of, shown_record

register = template.Library()

LISTED_ROWS = 5


@register.simple_tag
def recent_inspections(drive: Drive) -> dict[str, Any]:
    """The newest checklists and findings, in one query."""
    rows = list(history_of(drive)[: LISTED_ROWS + 1])
    return {
        "records": [shown_record(drive, row) for row in rows[:LISTED_ROWS]],
        "more": len(rows) > LISTED_ROWS,
    }
