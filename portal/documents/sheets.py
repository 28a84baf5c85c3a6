"""Reading and writing a drive's data sheet."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require_role
from accounts.models import Role, User
from drives.models import Drive
from drives.register import locked_drive
from portal.documents.sheet_entries import Entry, FromDrive, Stored
from portal.documents.sheet_layout import SECTIONS, entries_of, stored_entries
from portal.models import DataSheet, SheetKind

# Each entry with its value as text, which is empty where there is none.
Filled = list[tuple[Entry, str]]


def sheet_of(drive: Drive) -> DataSheet:
    """An unsaved, empty one for a drive that has none."""
    return DataSheet.objects.filter(drive=drive).first() or DataSheet(drive_id=drive.pk)


def own_values(sheet: DataSheet) -> dict[str, Any]:
    return {name: sheet.values[name] for name in stored_entries(sheet.kind) if name in sheet.values}


def drive_values(drive: Drive, kind: str) -> dict[str, Any]:
    return {name: each.read(drive) for name, each in entries_of(kind).items() if isinstance(each, FromDrive)}


def filled_sections(drive: Drive, sheet: DataSheet) -> list[tuple[str, Filled]]:
    values = own_values(sheet) | drive_values(drive, sheet.kind)

    def text(entry: Entry) -> str:
        return "" if values.get(entry.name) is None else entry.text(values[entry.name])

    return [(str(title), [(each, text(each)) for each in entries]) for title, entries in SECTIONS[sheet.kind]]


@transaction.atomic
def save_data_sheet(
    *,
    actor: User | None,
    drive: Drive,
    changes: Mapping[str, Any],
    kind: str | None = None,
    replace: bool = False,
) -> DataSheet:
    """None or empty text clears a value. With `replace`, so does leaving it out."""
    drive = locked_drive(drive.pk)
    require_role(actor, Role.PLANNER, drive.site_id)
    sheet = sheet_of(drive)
    before = {"kind": sheet.kind, **sheet.values}
    sheet.kind = kind or sheet.kind
    if sheet.kind not in SheetKind.values:
        raise ValidationError({"kind": _("Choose drive or conveyor.")})
    cleared = dict.fromkeys(stored_entries(sheet.kind)) if replace else {}
    values = sheet.values | cleared | _checked(sheet.kind, changes)
    sheet.values = {name: value for name, value in values.items() if value not in (None, "")}
    _check_ranges(own_values(sheet))
    sheet.updated_at, sheet.updated_by = timezone.now(), actor
    sheet.save()
    audit.record(actor=actor, row=sheet, before=before, after={"kind": sheet.kind, **sheet.values})
    return sheet


def _checked(kind: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    entries, values = entries_of(kind), {}
    errors: dict[str, Any] = {}
    for name, value in changes.items():
        entry = entries.get(name)
        if isinstance(entry, Stored):
            try:
                values[name] = None if value in (None, "") else entry.checked(value)
            except ValidationError as error:
                errors[name] = error.messages
        elif entry:
            errors[name] = _("This comes from the drive. Change it there.")
        else:
            shown = name[:60].encode(errors="replace").decode()
            errors[shown] = _("This kind of data sheet has no such field.")
    if errors:
        raise ValidationError(errors)
    return values


def _check_ranges(values: Mapping[str, Any]) -> None:
    upper_ends = {name: name.replace("_min", "_max", 1) for name in values}
    errors = {
        upper: _("This is below the least value of its range.")
        for lower, upper in upper_ends.items()
        if upper in values and values[upper] < values[lower]
    }
    if errors:
        raise ValidationError(errors)
