"""Whether reminders are going out. Silence must never look like all is well."""

import shutil
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.core.cache import cache
from django.db.models import Q, Subquery
from django.utils import timezone

from accounts.mail.setup import portal_server
from common.sealing import Unreadable
from measurements.models import BackupState, Heartbeat, Message, MessageStatus

# Written no more often than this, so that an idle sweep only reads.
BEAT = timedelta(seconds=20)
SILENCE = timedelta(minutes=2)
CACHED_SECONDS = 10
LEAST_FREE_BYTES = 20 << 20
OLDEST_BACKUP = timedelta(hours=50)


@dataclass(frozen=True)
class Health:
    heartbeat_at: datetime | None
    schedule: str
    mail: str
    disk: str = "ok"
    backup: str = "ok"

    @property
    def is_degraded(self) -> bool:
        return self.schedule != "ok" or self.disk != "ok" or "failing" in (self.mail, self.backup)


def beat() -> None:
    now = timezone.now()
    if not Heartbeat.objects.filter(at__range=(now - BEAT, now)).exists():
        Heartbeat.objects.update_or_create(pk=1, defaults={"at": now})


def current_health() -> Health:
    of_backups = {name: Subquery(BackupState.objects.values(name)[:1]) for name in ("made_at", "error")}
    found = Heartbeat.objects.annotate(**of_backups).values_list("at", *of_backups).first()
    heartbeat_at, backup_at, backup_error = found or (None, None, None)
    allowed = max(SILENCE, 2 * timedelta(seconds=settings.SWEEP_SECONDS))
    is_running = heartbeat_at is not None and timezone.now() - heartbeat_at < allowed
    disk = "full" if shutil.disk_usage(settings.DATA_DIR).free < LEAST_FREE_BYTES else "ok"
    health = Health(
        heartbeat_at,
        "ok" if is_running else "stopped",
        _mail_state(),
        disk,
        _backup_state(backup_at, backup_error),
    )
    # Only good news is kept, so that the banner goes as soon as its cause does.
    cache.set("health", None if health.is_degraded else health, CACHED_SECONDS)
    return health


def recent_health() -> Health:
    """For the banner, which is on every page."""
    return cache.get("health") or current_health()


def _backup_state(made_at: datetime | None, error: str | None) -> str:
    if not settings.BACKUPS_KEPT:
        return "off"
    if error or (made_at and timezone.now() - made_at > OLDEST_BACKUP):
        return "failing"
    return "ok" if made_at else "none"


def _mail_state() -> str:
    server = portal_server()
    if not (server or settings.MAIL_IS_SET_UP):
        return "not_set_up"
    if server and isinstance(server.secret, Unreadable):
        return "failing"
    mail = Message.objects.for_people()
    # A sender that dies on a mail records nothing, but its attempts add up.
    if mail.filter(~Q(last_error="") | Q(attempts__gt=2), status=MessageStatus.PENDING).exists():
        return "failing"
    # One refused address is that person's trouble. Refusals with no success after them may be everybody's.
    lately = mail.filter(next_attempt_at__gt=timezone.now() - timedelta(days=1)).order_by("-next_attempt_at")
    refused_at = lately.filter(status=MessageStatus.FAILED).values_list("next_attempt_at", flat=True).first()
    if refused_at and not lately.filter(status=MessageStatus.SENT, sent_at__gte=refused_at - BEAT).exists():
        return "failing"
    return "ok"
