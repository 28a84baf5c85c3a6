"""The belt store: what lies where, how it came and went, and whether it lies well."""

from typing import ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Site, SiteQuerySet
from common.tracking import Tracked
from drives.models import BeltSet, one_line
from measurements.models.people import person


class StoreLocation(models.Model):
    SITE_PATH: ClassVar = "site_id"

    site = models.ForeignKey(Site, models.PROTECT, related_name="store_locations", db_index=False)
    name = models.CharField(_("location"), max_length=80, validators=[one_line])

    objects = SiteQuerySet["StoreLocation"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="one_location_name")]

    def __str__(self) -> str:
        return self.name


class StockLot(Tracked):
    """Belts of one kind and maker that arrived together. `quantity` is the sum of its moves."""

    SITE_PATH: ClassVar = "location__site_id"

    location = models.ForeignKey(StoreLocation, models.PROTECT, related_name="lots")
    # As a drive's set values name them, so that any spelling finds the same stock.
    belt = models.CharField(max_length=60, db_index=True)
    family = models.CharField(max_length=40)
    maker = models.CharField(_("belt maker"), max_length=80, validators=[one_line])
    received_on = models.DateField(_("received on"))
    quantity = models.PositiveIntegerField(_("number of belts"))
    request_id = models.UUIDField(null=True, blank=True, unique=True, editable=False)

    objects = SiteQuerySet["StockLot"].as_manager()

    def __str__(self) -> str:
        return f"{self.belt}, {self.maker}"


class StockMove(models.Model):
    class Cause(models.TextChoices):
        RECEIVED = "received", _("Received")
        FITTED = "fitted", _("Fitted")
        RETURNED = "returned", _("Fitting voided")
        COUNTED = "counted", _("Counted")

    lot = models.ForeignKey(StockLot, models.PROTECT, related_name="moves")
    cause = models.CharField(max_length=10, choices=Cause)
    change = models.IntegerField()
    belt_set = models.ForeignKey(BeltSet, models.PROTECT, null=True, related_name="stock_moves")
    reason = models.TextField(blank=True)
    moved_at = models.DateTimeField(default=timezone.now)
    moved_by = person()

    def __str__(self) -> str:
        return f"{self.change:+d}"


class StoreInspection(models.Model):
    SITE_PATH: ClassVar = "location__site_id"

    location = models.ForeignKey(StoreLocation, models.PROTECT, related_name="inspections")
    inspected_at = models.DateTimeField(default=timezone.now)
    inspected_by = person()
    # By item: the value, the limit that judged it, and the result.
    items = models.JSONField()
    passed = models.BooleanField()
    request_id = models.UUIDField(null=True, blank=True, unique=True, editable=False)
    notes = models.TextField(blank=True)

    objects = SiteQuerySet["StoreInspection"].as_manager()

    def __str__(self) -> str:
        return str(self.location)
