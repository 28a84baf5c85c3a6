from typing import ClassVar

from django.db import models
from django.utils import timezone

from accounts.models import SiteQuerySet
from drives.models import Drive
from measurements.models.people import person


class FollowUp(models.Model):
    """A drive whose set values, checks and alerts have yet to follow a change to many drives at once."""

    SITE_PATH: ClassVar = "drive__site_id"

    drive = models.ForeignKey(Drive, models.CASCADE, related_name="+")
    actor = person()
    # How many drives the change concerned, which gives its progress.
    total = models.PositiveIntegerField()
    ready_at = models.DateTimeField(default=timezone.now)
    has_moved = models.BooleanField(default=False)
    is_refitted = models.BooleanField(default=False)

    objects = SiteQuerySet["FollowUp"].as_manager()

    def __str__(self) -> str:
        return str(self.drive)
