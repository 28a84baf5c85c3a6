"""Recording who changed what. A write function takes a snapshot under its lock, saves, and calls `record`.

A model may name fields to leave out in AUDIT_OMITS. Secrets are left out whatever it says.
"""

import hashlib
import json
import re
from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from functools import cache, reduce
from typing import Any

from django.db import models
from django.utils import timezone

from accounts.models import AuditAction, AuditEntry, User
from common.sealing import SealedField

Snapshot = dict[str, Any]

_SECRET = re.compile("password|secret|digest|token")
_BOOKKEEPING = ("created_at", "created_by", "updated_at", "updated_by")
_EMPTY: tuple[Any, ...] = (None, "", [], {})


def snapshot(row: models.Model) -> Snapshot:
    """The row's editable values as JSON, without a query."""
    return {name: _plain(getattr(row, field.attname)) for name, field in _fields(row._meta.model).items()}


def version(row: models.Model, *others: Any) -> str:
    """Changes whenever an editable value of the row does, or one of `others`."""
    text = json.dumps([snapshot(row), others], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def record(
    *,
    actor: User | None,
    row: models.Model,
    before: Snapshot | None,
    after: Snapshot | None = None,
    agent: str = "",
) -> AuditEntry | None:
    """Call it after saving, in the same transaction. `before` is None for a new row.

    `agent` names who acted where that is neither a user nor the command line.
    """
    if made := entry(actor=actor, row=row, before=before, after=after):
        made.actor_name = agent or made.actor_name
        made.save()
    return made


def record_removal(*, actor: User | None, row: models.Model, agent: str = "") -> AuditEntry:
    """Call it before deleting, while the row has its id."""
    made = _entry(actor, row, AuditAction.REMOVED, _filled(snapshot(row)), {})
    made.actor_name = agent or made.actor_name
    made.save()
    return made


def record_renewal(*, actor: User | None, row: models.Model, name: str) -> None:
    """That a secret has a new value, without the value."""
    record(actor=actor, row=row, before={}, after={"renewed": name})


def entry(
    *, actor: User | None, row: models.Model, before: Snapshot | None, after: Snapshot | None = None
) -> AuditEntry | None:
    """Unsaved, or None where nothing changed. `after` stands in for the row's snapshot."""
    if before is None:
        return creation_entry(actor=actor, row=row)
    after = snapshot(row) if after is None else after
    action = AuditAction.CHANGED
    if before.get("retired_at") != after.get("retired_at"):
        action = AuditAction.RETIRED if after["retired_at"] else AuditAction.RESTORED
    made = _entry(actor, row, action, before, after)
    return made if made.changes else None


def change_entry(
    *, actor: User | None, row: models.Model, former: models.Model, names: Collection[str]
) -> AuditEntry | None:
    """Like `entry` but quicker, where only those fields can differ. `former` is a copy from before."""
    fields = _fields(row._meta.model)
    before, after = (
        {name: _plain(getattr(each, fields[name].attname)) for name in names} for each in (former, row)
    )
    return entry(actor=actor, row=row, before=before, after=after)


def creation_entry(*, actor: User | None, row: models.Model) -> AuditEntry:
    """Unsaved, for `bulk_create`. It makes no query if the rows that `row` points at are loaded."""
    return _entry(actor, row, AuditAction.CREATED, {}, _filled(snapshot(row)))


def _entry(
    actor: User | None, row: Any, action: str, before: Mapping[str, Any], after: Mapping[str, Any]
) -> AuditEntry:
    kind = row._meta.model_name
    changes = {
        name: [_named(row, name, before.get(name)), _named(row, name, after.get(name))]
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    }
    owner = getattr(row, "drive", None) or getattr(row, "user", None)
    return AuditEntry(
        at=timezone.now(),
        actor=actor,
        actor_name=str(actor) if actor else "",
        action=action,
        kind=kind,
        row_id=str(row.pk),
        name=f"{owner}, {row}" if owner and str(owner) != str(row) else str(row),
        site_id=_site_id(row),
        former_site_id=before.get("site") if "site" in changes else None,
        drive_id=row.pk if kind == "drive" else getattr(row, "drive_id", None),
        account_id=row.pk if kind == "user" else getattr(row, "user_id", None),
        changes=changes,
    )


@cache
def _fields(model: Any) -> dict[str, Any]:
    omitted = (*_BOOKKEEPING, *getattr(model, "AUDIT_OMITS", ()))
    return {
        field.name: field
        for field in model._meta.concrete_fields
        # A drive's site follows its machine and is not editable, but a move belongs in the trail.
        if (field.editable or field.name == "site")
        and not (field.primary_key or field.name in omitted)
        and not (isinstance(field, SealedField) or _SECRET.search(field.name))
    }


def _filled(values: Snapshot) -> Snapshot:
    """Without the blanks, and without the site and drive, which the entry has anyway."""
    return {
        name: value
        for name, value in values.items()
        if value not in _EMPTY and value is not False and name not in ("site", "drive")
    }


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    # A copy, so that a list changed in place still differs from its snapshot.
    return json.loads(json.dumps(value, default=str))


def _named(row: Any, name: str, value: Any) -> Any:
    """Another row is kept with its name at the time."""
    field = _fields(row._meta.model).get(name)
    if value is None or field is None or not field.is_relation:
        return value
    if value == getattr(row, field.attname):
        return {"id": value, "name": str(getattr(row, name))}
    return {"id": value, "name": str(field.related_model._base_manager.filter(pk=value).first() or value)}


def _site_id(row: Any) -> int | None:
    path = getattr(row, "SITE_PATH", "site_id").split("__")
    site_id: Any = reduce(lambda found, name: getattr(found, name, None), path, row)
    return site_id if isinstance(site_id, int) else None
