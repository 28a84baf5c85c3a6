"""Whether reminders are going out. Silence must never look like all is well."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.core.cache import cache
from django.utils import timezone

from measurements.models import Heartbeat, Message, MessageStatus

# Written no more often than this, so that an idle sweep only reads.
BEAT = timedelta(seconds=20)
SILENCE = timedelta(minutes=2)
CACHED_SECONDS = 10


@dataclass(frozen=True)
class Health:
    heartbeat_at: datetime | None
    schedule: str
    mail: str

    @property
    def is_degraded(self) -> bool:
        return self.schedule != "ok" or self.mail == "failing"


def beat() -> None:
    now = timezone.now()
    if not Heartbeat.objects.filter(at__range=(now - BEAT, now)).exists():
        Heartbeat.objects.update_or_create(pk=1, defaults={"at": now})


def current_health() -> Health:
    heartbeat_at = Heartbeat.objects.values_list("at", flat=True).first()
    allowed = max(SILENCE, 2 * timedelta(seconds=settings.SWEEP_SECONDS))
    is_running = heartbeat_at is not None and timezone.now() - heartbeat_at < allowed
    health = Health(heartbeat_at, "ok" if is_running else "stopped", _mail_state())
    # Only good news is kept, so that the banner goes as soon as its cause does.
    cache.set("health", None if health.is_degraded else health, CACHED_SECONDS)
    return health


def recent_health() -> Health:
    """For the banner, which is on every page."""
    return cache.get("health") or current_health()


def _mail_state() -> str:
    if not settings.MAIL_IS_SET_UP:
        return "not_set_up"
    mail = Message.objects.filter(webhook=None)
    if mail.filter(status=MessageStatus.PENDING).exclude(last_error="").exists():
        return "failing"
    # One refused address is that person's trouble. Refusals with no success after them may be everybody's.
    lately = mail.filter(next_attempt_at__gt=timezone.now() - timedelta(days=1)).order_by("-next_attempt_at")
    refused_at = lately.filter(status=MessageStatus.FAILED).values_list("next_attempt_at", flat=True).first()
    if refused_at and not lately.filter(status=MessageStatus.SENT, sent_at__gte=refused_at - BEAT).exists():
        return "failing"
    return "ok"
