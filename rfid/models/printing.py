from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Site, SiteQuerySet


class LabelDesign(models.Model):
    """What a site prints in the free area of its labels."""

    SITE_PATH: ClassVar = "site_id"

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="label_design")
    address = models.TextField(_("address"), blank=True)
    logo_png = models.BinaryField(default=bytes, blank=True)

    objects = SiteQuerySet["LabelDesign"].as_manager()

    def __str__(self) -> str:
        return str(self.site)
