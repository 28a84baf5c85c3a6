from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import SiteQuerySet
from drives.models import Drive
from measurements.models.people import person
from measurements.models.readings import Reading
from measurements.models.work_orders import WithWorkOrder


class AlertKind(models.TextChoices):
    LOW = "low_tension", _("Tension too low")
    HIGH = "high_tension", _("Tension too high")
    SLIP_WARNING = "slip_warning", _("Slip too high")
    SLIP_CRITICAL = "slip_critical", _("Slip critical")


class AlertStatus(models.TextChoices):
    OPEN = "open", _("Open")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    RESOLVED = "resolved", _("Resolved")


class Alert(WithWorkOrder):
    SITE_PATH: ClassVar = "drive__site_id"
    UNTRACKED: ClassVar = ("notify_at", "escalate_at")

    drive = models.ForeignKey(Drive, models.PROTECT, related_name="alerts")
    kind = models.CharField(max_length=16, choices=AlertKind)
    status = models.CharField(max_length=12, choices=AlertStatus, default=AlertStatus.OPEN)
    reading = models.ForeignKey(Reading, models.PROTECT, related_name="+", db_index=False)
    raised_at = models.DateTimeField()
    resolved_at = models.DateTimeField(null=True)
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = person()
    # When the planners are told again, unless somebody has acknowledged it.
    escalate_at = models.DateTimeField(null=True, db_index=True)
    # Set when other people may have become responsible, whom a sweep then tells.
    notify_at = models.DateTimeField(null=True, db_index=True)

    objects = SiteQuerySet["Alert"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["drive", "kind"], condition=models.Q(resolved_at=None), name="one_open_alert"
            )
        ]
        # Today's work lists the oldest open ones, without a walk through years of resolved ones.
        indexes = [models.Index(fields=["id"], condition=models.Q(resolved_at=None), name="open_alerts")]

    def __str__(self) -> str:
        return str(AlertKind(self.kind).label)
