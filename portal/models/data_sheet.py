from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import SiteQuerySet, User
from drives.models import Drive


class SheetKind(models.TextChoices):
    DRIVE = "drive", _("Drive data sheet")
    CONVEYOR = "conveyor", _("Conveyor data sheet")


class DataSheet(models.Model):
    """What a belt supplier asks about a drive, beyond what the calculation needs."""

    SITE_PATH: ClassVar = "drive__site_id"

    drive = models.OneToOneField(Drive, models.CASCADE, primary_key=True, related_name="data_sheet")
    kind = models.CharField(max_length=12, choices=SheetKind, default=SheetKind.DRIVE)
    # By the names in portal.documents.sheet_layout. The other kind's stay, so a change of kind loses nothing.
    values = models.JSONField(default=dict)
    updated_at = models.DateTimeField(null=True)
    updated_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)

    objects = SiteQuerySet["DataSheet"].as_manager()

    def __str__(self) -> str:
        return self.get_kind_display()
