"""What each checklist asks, and how it is put into words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from drives.engineering.installation import MAX_SHAFT_DEVIATION_DEG, allowed_offset_mm
from drives.models import Drive, Revision
from drives.units import quantity_text
from measurements.models import ChecklistKind


@dataclass(frozen=True)
class Item:
    name: str
    label: Any
    # Questions need an answer for a checklist to be complete; measurements and bushes do not.
    form: Literal["question", "measurement", "bush"] = "question"

    @property
    def size_name(self) -> str:
        """The answer that holds a bush item's size."""
        return self.name.removesuffix("_torqued")


ITEMS = {
    item.name: item
    for item in (
        Item("locked_out", _("Machine locked out and unable to move")),
        Item("grooves_sound", _("Pulley grooves or teeth show no wear or damage")),
        Item("whole_set", _("Belts are one whole set from one maker")),
        Item("fitted_without_force", _("Belts went on by hand, without levering")),
        Item("belts_sound", _("Belts show no cracks, glazing or fraying")),
        Item("free_of_oil", _("Belts and pulleys are free of oil and chemicals")),
        Item("guard_clear", _("Guard is on, and nothing touches the belts")),
        Item("driver_bush_torqued", _("Motor pulley's bush tightened to its torque"), "bush"),
        Item("driven_bush_torqued", _("Driven pulley's bush tightened to its torque"), "bush"),
        Item("shaft_deviation_deg", _("Angle between the shafts"), "measurement"),
        Item("driver_offset_mm", _("Motor pulley's offset"), "measurement"),
        Item("driven_offset_mm", _("Driven pulley's offset"), "measurement"),
    )
}
_NOT_ASKED = {
    ChecklistKind.FITTING.value: ("belts_sound", "free_of_oil"),
    ChecklistKind.INSPECTION.value: ("fitted_without_force",),
}


def items_of(kind: str) -> list[Item]:
    if kind == ChecklistKind.BUSH_RECHECK:
        return [item for item in ITEMS.values() if item.form == "bush" or item.name == "locked_out"]
    return [item for item in ITEMS.values() if item.name not in _NOT_ASKED[kind]]


def limit_of(item: Item, revision: Revision) -> float | None:
    """The most that a measurement may be on this drive."""
    if item.name == "shaft_deviation_deg":
        return MAX_SHAFT_DEVIATION_DEG
    diameter_mm = revision.set_values.get(item.name.replace("offset", "diameter"))
    # The table is for grooved pulleys.
    if diameter_mm is None or revision.inputs.get("driver_teeth") or revision.inputs.get("driven_teeth"):
        return None
    offset_mm = allowed_offset_mm(diameter_mm)
    # Down to the hundredth that is shown, so that the limit on the page is the one that judges.
    return None if offset_mm is None else math.floor(round(offset_mm * 100, 6)) / 100


def limit_text(name: str, limit: float | None) -> str:
    if limit is None:
        return gettext("no limit is listed for this pulley, so ask its maker")
    return gettext("at most %(limit)s") % {"limit": quantity_text(limit, name, "down")}


def bush_text(bush: Mapping[str, Any]) -> str:
    """The wrench stays in mm for everyone: it is a metric tool."""
    text = gettext("TB %(size)s: %(torque)s, %(wrench_mm)s mm wrench, %(screws)s screws")
    return text % {**bush, "torque": quantity_text(bush["torque_nm"], "_nm")}


def pulley_text(name: str) -> str:
    return gettext("Motor pulley") if name.startswith("driver") else gettext("Driven pulley")


def last_bushes(drive: Drive) -> dict[str, dict[str, Any]]:
    """The bushes that the drive's newest checklist names, by item."""
    checklists = drive.checklists.filter(voided_at=None).exclude(kind=ChecklistKind.BUSH_RECHECK)
    newest = checklists.order_by("performed_at", "recorded_at").last()
    return {item["name"]: item["bush"] for item in newest.items if item["bush"]} if newest else {}


def checklist_lines(drive: Drive) -> list[str]:
    """The fitting checklist as sentences, with this drive's limits."""
    bushes = last_bushes(drive)
    lines = []
    for item in items_of(ChecklistKind.FITTING):
        if item.form == "measurement":
            lines.append(f"{item.label}: {limit_text(item.name, limit_of(item, drive.revision))}.")
        elif item.name in bushes:
            lines.append(f"{item.label} ({bush_text(bushes[item.name])}).")
        elif item.form == "bush":
            lines.append(gettext("%(item)s, if it has a taper bush.") % {"item": item.label})
        else:
            lines.append(f"{item.label}.")
    return lines
