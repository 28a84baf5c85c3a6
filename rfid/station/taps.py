"""Taps on their way from a station to its user's browser."""

from datetime import timedelta
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from rfid.models.station import Tap
from rfid.scans import scan

# A page that changes by itself long after the tap would be a riddle.
FRESH_FOR = timedelta(seconds=20)


@transaction.atomic
def record_tap(*, actor: User, tap_id: UUID, uid: str, text: str) -> Tap:
    if tap := Tap.objects.filter(pk=tap_id).first():
        if tap.user_id != actor.pk:
            raise ValidationError({"id": _("This id is taken.")})
        return tap
    found = scan(actor, text, uid=uid)
    title = found.drive.code if found.drive else str(found.machine or _("Tag %(uid)s") % {"uid": uid})
    Tap.objects.filter(user=actor).delete()
    return Tap.objects.create(id=tap_id, user=actor, title=title, url=found.url)


def take_tap(*, actor: User) -> Tap | None:
    """The user's latest tap, for the first browser tab that asks. Without one, nothing is written."""
    waiting = Tap.objects.filter(user=actor, taken=False, tapped_at__gt=timezone.now() - FRESH_FOR)
    tap = waiting.first()
    return tap if tap and waiting.filter(pk=tap.pk).update(taken=True) else None
