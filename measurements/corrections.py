"""Bringing stored drives up to this release's rules."""

import time

from django.db import transaction
from django.db.models import QuerySet

from accounts import audit
from accounts.access import require_role
from accounts.models import Role, User
from drives.corrections import correction_of, refresh
from drives.engineering import RULES_VERSION
from drives.models import Drive
from drives.register import locked_drive, store_drive
from measurements.plant import bring_records_in_step
from measurements.scheduling import reschedule_survey

BATCH = 200


def catch_up(seconds: float | None = None) -> int:
    """Gives drives today's warnings and methods, and notes which wait for a correction. No label changes."""
    started, count = time.monotonic(), 0
    behind = Drive.objects.filter(rules_version__lt=RULES_VERSION).values_list("pk", flat=True)
    while drive_ids := list(behind[:BATCH]):
        for drive_id in drive_ids:
            _catch_up(drive_id)
            count += 1
            if seconds is not None and time.monotonic() - started > seconds:
                return count
    return count


@transaction.atomic
def _catch_up(drive_id: int) -> None:
    drive = locked_drive(drive_id)
    if drive.rules_version < RULES_VERSION:
        refresh(drive)
        # Readings taken before there were surveys may complete one.
        if not drive.retired_at and not drive.belt_sets.filter(removed_at=None).exists():
            reschedule_survey(drive)


def awaiting_correction(user: User | None) -> QuerySet[Drive]:
    drives = Drive.objects.visible_to(user, Role.PLANNER).filter(has_correction=True, retired_at=None)
    return drives.select_related("site", "machine", "revision").order_by("site__name", "code_key")


@transaction.atomic
def apply_correction(*, actor: User | None, drive: Drive) -> Drive:
    """Makes a new revision, so the drive's labels become stale. Its readings keep their verdicts."""
    drive = locked_drive(drive.pk)
    require_role(actor, Role.PLANNER, drive.site_id)
    if not drive.has_correction:
        return drive
    changes = correction_of(drive).changes
    store_drive(drive, actor=actor, anew=True)
    before, after = ({f"corrected_{name}": pair[side] for name, pair in changes.items()} for side in (0, 1))
    audit.record(actor=actor, row=drive, before=before, after=after)
    bring_records_in_step(drive)
    return drive
