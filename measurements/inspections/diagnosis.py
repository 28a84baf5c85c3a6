"""A symptom's causes, with those first that the drive's own data supports."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from drives.engineering.troubleshooting import CAUSES, SYMPTOMS, longest_usual_centres_mm
from drives.models import BeltSet, Drive, LoadClass, RemovalReason
from drives.units import quantity_text
from drives.wording import warning_lines
from measurements.inspections.presentation import shown_item
from measurements.methods import TENSION_METHODS
from measurements.models import Method, Outcome, Reading, Verdict

# The causes that a fact supports, and the fact in words.
Evidence = tuple[tuple[str, ...], str]

CHECKLISTS_CONSULTED = 50
_BY_WARNING = {
    "pulley_below_minimum": ("small_pulley",),
    "temperature_high": ("heat",),
    "temperature_low": ("cold",),
    "oil": ("contamination",),
    "outside_idler": ("outside_idler",),
    "overloaded": ("overloaded",),
    "under_belted": ("overloaded",),
    "tension_above_table": ("overloaded",),
    "shaft_load": ("high_tension",),
}
_BY_FAILED_ITEM = {
    "grooves_sound": ("worn_grooves",),
    "whole_set": ("mixed_age", "mixed_makers"),
    "fitted_without_force": ("forced_on",),
    "free_of_oil": ("contamination",),
    "guard_clear": ("rubbing", "foreign_matter"),
    "shaft_deviation_deg": ("misaligned",),
    "driver_offset_mm": ("misaligned",),
    "driven_offset_mm": ("misaligned",),
}
# New belts put these right; the others stand until a later checklist passes them.
_ITEMS_OF_THE_SET = ("whole_set", "fitted_without_force")


@dataclass(frozen=True)
class RankedCause:
    cause: str
    title: str
    remedy: str
    evidence: list[str]


def evidence_for(drive: Drive) -> list[Evidence]:
    """Only what still holds: the newest word on each point, and nothing void."""
    belt_sets = list(drive.belt_sets.order_by("-fitted_at")[:2])
    # The newest set counts even when it is off: a snapped belt is examined on the bench.
    fitted_at = belt_sets[0].fitted_at if belt_sets else None
    return [
        *_from_readings(drive, fitted_at),
        *_from_checklists(drive, fitted_at),
        *_from_belt_sets(drive, belt_sets),
        *_from_design(drive),
    ]


def ranked_causes(symptom: str, evidence: list[Evidence]) -> list[RankedCause]:
    ranked = [
        RankedCause(
            cause,
            _(CAUSES[cause].title),
            _(CAUSES[cause].remedy),
            [text for causes, text in evidence if cause in causes],
        )
        for cause in SYMPTOMS[symptom].causes
    ]
    return sorted(ranked, key=lambda cause: -len(cause.evidence))


def _day(drive: Drive, moment: datetime) -> str:
    return date_format(moment.astimezone(drive.site.zone), "j M Y")


def _from_readings(drive: Drive, fitted_at: datetime | None) -> Iterator[Evidence]:
    readings = drive.readings.filter(voided_at=None).order_by(*Reading.ORDER)
    if fitted_at:
        readings = readings.filter(measured_at__gte=fitted_at)
    tension, slip = (
        readings.filter(method__in=TENSION_METHODS).last(),
        readings.filter(method=Method.SLIP).last(),
    )
    if tension and tension.verdict != Verdict.OK:
        facts = {"day": _day(drive, tension.measured_at)}
        if tension.verdict == Verdict.LOW:
            yield ("low_tension", "slip"), _("The newest tension reading, on %(day)s, was too low.") % facts
        else:
            yield ("high_tension",), _("The newest tension reading, on %(day)s, was too high.") % facts
    if slip and slip.verdict != Verdict.OK:
        text = _("The newest slip reading, on %(day)s, was over 1 %%.") % {
            "day": _day(drive, slip.measured_at)
        }
        if tension is None or tension.verdict == Verdict.LOW:
            yield ("slip", "low_tension"), text
        elif tension.measured_at <= slip.measured_at:
            # Belts that slip although they are tight carry too much.
            yield ("slip", "overloaded"), " ".join((text, _("The tension before it was not too low.")))
        else:
            yield ("slip",), text


def _from_checklists(drive: Drive, fitted_at: datetime | None) -> Iterator[Evidence]:
    waiting = dict(_BY_FAILED_ITEM)
    checklists = drive.checklists.filter(voided_at=None).order_by("-performed_at", "-recorded_at")
    for checklist in checklists[:CHECKLISTS_CONSULTED]:
        for item in checklist.items:
            if item["value"] is None or not (causes := waiting.pop(item["name"], None)):
                continue
            replaced = item["name"] in _ITEMS_OF_THE_SET and fitted_at and checklist.performed_at < fitted_at
            if item["verdict"] == Outcome.FAILED and not replaced:
                shown, day = shown_item(item), _day(drive, checklist.performed_at)
                text = _("Failed on the checklist of %(day)s: “%(item)s” (%(detail)s).")
                yield causes, text % {"day": day, "item": shown.label, "detail": shown.detail}


def _from_belt_sets(drive: Drive, belt_sets: list[BeltSet]) -> Iterator[Evidence]:
    if belt_sets and belt_sets[0].used:
        day = _day(drive, belt_sets[0].fitted_at)
        yield ("mixed_age",), _("Used belts were fitted on %(day)s.") % {"day": day}
    for belt_set in belt_sets:
        if belt_set.removed_at and belt_set.removal_reason == RemovalReason.CONTAMINATED:
            day = _day(drive, belt_set.removed_at)
            yield (
                ("contamination",),
                _("Belts came off on %(day)s because of oil or chemicals.") % {"day": day},
            )


def _from_design(drive: Drive) -> Iterator[Evidence]:
    values = drive.revision.set_values
    for warning in warning_lines(values):
        if warning.code in _BY_WARNING:
            yield _BY_WARNING[warning.code], warning.text
    if drive.load_class in (LoadClass.HEAVY, LoadClass.VERY_HEAVY):
        text = _("The drive's load class is “%(load)s”.") % {"load": drive.get_load_class_display()}
        yield ("shock_load", "vibration"), text
    if drive.high_starting_torque:
        yield ("starting_torque",), _("The starting torque is above 1.8 times the rated torque.")
    centres_mm = values["centre_distance_mm"]
    diameters_mm = values["driver_diameter_mm"], values["driven_diameter_mm"]
    if (
        centres_mm
        and all(diameters_mm)
        and centres_mm > (usual_mm := longest_usual_centres_mm(*diameters_mm))
    ):
        text = _("The centre distance is %(centres)s; up to %(usual)s is usual for these pulleys.")
        lengths = {"centres": quantity_text(centres_mm, "_mm"), "usual": quantity_text(usual_mm, "_mm")}
        yield ("long_centres", "vibration"), text % lengths
