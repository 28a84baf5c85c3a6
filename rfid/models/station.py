"""Reader stations, the labels they are asked to write, and the tags tapped on them."""

from datetime import timedelta

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from drives.models import Drive

SILENCE_MEANS_GONE = timedelta(seconds=30)


class Station(models.Model):
    """One run of `spanwise station`, which makes up the id."""

    id = models.UUIDField(primary_key=True)
    user = models.ForeignKey(User, models.CASCADE, related_name="stations")
    name = models.CharField(max_length=200)
    reader = models.CharField(max_length=200, blank=True)
    problem = models.CharField(max_length=20, blank=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @property
    def online(self) -> bool:
        return self.problem != "stopped" and timezone.now() - self.seen_at < SILENCE_MEANS_GONE


class WriteJob(models.Model):
    """Labels to write, tag after tag. A user has at most one job that is neither cancelled nor expired."""

    user = models.ForeignKey(User, models.CASCADE, related_name="write_jobs")
    station = models.ForeignKey(Station, models.SET_NULL, null=True, related_name="+")
    expires_at = models.DateTimeField()
    cancelled = models.BooleanField(default=False)
    # Raised to have the station offer again the tag that is lying on its reader.
    retries = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Job {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("station-job", args=[self.pk])

    def waiting(self) -> "models.QuerySet[WriteItem]":
        return self.items.filter(written=False, skipped=False).select_related("drive").order_by("pk")


class WriteItem(models.Model):
    job = models.ForeignKey(WriteJob, models.CASCADE, related_name="items")
    drive = models.ForeignKey(Drive, models.CASCADE, related_name="+")
    written = models.BooleanField(default=False)
    skipped = models.BooleanField(default=False)
    # Leave to overwrite is given for the one tag that was refused, not for whichever comes next.
    overwrite_uid = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"Drive {self.drive_id} in job {self.job_id}"


class WriteAttempt(models.Model):
    """One tag offered for one item. The station makes up the id, so a repeated request counts once."""

    id = models.UUIDField(primary_key=True)
    item = models.ForeignKey(WriteItem, models.CASCADE, related_name="attempts")
    uid = models.CharField(max_length=64)
    uri = models.TextField(blank=True)
    overwrite = models.BooleanField(default=False)
    started_at = models.DateTimeField(default=timezone.now)
    # Empty while the station is writing, then `written` or an error's code.
    outcome = models.CharField(max_length=20, blank=True)
    detail = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.uid}: {self.outcome}"


class Tap(models.Model):
    """A tag presented while no label was waiting, until one of the user's browser tabs takes it."""

    id = models.UUIDField(primary_key=True)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    title = models.TextField()
    url = models.TextField()
    tapped_at = models.DateTimeField(default=timezone.now)
    taken = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.title
