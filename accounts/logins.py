"""Letting somebody in, and keeping logins and refusals in the audit trail."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.core.cache import cache
from django.db import models
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts import people, sessions
from accounts.models import AuditAction, AuditEntry, User
from accounts.sessions import Way
from accounts.sign_on.roles import lapses_at

KIND = "login"
# The trail is never pruned, so one address cannot be allowed to fill it.
MOST_REFUSALS_KEPT, REFUSALS_PERIOD = 30, timedelta(minutes=15)


class Refusal(models.TextChoices):
    PASSWORD = "password", _("Wrong username or password")
    LOCKED = "locked", _("Too many attempts")
    CODE = "code", _("Wrong code")
    PROVIDER = "provider", _("The provider's answer was not accepted")
    NO_ROLE = "no_role", _("No group has a role here")
    TOO_MANY_GROUPS = "too_many_groups", _("Too many groups")
    NOT_LINKED = "not_linked", _("Waits to be linked to an account")
    LINKED_ELSEWHERE = "linked_elsewhere", _("Linked to another account")
    DEACTIVATED = "deactivated", _("Deactivated")


def log_in(request: HttpRequest, user: User, way: Way) -> None:
    auth.login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    people.adopt_language(user)
    now, place = timezone.now(), sessions.whereabouts(request)
    request.session[sessions.DETAILS] = {"way": way.value, "at": now.isoformat(), **place}
    request.session.set_expiry(None)
    if way == Way.PROVIDER and (lapse := lapses_at(user)):
        request.session.set_expiry(min(lapse, now + timedelta(seconds=settings.SESSION_COOKIE_AGE)))
    _record(request, AuditAction.LOGGED_IN, user, way=way.value)


def record_logout(request: HttpRequest, user: User) -> None:
    _record(request, AuditAction.LOGGED_OUT, user)


def record_refusal(
    request: HttpRequest, reason: Refusal, user: User | None = None, name: str = "", **details: Any
) -> None:
    """What was typed as an unknown username is not kept: it is often a password."""
    seconds = REFUSALS_PERIOD.total_seconds()
    key = f"refusals:{request.META.get('REMOTE_ADDR')}:{timezone.now().timestamp() // seconds:.0f}"
    if (count := cache.get(key, 0)) < MOST_REFUSALS_KEPT:
        cache.set(key, count + 1, seconds)
        _record(request, AuditAction.REFUSED, user, name, reason=reason.value, **details)


def _record(request: HttpRequest, action: str, user: User | None, name: str = "", **details: Any) -> None:
    place = sessions.whereabouts(request)
    is_known = action != AuditAction.REFUSED
    AuditEntry.objects.create(
        at=timezone.now(),
        actor=user if is_known else None,
        actor_name=str(user) if is_known else place["address"] or "?",
        action=action,
        kind=KIND,
        row_id=str(user.pk) if user else "",
        name=str(user) if user else name or "?",
        account=user,
        changes={field: [None, value] for field, value in (details | place).items() if value},
    )
