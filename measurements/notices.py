"""Who is told what: reminders, overdue notices and alerts, written to the outbox."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from accounts.models import Role, User, roles_from
from drives.models import Drive
from drives.register import locked_drive
from measurements import outbox
from measurements.bands import band_for
from measurements.inspections.items import bush_text, pulley_text
from measurements.methods import scales_for
from measurements.models import Alert, Check, Message
from measurements.presentation import Setting, ShownReading


def announce_alert(alert: Alert) -> None:
    shown = ShownReading(alert.reading)
    context = {"headline": shown.advice, "tone": "bad", "setting": shown.setting, "shown": shown}
    subject = _("Alert: %(problem)s") % {"problem": alert.get_kind_display()}
    _write(
        Message(occasion=f"alert:{alert.pk}", alert=alert),
        alert.drive,
        _planners(alert.drive),
        subject,
        context,
    )


def announce_due_checks(now: datetime) -> int:
    due = Check.objects.filter(notify_at__lte=now).order_by("notify_at")
    return sum(_announce_check(pk, drive_id, now) for pk, drive_id in list(due.values_list("pk", "drive_id")))


@transaction.atomic
def _announce_check(check_id: int, drive_id: int, now: datetime) -> bool:
    drive = locked_drive(drive_id)
    check = (
        Check.objects.select_related("belt_set__fitted_by", "checklist__recorded_by")
        .filter(pk=check_id, notify_at__lte=now)
        .first()
    )
    if check is None:  # another sweep, or a reading, came first
        return False
    overdue = now >= check.due_at
    check.notify_at = None if overdue else check.due_at
    check.save(update_fields=["notify_at"])
    recipients = _fitter(check, drive)
    if overdue or not any(person.email for person in recipients):
        recipients += _planners(drive)
    headline = (_("%(check)s is overdue") if overdue else _("%(check)s is due")) % {"check": check}
    context: dict[str, Any] = {"headline": headline, "tone": "bad" if overdue else "warn", "check": check}
    if check.checklist:
        bushes = check.checklist.bushes_worked_on
        context["bushes"] = [(pulley_text(name), bush_text(item["bush"])) for name, item in bushes.items()]
    else:
        context["setting"] = Setting(
            scales_for(drive.revision.set_values)[0], band_for(drive.revision, at_fitting=False)
        )
    occasion = f"check:{check.pk}:{'overdue' if overdue else 'open'}:{check.anchor_at.timestamp():.0f}"
    if overdue:
        outbox.withdraw(check.messages.exclude(occasion=occasion))
    _write(Message(occasion=occasion, due_check=check), drive, recipients, headline, context)
    return True


def _fitter(check: Check, drive: Drive) -> list[User]:
    fitter = check.belt_set.fitted_by if check.belt_set else check.checklist and check.checklist.recorded_by
    return [fitter] if fitter and fitter.is_active and fitter.has_role(Role.TECHNICIAN, drive.site_id) else []


def _planners(drive: Drive) -> list[User]:
    return list(drive.site.people(roles_from(Role.PLANNER)))


def _write(
    message: Message, drive: Drive, recipients: Iterable[User], subject: str, context: dict[str, Any]
) -> None:
    context = {**context, "drive": drive, "link": settings.BASE_URL + drive.get_absolute_url()}
    message.drive = drive
    message.subject = f"{drive.code}: {subject} ({drive.machine.name})"
    message.text = render_to_string("mail/notice.txt", context)
    message.html = render_to_string("mail/notice.html", context)
    outbox.enqueue(message, recipients)
