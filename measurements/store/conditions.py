"""Inspecting a store location against the storage conditions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.access import require_role
from accounts.models import Role, User
from common import retries
from drives.engineering import storage
from drives.engineering.belts import profile_of
from drives.engineering.drive_setup import identify_or_keep
from drives.units import quantity_text
from measurements.methods.scale import checked
from measurements.models.store import StoreInspection, StoreLocation


@dataclass(frozen=True)
class Condition:
    label: Any
    # The wording of the limit; empty for a question of yes or no.
    rule: Any = ""
    plausible: tuple[float, float] = (0, 100_000)


CONDITIONS = {
    "temperature_c": Condition(_("Temperature"), _("At most %(limit)s"), (-60, 100)),
    "humidity_pct": Condition(_("Relative humidity"), _("Below %(limit)s"), (0, 100)),
    "heat_distance_mm": Condition(_("Distance from heat sources"), _("At least %(limit)s")),
    "stack_height_mm": Condition(_("Highest stack"), _("At most %(limit)s")),
    "hanger_diameter_mm": Condition(_("Thinnest hanger"), _("At least %(limit)s")),
    "away_from_light": Condition(_("Out of sunlight and strong lamps?")),
    "away_from_ozone": Condition(_("No ozone source, such as fluorescent tubes or high voltage?")),
    "away_from_chemicals": Condition(_("Dry, and away from solvents, fuels, lubricants and acids?")),
}


def limits_for(location: StoreLocation) -> dict[str, float | None]:
    """The hanger's follows the tallest profile kept there, and is unknown where there is none."""
    kept = location.lots.filter(quantity__gt=0).values_list("belt", "family").distinct()
    tallest_mm = max(
        (profile_of(identify_or_keep(belt, family)[0]).height_mm or 0 for belt, family in kept), default=0
    )
    return {
        "temperature_c": storage.WARMEST_C,
        "humidity_pct": storage.HUMIDITY_BELOW_PCT,
        "heat_distance_mm": storage.LEAST_HEAT_DISTANCE_MM,
        "stack_height_mm": storage.HIGHEST_STACK_MM,
        "hanger_diameter_mm": storage.HANGER_TO_PROFILE_HEIGHT * tallest_mm or None,
    }


def rule_text(name: str, limit: float | None) -> str:
    if limit is None:
        return gettext("No limit is known for the belts kept here.") if CONDITIONS[name].rule else ""
    return str(CONDITIONS[name].rule) % {"limit": quantity_text(limit, name)}


def inspect_location(
    *,
    actor: User | None,
    location: StoreLocation,
    answers: Mapping[str, Any],
    notes: str = "",
    request_id: UUID | None = None,
) -> StoreInspection:
    """What is left out does not apply, such as a stack's height where all belts hang."""
    require_role(actor, Role.TECHNICIAN, location.site_id)
    limits, items = limits_for(location), {}
    for name, condition in CONDITIONS.items():
        if (value := answers.get(name)) is not None:
            if condition.rule:
                checked(value, name, condition.plausible)
            items[name] = {
                "value": value,
                "limit": limits.get(name),
                "result": _result(name, value, limits.get(name)),
            }
    if not items:
        raise ValidationError(gettext("Enter at least one item."))
    passed = all(item["result"] != "failed" for item in items.values())
    earlier = StoreInspection.objects.filter(request_id=request_id).first() if request_id else None
    content = location.pk, items, notes
    if stored := retries.stored_before(
        earlier, lambda each: (each.location_id, each.items, each.notes) == content
    ):
        return stored
    inspection = StoreInspection(
        location=location, inspected_by=actor, items=items, passed=passed, notes=notes, request_id=request_id
    )
    retries.insert(inspection)
    return inspection


def described(inspection: StoreInspection) -> list[dict[str, Any]]:
    rows = []
    for name, condition in CONDITIONS.items():
        if item := inspection.items.get(name):
            answer = gettext("Yes") if item["value"] else gettext("No")
            rule = rule_text(name, item["limit"])
            if item["result"] == "cold":
                rule = gettext("Cold does no harm here, but warm belts to %(limit)s before fitting them.") % {
                    "limit": quantity_text(storage.FITTING_TEMPERATURE_C, name)
                }
            value = quantity_text(item["value"], name) if condition.rule else answer
            rows.append({"label": condition.label, "value": value, "rule": rule, "result": item["result"]})
    return rows


def _result(name: str, value: Any, limit: float | None) -> str:
    if not CONDITIONS[name].rule:
        return "ok" if value else "failed"
    if limit is None:
        return "unjudged"
    if name == "temperature_c" and value < storage.COLDEST_C:
        return "cold"
    is_minimum = name in ("heat_distance_mm", "hanger_diameter_mm")
    holds = value >= limit if is_minimum else value < limit if name == "humidity_pct" else value <= limit
    return "ok" if holds else "failed"
