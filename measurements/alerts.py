"""A drive's open alerts follow its newest readings. The caller holds the drive's lock."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from accounts.access import require_role
from accounts.models import Role, User
from drives.models import Drive
from drives.register import locked_drive
from measurements import outbox
from measurements.faults import Faults
from measurements.messaging import notices
from measurements.methods.slip import is_critical_slip
from measurements.models import Alert, AlertKind, AlertStatus, Method, Occasion, Reading, Verdict


def reconcile_alerts(drive: Drive) -> None:
    wanted = _readings_in_alert(drive)
    now = timezone.now()
    for alert in drive.alerts.filter(resolved_at=None):
        reading = wanted.pop(alert.kind, None)
        if reading is None:
            alert.status, alert.resolved_at, alert.escalate_at = AlertStatus.RESOLVED, now, None
            alert.save()
            notices.announce_resolution(alert)
        elif reading.pk != alert.reading_id:
            alert.reading = reading
            alert.save()
    for kind, reading in wanted.items():
        escalate_at = now + timedelta(hours=drive.site.escalate_after_h)
        # A reading that is the newest again, as after a void, reopens its alert: nobody is told twice.
        alert, _ = drive.alerts.update_or_create(
            kind=kind,
            reading=reading,
            defaults={"status": AlertStatus.OPEN, "resolved_at": None, "escalate_at": escalate_at},
            create_defaults={"raised_at": reading.measured_at, "escalate_at": escalate_at},
        )
        notices.announce_alert(alert)


@transaction.atomic
def acknowledge_alert(*, actor: User | None, alert: Alert) -> Alert:
    """Somebody is on it, so it does not escalate. Only a reading resolves it."""
    require_role(actor, Role.TECHNICIAN, locked_drive(alert.drive_id).site_id)
    Alert.objects.filter(pk=alert.pk, status=AlertStatus.OPEN).update(
        status=AlertStatus.ACKNOWLEDGED,
        acknowledged_at=timezone.now(),
        acknowledged_by=actor,
        escalate_at=None,
    )
    outbox.withdraw(alert.messages.filter(kind=Occasion.ALERT_ESCALATED))
    return Alert.objects.get(pk=alert.pk)


def _readings_in_alert(drive: Drive) -> dict[str, Reading]:
    """Readings of belts that have since been replaced or taken off say nothing about the drive."""
    if drive.retired_at:
        return {}
    readings = drive.readings.filter(voided_at=None).order_by(*Reading.ORDER)
    changes = [
        moment for moment in drive.belt_sets.aggregate(Max("fitted_at"), Max("removed_at")).values() if moment
    ]
    faults = Faults()
    for reading in readings.filter(measured_at__gte=max(changes)) if changes else readings:
        faults.note(reading)
    return {_kind_of(reading): reading for reading in faults.readings}


def _kind_of(reading: Reading) -> AlertKind:
    if reading.method == Method.SLIP:
        return AlertKind.SLIP_CRITICAL if is_critical_slip(reading.values) else AlertKind.SLIP_WARNING
    return AlertKind.LOW if reading.verdict == Verdict.LOW else AlertKind.HIGH
