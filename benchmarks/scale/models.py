from typing import Self

from django.db import models
from django.utils import timezone


class FloorRow(models.Model):
    """Twenty plain columns, with no index but the key."""

    code = models.CharField(max_length=64)
    name = models.CharField(max_length=120)
    area = models.CharField(max_length=80)
    belt = models.CharField(max_length=60)
    maker = models.CharField(max_length=80)
    notes = models.TextField()
    belt_count = models.IntegerField()
    rib_count = models.IntegerField()
    revision = models.IntegerField()
    power_kw = models.FloatField()
    driver_rpm = models.FloatField()
    service_factor = models.FloatField()
    driver_diameter_mm = models.FloatField()
    driven_diameter_mm = models.FloatField()
    span_mm = models.FloatField()
    tension_n = models.FloatField()
    frequency_hz = models.FloatField()
    in_service = models.BooleanField()
    fitted_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.code

    @classmethod
    def numbered(cls, number: int) -> Self:
        texts = (f"F-{number}", f"Fan {number}", "Kiln", "SPB 4000", "Any maker", "")
        numbers = (8, 1, 1, 132.0, 1485.0, 1.3, 280.0, 500.0, 1378.6, 602.4, 20.2)
        return cls(None, *texts, *numbers, True, timezone.now())
