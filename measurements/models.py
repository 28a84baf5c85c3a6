import uuid
from typing import Any, ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import SiteQuerySet, User
from drives.models import BeltSet, Drive, Revision


def _person() -> "models.ForeignKey[User | None, User | None]":
    return models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)


class Stage(models.TextChoices):
    AS_FOUND = "as_found", _("As found")
    AS_LEFT = "as_left", _("As left")


class Method(models.TextChoices):
    FREQUENCY = "frequency", _("Frequency")
    GAUGE = "gauge", _("Gauge")


class Verdict(models.TextChoices):
    OK = "ok", _("OK")
    LOW = "low", _("Too low")
    HIGH = "high", _("Too high")


class Reading(models.Model):
    """One measurement, with the revision and band that judged it. Only ever voided, never changed."""

    SITE_PATH: ClassVar = "drive__site_id"
    # In one visit both readings share a time, and "as_found" sorts before "as_left".
    ORDER: ClassVar = ("measured_at", "stage", "recorded_at")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    drive = models.ForeignKey(Drive, models.PROTECT, related_name="readings", db_index=False)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", db_index=False)
    measured_at = models.DateTimeField()
    recorded_at = models.DateTimeField(default=timezone.now)
    recorded_by = _person()
    stage = models.CharField(max_length=8, choices=Stage)
    method = models.CharField(max_length=16, choices=Method)
    values = models.JSONField()
    tension_n = models.FloatField(null=True)
    verdict = models.CharField(max_length=4, choices=Verdict)
    target_n = models.FloatField()
    band_low_n = models.FloatField()
    band_high_n = models.FloatField()
    notes = models.TextField(blank=True)
    voided_at = models.DateTimeField(null=True)
    voided_by = _person()
    void_reason = models.TextField(blank=True)

    objects = SiteQuerySet["Reading"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["drive", "measured_at"]), models.Index(fields=["measured_at"])]

    def __str__(self) -> str:
        return f"{self.get_stage_display()}: {self.get_verdict_display()}"


class CheckKind(models.TextChoices):
    RUN_IN = "run_in", _("Run-in check")
    FIRST_DAY = "first_day", _("First-day check")
    PERIODIC = "periodic", _("Periodic check")


class CheckStatus(models.TextChoices):
    OPEN = "open", _("Open")
    DONE = "done", _("Done")
    MISSED = "missed", _("Missed")
    CANCELLED = "cancelled", _("Cancelled")


class Check(models.Model):
    """A window in which a drive must be visited. `measurements.scheduling` derives these from the records."""

    SITE_PATH: ClassVar = "drive__site_id"

    drive = models.ForeignKey(Drive, models.PROTECT, related_name="checks")
    belt_set = models.ForeignKey(BeltSet, models.PROTECT, related_name="checks", db_index=False)
    kind = models.CharField(max_length=12, choices=CheckKind)
    sequence = models.PositiveIntegerField(default=1)
    anchor_at = models.DateTimeField()
    opens_at = models.DateTimeField()
    due_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=CheckStatus, default=CheckStatus.OPEN)
    closed_at = models.DateTimeField(null=True)
    reading = models.ForeignKey(Reading, models.PROTECT, null=True, related_name="+", db_index=False)
    # When a sweep must next look at this check, so that an idle sweep reads one index entry.
    notify_at = models.DateTimeField(null=True)

    objects = SiteQuerySet["Check"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["belt_set", "kind", "sequence"], name="one_check_per_turn")
        ]
        indexes = [
            models.Index(fields=["status", "due_at"]),
            models.Index(fields=["status", "opens_at"]),
            models.Index(fields=["notify_at"]),
        ]

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def state(self) -> str:
        """The status, with `open` told apart by the clock: upcoming, due or overdue."""
        if self.status != CheckStatus.OPEN:
            return self.status
        now = timezone.now()
        return "overdue" if now > self.due_at else "due" if now >= self.opens_at else "upcoming"

    @property
    def state_label(self) -> Any:
        labels = {"overdue": _("Overdue"), "due": _("Due"), "upcoming": _("Upcoming")}
        return labels.get(self.state) or self.get_status_display()


class AlertKind(models.TextChoices):
    LOW = "low_tension", _("Tension too low")
    HIGH = "high_tension", _("Tension too high")


class AlertStatus(models.TextChoices):
    OPEN = "open", _("Open")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    RESOLVED = "resolved", _("Resolved")


class Alert(models.Model):
    SITE_PATH: ClassVar = "drive__site_id"

    drive = models.ForeignKey(Drive, models.PROTECT, related_name="alerts")
    kind = models.CharField(max_length=16, choices=AlertKind)
    status = models.CharField(max_length=12, choices=AlertStatus, default=AlertStatus.OPEN)
    reading = models.ForeignKey(Reading, models.PROTECT, related_name="+", db_index=False)
    raised_at = models.DateTimeField()
    resolved_at = models.DateTimeField(null=True)

    objects = SiteQuerySet["Alert"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["drive", "kind"], condition=models.Q(resolved_at=None), name="one_open_alert"
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()


class MessageStatus(models.TextChoices):
    PENDING = "pending", _("Waiting")
    SENT = "sent", _("Sent")
    FAILED = "failed", _("Failed")
    WITHDRAWN = "withdrawn", _("No longer needed")


class Message(models.Model):
    """A row of the outbox."""

    SITE_PATH: ClassVar = "drive__site_id"

    occasion = models.CharField(max_length=120)
    recipient = models.ForeignKey(User, models.PROTECT, related_name="messages")
    drive = models.ForeignKey(Drive, models.PROTECT, null=True, related_name="+", db_index=False)
    due_check = models.ForeignKey(Check, models.PROTECT, null=True, related_name="messages")
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="messages")
    subject = models.TextField()
    text = models.TextField()
    html = models.TextField()
    message_id = models.UUIDField(default=uuid.uuid4)
    created_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=10, choices=MessageStatus, default=MessageStatus.PENDING)
    # Also the lease: a sender claims a row by moving this into the future.
    next_attempt_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True)

    objects = SiteQuerySet["Message"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["occasion", "recipient"], name="one_message_per_occasion")
        ]
        indexes = [models.Index(fields=["status", "next_attempt_at"])]

    def __str__(self) -> str:
        return self.subject
