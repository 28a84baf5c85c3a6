"""Two people editing one row: neither overwrites the other without having seen it.

A form carries the values it was opened with. If the stored ones differ when it is sent, nothing is saved.
It comes back with both people's changes in it, since a belt from one and a pulley from the other can make a
drive that neither meant.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.http import HttpRequest

from accounts.models import AuditEntry
from common.forms import EditForm
from drives.models import Drive
from portal.audit.wording import actor_text, value_texts

# The drive form's fields that show its machine's, with their names there.
_MACHINE_FIELDS = {"machine_name": "name", "area": "area"}


@dataclass(frozen=True)
class Conflict:
    """A field that somebody else changed. `yours` is None unless this user changed it to something else."""

    label: str
    before: str
    theirs: str
    yours: str | None
    entry: AuditEntry | None

    @property
    def who(self) -> str:
        return actor_text(self.entry) if self.entry else ""


@contextmanager
def turn_to_edit(request: HttpRequest, row: models.Model | None) -> Iterator[None]:
    """Locks the row while a form is compared with it and saved. Read the row again inside."""
    if row is None or request.method != "POST":
        yield
        return
    with transaction.atomic():
        type(row)._base_manager.select_for_update(no_key=True).values_list("pk").get(pk=row.pk)
        yield


def merge_conflicts(form: EditForm, row: models.Model | None) -> list[Conflict]:
    """Others' changes that saving would undo or add to. If there are any, the form now holds the merge."""
    if row is None or not form.is_valid() or (opened := form.opened_with()) is None:
        return []
    stored, typed = form.stored_values(), form.cleaned_data
    theirs = [name for name in stored if name not in opened or opened[name] != stored[name]]
    # Sent twice, or both made the same change.
    if not theirs or all(_same(form.fields[name], stored[name], typed[name]) for name in stored):
        return []
    conflicts, taken = [], {}
    for name in theirs:
        field, before = form.fields[name], opened.get(name)
        agrees = _same(field, stored[name], typed[name])
        if agrees and name not in opened:
            continue
        if agrees or (name in opened and _same(field, before, typed[name])):
            taken[name] = stored[name]
        yours = getattr(typed[name], "pk", typed[name])
        texts = value_texts(name, [before, stored[name], yours], _choices(field))
        mine = None if name in taken else texts[2]
        conflicts.append(Conflict(str(field.label), texts[0], texts[1], mine, _last_change(row, name)))
    form.reopen(taken)
    return conflicts


def _same(field: forms.Field, stored: Any, typed: Any) -> bool:
    """Whether `typed` is what comes back when `stored` is shown in the field and left alone."""
    try:
        untouched = field.to_python(field.prepare_value(stored))
    except ValidationError:
        return False
    if isinstance(untouched, str) and isinstance(typed, str):
        return untouched.splitlines() == typed.splitlines()
    return bool(typed in (stored, untouched))


def _choices(field: forms.Field) -> dict[Any, Any]:
    return {getattr(value, "value", value): label for value, label in getattr(field.widget, "choices", ())}


def _last_change(row: models.Model, name: str) -> AuditEntry | None:
    wanted = models.Q(kind=row._meta.model_name, row_id=str(row.pk), changes__has_key=name)
    if isinstance(row, Drive) and name in _MACHINE_FIELDS:
        wanted = models.Q(kind="drive", row_id=str(row.pk), changes__has_key="machine") | models.Q(
            kind="machine", row_id=str(row.machine_id), changes__has_key=_MACHINE_FIELDS[name]
        )
    return AuditEntry.objects.filter(wanted).select_related("site").order_by("pk").last()
