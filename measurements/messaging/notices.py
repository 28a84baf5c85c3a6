"""Which occasions have come, and for whom: written to the outbox with the change that causes them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import islice

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from drives.models import Drive
from measurements import outbox
from measurements.messaging.digest import digest_time_from
from measurements.messaging.recipients import Staff, is_mailed
from measurements.messaging.webhooks import event_body
from measurements.models import Alert, AlertStatus, Check, Message, MessageStatus, Occasion

DUE_SOON = timedelta(days=7)
# All that is due appears in one transaction, so that its recipients get one summary.
CHECKS_AT_ONCE = 20_000


class _Batch:
    def __init__(self, only: Drive | None = None) -> None:
        self._only = only
        self.messages: list[Message] = []
        self._staff: dict[int, Staff] = {}

    def staff(self, about: Check | Alert) -> Staff:
        return self._staff.setdefault(about.drive.site_id, Staff(about.drive.site, self._only))

    def tell(
        self,
        people: Iterable[User],
        kind: str,
        about: Check | Alert,
        key: str = "",
        digest_from: datetime | None = None,
    ) -> None:
        drive = about.drive
        row = {"kind": kind, "occasion": f"{kind}:{about.pk}:{key}", "site_id": drive.site_id, "drive": drive}
        row["due_check" if isinstance(about, Check) else "alert"] = about
        for person in set(people):
            message = Message(recipient=person, in_digest=digest_from is not None, **row)
            if digest_from:
                message.next_attempt_at = digest_time_from(digest_from, person, drive.site)
            if not is_mailed(person, kind, in_digest=message.in_digest):
                message.status = MessageStatus.UNMAILED
            self.messages.append(message)
        for webhook in self.staff(about).webhooks:
            if kind in webhook.events:
                self.messages.append(Message(webhook=webhook, text=event_body(kind, about), **row))


def announce_alert(alert: Alert) -> None:
    batch = _Batch(only=alert.drive)
    staff = batch.staff(alert)
    batch.tell(staff.planners + staff.assigned_to(alert.drive), Occasion.ALERT, alert)
    outbox.enqueue(batch.messages)


def announce_resolution(alert: Alert) -> None:
    outbox.withdraw(alert.messages.all())
    batch = _Batch()
    batch.tell([], Occasion.ALERT_RESOLVED, alert, key=f"{timezone.now().timestamp()}")
    outbox.enqueue(batch.messages)


def escalate_alerts(now: datetime) -> None:
    due = Alert.objects.filter(escalate_at__lte=now, status=AlertStatus.OPEN)
    if not due.exists():
        return
    with transaction.atomic():
        batch = _Batch()
        alerts = list(
            due.select_for_update(skip_locked=True, of=["self"], no_key=True).select_related(
                "drive__site", "drive__machine"
            )
        )
        for alert in alerts:
            batch.tell(batch.staff(alert).planners, Occasion.ALERT_ESCALATED, alert)
            alert.escalate_at = None
        Alert.objects.bulk_update(alerts, ["escalate_at"], batch_size=500)
        outbox.enqueue(batch.messages)


def announce_due_checks(now: datetime) -> int:
    due = Check.objects.filter(notify_at__lte=now)
    if not due.exists():
        return 0
    with transaction.atomic():
        # A locked row is with another sweep, or with a reading that is closing it.
        due = due.select_for_update(skip_locked=True, of=["self"], no_key=True).order_by("notify_at")
        checks = list(
            due.select_related("drive__site", "drive__machine", "belt_set", "checklist")[:CHECKS_AT_ONCE]
        )
        batch, overtaken = _Batch(), defaultdict[str, list[int]](list)
        for check in checks:
            for kind in _announce(check, now, batch):
                overtaken[kind].append(check.pk)
        for kind, check_ids in overtaken.items():
            remaining = iter(check_ids)
            while some := list(islice(remaining, 500)):
                outbox.withdraw(Message.objects.filter(due_check__in=some, kind=kind))
        Check.objects.bulk_update(checks, ["notify_at"], batch_size=500)
        outbox.enqueue(batch.messages)
    return len(checks)


def _stages(check: Check) -> list[tuple[str, datetime]]:
    stages = [(Occasion.CHECK_OPEN.value, check.opens_at)]
    if check.is_routine and check.due_at - DUE_SOON > check.opens_at:
        stages.append((Occasion.CHECK_SOON, check.due_at - DUE_SOON))
    escalates_at = check.due_at + timedelta(hours=check.drive.site.escalate_after_h)
    return [*stages, (Occasion.CHECK_OVERDUE, check.due_at), (Occasion.CHECK_ESCALATED, escalates_at)]


def _announce(check: Check, now: datetime, batch: _Batch) -> list[str]:
    """Tells of the latest stage alone, however many a downtime skipped. Returns the stages it overtakes."""
    stages = _stages(check)
    reached = [stage for stage in stages if stage[1] <= now]
    check.notify_at = next((moment for _kind, moment in stages if moment > now), None)
    if not reached:
        return []
    staff, escalates = batch.staff(check), len(reached) == len(stages)
    *earlier, (kind, since) = reached[:-1] if escalates else reached
    key = f"{check.anchor_at.timestamp():.0f}"
    if check.moved_due_at and kind != Occasion.CHECK_OPEN:
        key += f":{check.moved_due_at.timestamp():.0f}"
    in_digest = check.is_routine and kind != Occasion.CHECK_OVERDUE
    responsible = staff.responsible_for(check, kind, in_digest=in_digest)
    if escalates:
        batch.tell(staff.planners, Occasion.CHECK_ESCALATED, check, key)
        responsible = [person for person in responsible if person not in staff.planners]
    batch.tell(responsible, kind, check, key, digest_from=since if in_digest else None)
    return [kind for kind, _since in earlier]
