from typing import ClassVar

from django.db import models

from accounts.models import SiteQuerySet, User
from common.tracking import Tracked, TrackingQuerySet
from drives.models import Drive, Machine
from measurements.models.people import person


class TagQuerySet(TrackingQuerySet["Tag"]):
    def visible_to(self, user: User | None) -> "TagQuerySet":
        site_ids = None if user is None else user.site_ids()
        if site_ids is None:
            return self.all()
        return self.filter(models.Q(drive__site__in=site_ids) | models.Q(machine__site__in=site_ids))


class Tag(Tracked):
    """A tag on a drive or a machine. One without a revision is bound by its UID alone."""

    uid = models.CharField(max_length=64)
    chip = models.CharField(max_length=40, blank=True)
    drive = models.ForeignKey(Drive, models.PROTECT, null=True, related_name="tags")
    machine = models.ForeignKey(Machine, models.PROTECT, null=True, related_name="tags")
    revision = models.PositiveIntegerField(null=True)
    written_at = models.DateTimeField()
    written_by = person()
    last_seen_at = models.DateTimeField(null=True)
    lost_at = models.DateTimeField(null=True)

    objects = TagQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["uid"], name="one_tag_per_uid"),
            models.CheckConstraint(
                condition=models.Q(drive=None, machine__isnull=False)
                | models.Q(drive__isnull=False, machine=None),
                name="tag_on_drive_or_machine",
            ),
        ]

    def __str__(self) -> str:
        return self.uid

    @property
    def target(self) -> Drive | Machine:
        target = self.drive or self.machine
        assert target is not None
        return target

    @property
    def is_stale(self) -> bool:
        if self.drive is None or self.revision is None:
            return False
        current = self.drive.revision
        return self.revision < current.number and self.revision not in current.label_numbers


class TagSpelling(models.Model):
    """The numbers that a reader may type for a tag; see `rfid.uids`."""

    tag = models.ForeignKey(Tag, models.CASCADE, related_name="spellings")
    key = models.CharField(max_length=64, db_index=True)
    is_cut = models.BooleanField()

    def __str__(self) -> str:
        return self.key


class Copy(models.Model):
    """A drive's label data, seen on a tag that is not registered for that drive."""

    SITE_PATH: ClassVar = "drive__site_id"

    drive = models.ForeignKey(Drive, models.PROTECT, related_name="label_copies", db_index=False)
    uid = models.CharField(max_length=64)
    revision = models.PositiveIntegerField()
    seen_at = models.DateTimeField()
    seen_by = person()

    objects = SiteQuerySet["Copy"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["drive", "uid"], name="one_copy_per_uid")]

    def __str__(self) -> str:
        return self.uid
