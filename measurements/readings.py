"""Recording and voiding readings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.access import require_role
from accounts.models import Role, User
from drives.models import BeltSet, Drive
from drives.register import locked_drive
from measurements.alerts import reconcile_alerts
from measurements.bands import band_for, belt_set_at, is_being_fitted, revision_at
from measurements.clock import require_past
from measurements.methods import scale_for
from measurements.models import Reading, Stage
from measurements.scheduling import reschedule, reschedule_survey


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A reading as it is submitted. The client makes the id, so that a retry stores nothing twice."""

    method: str
    values: Mapping[str, Any]
    stage: str = Stage.AS_FOUND
    measured_at: datetime | None = None
    notes: str = ""
    id: UUID = field(default_factory=uuid4)


@dataclass(frozen=True)
class Recorded:
    readings: list[Reading]
    is_retry: bool


@transaction.atomic
def record_visit(*, actor: User | None, drive: Drive, entries: Sequence[Entry]) -> Recorded:
    """Stores the readings together: low as found and good as left is normal work, and alerts nobody."""
    drive = locked_drive(drive.pk)
    require_role(actor, Role.TECHNICIAN, drive.site_id)
    now = timezone.now()
    earlier = Reading.objects.in_bulk([entry.id for entry in entries])
    readings: list[Reading] = []
    belt_sets: set[BeltSet | None] = set()
    for entry in entries:
        if entry.id in earlier:
            readings.append(_same_as(earlier[entry.id], drive, entry))
            continue
        require_in_service(drive)
        measured_at = entry.measured_at or now
        belt_set = belt_set_at(drive, measured_at)
        belt_sets.add(belt_set)
        readings.append(judge(drive, belt_set, entry, measured_at=measured_at, actor=actor))
        try:
            readings[-1].save(force_insert=True)
        except IntegrityError:
            raise _id_in_use() from None
    replayed = {belt_set.removed_at: reschedule(drive, belt_set) for belt_set in belt_sets if belt_set}
    if None in belt_sets:
        reschedule_survey(drive)
    if belt_sets:
        reconcile_alerts(drive, of_fitted_set=replayed.get(None))
    return Recorded(readings, is_retry=not belt_sets)


def judge(
    drive: Drive, belt_set: BeltSet | None, entry: Entry, *, measured_at: datetime, actor: User | None
) -> Reading:
    """The unsaved reading, with its tension, band and verdict."""
    require_past(measured_at, "measured_at")
    revision = revision_at(drive, measured_at, entry.method)
    scale = scale_for(revision.set_values, entry.method, entry.values)
    measurement = scale.measure(entry.values)
    at_fitting = entry.stage == Stage.AS_LEFT and is_being_fitted(drive, belt_set, measured_at)
    band = band_for(revision, at_fitting=at_fitting, used=bool(belt_set and belt_set.used))
    return Reading(
        id=entry.id,
        drive=drive,
        revision=revision,
        measured_at=measured_at,
        recorded_by=actor,
        stage=entry.stage,
        method=entry.method,
        values=measurement.values,
        tension_n=measurement.tension_n,
        verdict=scale.verdict(measurement, band),
        target_n=band.target_n,
        band_low_n=band.low_n,
        band_high_n=band.high_n,
        notes=entry.notes,
    )


@transaction.atomic
def void_reading(*, actor: User | None, reading: Reading, reason: str) -> Reading:
    drive = locked_drive(reading.drive_id)
    if reading.void(actor=actor, site_id=drive.site_id, reason=reason):
        if belt_set := belt_set_at(drive, reading.measured_at):
            reschedule(drive, belt_set)
        else:
            reschedule_survey(drive)
        reconcile_alerts(drive)
    return reading


def require_in_service(drive: Drive) -> None:
    if drive.retired_at:
        raise ValidationError({"drive": _("This drive is retired.")})


def _same_as(stored: Reading, drive: Drive, entry: Entry) -> Reading:
    """Answering a different reading with the stored one would lose it without a word."""
    if (stored.drive_id, stored.stage, stored.method) != (drive.pk, entry.stage, entry.method):
        raise _id_in_use()
    if (
        scale_for(stored.revision.set_values, entry.method, entry.values).measure(entry.values).values
        != stored.values
    ):
        raise _id_in_use()
    return stored


def _id_in_use() -> ValidationError:
    return ValidationError({"id": _("A different reading already has this id.")})
