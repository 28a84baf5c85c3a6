import uuid
from typing import Any, ClassVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import SiteQuerySet
from drives.models import Drive
from measurements.models.voidable import Voidable


class ChecklistKind(models.TextChoices):
    FITTING = "fitting", _("Fitting checklist")
    INSPECTION = "inspection", _("Inspection checklist")
    BUSH_RECHECK = "bush_recheck", _("Taper bush re-check")


class Outcome(models.TextChoices):
    """The verdict on a checklist, or on one of its items."""

    PASSED = "passed", _("Passed")
    FAILED = "failed", _("Failed")
    INCOMPLETE = "incomplete", _("Incomplete")
    SKIPPED = "skipped", _("Not checked")
    NO_LIMIT = "no_limit", _("No limit known")

    @property
    def tone(self) -> str:
        return {"passed": "ok", "failed": "bad", "incomplete": "warn"}.get(self.value, "")


class DriveRecord(Voidable):
    """Something done at a drive."""

    SITE_PATH: ClassVar = "drive__site_id"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    performed_at = models.DateTimeField()
    recorded_at = models.DateTimeField(default=timezone.now)
    notes = models.TextField(blank=True)

    class Meta:
        abstract = True


class Checklist(DriveRecord):
    drive = models.ForeignKey(Drive, models.PROTECT, related_name="checklists", db_index=False)
    kind = models.CharField(max_length=12, choices=ChecklistKind)
    # Each with `name`, `value`, `limit`, `verdict` and `bush`, as they were judged then.
    items = models.JSONField()
    verdict = models.CharField(max_length=10, choices=Outcome)

    objects = SiteQuerySet["Checklist"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["drive", "performed_at"])]

    def __str__(self) -> str:
        return self.get_kind_display()

    def get_absolute_url(self) -> str:
        return reverse("checklist", args=[self.drive_id, self.pk])

    @property
    def bushes_worked_on(self) -> dict[str, dict[str, Any]]:
        """The answered taper bush items, by name. A size alone only says which bush is there."""
        return {item["name"]: item for item in self.items if item["bush"] and item["value"] is not None}


class Finding(DriveRecord):
    """A symptom, the cause that was found for it, and what was done."""

    drive = models.ForeignKey(Drive, models.PROTECT, related_name="findings", db_index=False)
    symptom = models.CharField(max_length=24)
    cause = models.CharField(max_length=24)
    action = models.TextField(blank=True)

    objects = SiteQuerySet["Finding"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["drive", "performed_at"])]

    def __str__(self) -> str:
        return f"{self.symptom}: {self.cause}"

    def get_absolute_url(self) -> str:
        return reverse("finding", args=[self.drive_id, self.pk])
