"""A drive's open alert follows its newest reading. The caller holds the drive's lock."""

from django.db.models import Max
from django.utils import timezone

from drives.models import Drive
from measurements import notices, outbox
from measurements.models import Alert, AlertKind, AlertStatus, Message, Reading, Verdict

_KINDS = {Verdict.LOW: AlertKind.LOW, Verdict.HIGH: AlertKind.HIGH}


def reconcile_alerts(drive: Drive) -> None:
    wanted = _readings_in_alert(drive)
    now = timezone.now()
    for alert in drive.alerts.filter(resolved_at=None):
        reading = wanted.pop(alert.kind, None)
        if reading is None:
            alert.status, alert.resolved_at = AlertStatus.RESOLVED, now
            alert.save()
            outbox.withdraw(Message.objects.filter(alert=alert))
        elif reading.pk != alert.reading_id:
            alert.reading = reading
            alert.save()
    for kind, reading in wanted.items():
        notices.announce_alert(
            Alert.objects.create(drive=drive, kind=kind, reading=reading, raised_at=reading.measured_at)
        )


def _readings_in_alert(drive: Drive) -> dict[str, Reading]:
    """Readings of belts that have since been replaced or taken off say nothing about the drive."""
    if drive.retired_at:
        return {}
    newest = drive.readings.filter(voided_at=None).order_by(*Reading.ORDER).last()
    if newest is None or newest.verdict == Verdict.OK:
        return {}
    changes = drive.belt_sets.aggregate(Max("fitted_at"), Max("removed_at"))
    if any(moment and newest.measured_at < moment for moment in changes.values()):
        return {}
    return {_KINDS[Verdict(newest.verdict)]: newest}
