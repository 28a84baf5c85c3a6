"""Finding drives by their warnings and by the data that they lack."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Q, TextField
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast
from django.db.models.lookups import Contains
from django.utils.translation import gettext_lazy as _

from drives.engineering.warning_texts import SERIOUS

OVERLOADED = ("under_belted", "overloaded")
WARNINGS: dict[str, tuple[Any, Iterable[str]]] = {
    "any": (_("Any warning"), ()),
    "serious": (_("A serious warning"), SERIOUS),
    "under_belted": (_("Under-belted"), OVERLOADED),
    "lightly_loaded": (_("Lightly loaded"), ("lightly_loaded",)),
    "small_pulley": (_("Pulley too small"), ("pulley_below_minimum", "pulley_too_small_for_motor")),
    "shaft_load": (_("Shaft load too high"), ("shaft_load",)),
}


def with_warning(codes: Iterable[str]) -> Q:
    """Any of these, or with none given any at all. SQLite cannot look into a JSON list, so this reads its text."""
    text = Cast(KeyTextTransform("warnings", "revision__set_values"), TextField())
    found = Q()
    for code in codes or ("code",):
        found |= Q(Contains(text, f'"{code}"'))
    return found


_NO_SIZE = Q(driver_diameter_mm=None, driver_teeth=None) | Q(driven_diameter_mm=None, driven_teeth=None)
GAPS = {
    "set_value": (_("No set value"), Q(has_set_value=False)),
    "belt": (_("Belt cannot be read"), with_warning(["belt_unread"])),
    "count": (_("Number of belts not known"), Q(count_is_assumed=True)),
    "pulleys": (_("A pulley is missing"), _NO_SIZE),
    "motor": (_("Motor data is missing"), Q(power_kw=None) | Q(driver_rpm=None)),
}
