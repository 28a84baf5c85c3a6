from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.tracking import Tracked
from drives.models import one_line

# Django's URLValidator refuses a host with no domain, as many a plant's systems have.
web_link = RegexValidator(
    r"\Ahttps?://[^\s/?#@]+(?:[/?#]\S*)?\Z", _("Enter an address that starts with https:// or http://.")
)


class WithWorkOrder(Tracked):
    """Its job in the plant's main maintenance system, as that system wrote it back."""

    work_order = models.CharField(
        _("work order"), max_length=64, blank=True, db_default="", default="", validators=[one_line]
    )
    work_order_url = models.CharField(
        _("link to the work order"),
        max_length=1000,
        blank=True,
        db_default="",
        default="",
        validators=[web_link],
    )

    class Meta:
        abstract = True
