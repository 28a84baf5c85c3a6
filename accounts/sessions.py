"""The browsers in which somebody is logged in. Each session holds its own details, so there is no table."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.core import signing
from django.db import models, transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require_owner_or_manager
from accounts.models import User

DETAILS = "login"
# Each before those that it also claims to be.
_BROWSERS = {
    "Edg": "Edge",
    "SamsungBrowser": "Samsung Internet",
    "Firefox": "Firefox",
    "FxiOS": "Firefox",
    "Chrom": "Chrome",
    "CriOS": "Chrome",
    "Safari": "Safari",
}
_SYSTEMS = {name: name for name in ("iPhone", "iPad", "Android", "Windows", "Mac", "Linux")}


class Way(models.TextChoices):
    PASSWORD = "password", _("Password")
    CODE = "code", _("Password and code")
    RECOVERY_CODE = "recovery_code", _("Password and recovery code")
    PROVIDER = "provider", _("Single sign-on")


@dataclass(frozen=True)
class Login:
    """A session from before an upgrade has no details."""

    key: str
    way: str = Way.PASSWORD
    device: str = ""
    address: str = ""
    at: str = ""

    @property
    def handle(self) -> str:
        """Names it on a page, where its key must not stand."""
        return hashlib.sha256(self.key.encode()).hexdigest()[:24]

    @property
    def began_at(self) -> datetime | None:
        return datetime.fromisoformat(self.at) if self.at else None

    @property
    def way_label(self) -> Any:
        return Way(self.way).label


def whereabouts(request: HttpRequest) -> dict[str, str]:
    agent = request.headers.get("User-Agent", "")
    names = (
        next((name for mark, name in known.items() if mark in agent), "") for known in (_BROWSERS, _SYSTEMS)
    )
    return {"device": ", ".join(filter(None, names)), "address": request.META.get("REMOTE_ADDR", "")}


def logins_of(user: User) -> list[Login]:
    """The newest first. A change of password has ended those that were opened with the old one."""
    logins = [
        Login(key, **data.get(DETAILS, {}))
        for key, data in _open_sessions()
        if data.get(SESSION_KEY) == str(user.pk)
        and data.get(HASH_SESSION_KEY) == user.get_session_auth_hash()
    ]
    return sorted(logins, key=lambda login: login.at, reverse=True)


@transaction.atomic
def end_logins(*, actor: User | None, user: User, which: Callable[[Login], bool], agent: str = "") -> int:
    require_owner_or_manager(actor, user)
    keys = [login.key for login in logins_of(user) if which(login)]
    if keys:
        Session.objects.filter(pk__in=keys).delete()
        audit.record(actor=actor, row=user, before={}, after={"sessions_ended": len(keys)}, agent=agent)
    return len(keys)


def forget_expired() -> None:
    # Looks first: even a deletion that finds nothing would wait for SQLite's one writer.
    if (expired := Session.objects.filter(expire_date__lt=timezone.now())).exists():
        expired.delete()


def _open_sessions() -> Iterator[tuple[str, dict[str, Any]]]:
    sessions = Session.objects.filter(expire_date__gt=timezone.now())
    salt = SessionStore().key_salt
    for key, stored in sessions.values_list("session_key", "session_data"):
        with suppress(signing.BadSignature):  # from under another key
            yield key, signing.loads(stored, salt=salt)
