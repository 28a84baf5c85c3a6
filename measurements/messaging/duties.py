"""Assigning drives and areas, and each person's notification settings."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require_role
from accounts.models import Role, Site, User
from drives.models import Drive
from drives.register import assign
from measurements.models import Assignment, Check, CheckStatus, NotificationSettings


@transaction.atomic
def assign_checks(
    *, actor: User | None, site: Site, user: User | None, area: str = "", drive: Drive | None = None
) -> Assignment | None:
    """Gives a drive or an area to `user`; None takes the assignment away."""
    require_role(actor, Role.PLANNER, site.pk)
    if bool(area) == bool(drive):
        raise ValidationError({"area": _("Choose an area or a drive.")})
    if user and not (user.is_active and user.has_role(Role.TECHNICIAN, site.pk)):
        raise ValidationError({"user": _("This person is no technician on this site.")})
    Site.objects.select_for_update(no_key=True).get(pk=site.pk)
    existing = Assignment.objects.filter(drive=drive, area=area, **({} if drive else {"site": site})).first()
    assignment = existing or Assignment(drive=drive, area=area)
    before = audit.snapshot(existing) if existing else None
    if user:
        assignment.site, assignment.user = site, user
        assignment.save()
        audit.record(actor=actor, row=assignment, before=before)
    elif existing:
        audit.record_removal(actor=actor, row=existing)
        existing.delete()
    # Whoever takes over is told of the checks that are already open.
    drives = Drive.objects.filter(pk=drive.pk) if drive else site.drives.filter(machine__area=area)
    Check.objects.filter(drive__in=drives, status=CheckStatus.OPEN, opens_at__lte=timezone.now()).update(
        notify_at=F("opens_at")
    )
    return assignment if user else None


@transaction.atomic
def save_notification_settings(*, user: User, changes: Mapping[str, Any]) -> NotificationSettings:
    wishes, _created = NotificationSettings.objects.get_or_create(user=user)
    assign(wishes, changes)
    wishes.full_clean()
    wishes.save()
    return wishes
