from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Site, SiteQuerySet
from drives.models import Drive


class LabelDesign(models.Model):
    """What a site prints in the free area of its labels."""

    SITE_PATH: ClassVar = "site_id"

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="label_design")
    address = models.TextField(_("address"), blank=True)
    logo_png = models.BinaryField(default=bytes, blank=True)

    objects = SiteQuerySet["LabelDesign"].as_manager()

    def __str__(self) -> str:
        return str(self.site)


class PrintedLabel(models.Model):
    """When a drive's label was last printed. A tag is in the register instead."""

    SITE_PATH: ClassVar = "drive__site_id"

    drive = models.OneToOneField(Drive, models.CASCADE, primary_key=True, related_name="printed_label")
    revision = models.PositiveIntegerField()
    printed_at = models.DateTimeField()

    objects = SiteQuerySet["PrintedLabel"].as_manager()

    def __str__(self) -> str:
        return str(self.drive)
