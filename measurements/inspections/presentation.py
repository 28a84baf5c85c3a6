"""Checklists and findings in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import QuerySet, Value
from django.urls import reverse
from django.utils.translation import gettext as _

from drives.engineering.troubleshooting import CAUSES, SYMPTOMS
from drives.models import Drive
from drives.units import quantity_text
from measurements.inspections.items import ITEMS, bush_text, limit_text
from measurements.models import ChecklistKind, Outcome


@dataclass(frozen=True)
class ShownItem:
    label: str
    detail: str
    outcome: Outcome


@dataclass(frozen=True)
class ShownRecord:
    title: str
    detail: str
    outcome: Outcome | None
    url: str
    performed_at: datetime
    is_void: bool


def shown_item(item: Mapping[str, Any]) -> ShownItem:
    name, value = item["name"], item["value"]
    parts = []
    if ITEMS[name].form == "measurement":
        parts = [quantity_text(value, name)] if value is not None else []
        parts.append(limit_text(name, item["limit"]))
    elif value is not None:
        parts = [_("Yes") if value else _("No")]
    if item["bush"]:
        parts.append(bush_text(item["bush"]))
    return ShownItem(str(ITEMS[name].label), " · ".join(parts), Outcome(item["verdict"]))


def symptom_text(symptom: str) -> str:
    return _(SYMPTOMS[symptom].title)


def cause_text(cause: str) -> str:
    return _(CAUSES[cause].title) if cause in CAUSES else _("Another cause, or none found")


def history_of(drive: Drive) -> QuerySet[Any, Any]:
    """Checklists and findings together, newest first, in one query. Its rows are for `shown_record`."""
    shared = ("id", "performed_at", "voided_at", "route")
    checklists = drive.checklists.annotate(route=Value("checklist")).values_list(*shared, "kind", "verdict")
    findings = drive.findings.annotate(route=Value("finding")).values_list(*shared, "symptom", "cause")
    return checklists.union(findings, all=True).order_by("-performed_at", "id")


def shown_record(drive: Drive, row: tuple[Any, ...]) -> ShownRecord:
    pk, performed_at, voided_at, route, subject, result = row
    common = (reverse(route, args=[drive.pk, pk]), performed_at, voided_at is not None)
    if route == "finding":
        return ShownRecord(symptom_text(subject), cause_text(result), None, *common)
    return ShownRecord(str(ChecklistKind(subject).label), "", Outcome(result), *common)
