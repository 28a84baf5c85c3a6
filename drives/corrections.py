"""What today's rules make of a drive whose set values an earlier release worked out."""

from copy import copy
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from drives.engineering import RULES_VERSION, span_frequency_hz
from drives.engineering.warning_texts import warning
from drives.models import Drive, Revision
from drives.set_values import by_todays_rules, same_label_as, stored_warning
from drives.units import quantity_text

_LIMITS = ("light_limit_n", "shaft_limit_n")
_WAITING = stored_warning(warning("correction_waiting"))
LABELS = {
    "belt": _("Belt"),
    "span_mm": _("Span"),
    "mass_kg_per_m": _("Metre weight"),
    "initial_tension_n": _("Tension, new belts"),
    "service_tension_n": _("Tension in service"),
    "initial_frequency_hz": _("Frequency, new belts"),
    "service_frequency_hz": _("Frequency in service"),
    "light_limit_n": _("Lightly loaded: the band reaches up to"),
    "shaft_limit_n": _("Allowed shaft load: the band ends at"),
}


@dataclass(frozen=True)
class Correction:
    drive: Drive
    # By the names in LABELS, the value before and after.
    changes: dict[str, tuple[Any, Any]]
    # Why today's rules refuse the drive, which a planner must then edit.
    refusal: str = ""

    @property
    def lines(self) -> list[tuple[Any, str, str]]:
        return [
            (LABELS[name], _text(before, name), _text(after, name))
            for name, (before, after) in self.changes.items()
        ]


def correction_of(drive: Drive) -> Correction:
    try:
        corrected = _with(drive.revision, by_todays_rules(drive))
    except ValidationError as error:
        return Correction(drive, {}, " ".join(error.messages))
    before, after = _compared(drive.revision), _compared(corrected)
    return Correction(
        drive, {name: (before[name], after[name]) for name in LABELS if before[name] != after[name]}
    )


def refresh(drive: Drive) -> None:
    """Stores all that today's rules say, short of changing the label's data. The caller holds the lock."""
    revision, changes = drive.revision, correction_of(drive)
    drive.rules_version, drive.has_correction = RULES_VERSION, bool(changes.changes or changes.refusal)
    values = revision.set_values
    if not changes.refusal and set(changes.changes) <= set(_LIMITS):
        values = by_todays_rules(drive) | {name: values.get(name) for name in changes.changes}
    warnings = [each for each in values["warnings"] if each != _WAITING]
    revision.set_values = values | {"warnings": warnings + [_WAITING] * drive.has_correction}
    revision.same_label_as = same_label_as(revision)
    revision.save(update_fields=["set_values", "same_label_as"])
    drive.family = values["family"]
    drive.save(update_fields=["rules_version", "has_correction", "family"])


def _with(revision: Revision, set_values: dict[str, Any]) -> Revision:
    other = copy(revision)
    other.set_values = set_values
    return other


def _compared(revision: Revision) -> dict[str, Any]:
    """The label's data, and the frequencies that follow from it."""
    data = revision.label_data
    span = {name: data[name] for name in ("span_mm", "mass_kg_per_m")}
    for target in ("initial", "service"):
        tension_n = data[f"{target}_tension_n"]
        is_known = tension_n and all(span.values())
        data[f"{target}_frequency_hz"] = span_frequency_hz(tension_n=tension_n, **span) if is_known else None
    return data


def _text(value: Any, name: str) -> str:
    return value if isinstance(value, str) else quantity_text(value, name)
