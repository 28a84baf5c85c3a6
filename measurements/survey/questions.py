"""The survey's questions, in words. `drives.engineering.survey` decides which are open."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from drives.engineering import DriveError, DriveInputs
from drives.engineering.drive_setup import Setup, set_up
from drives.engineering.layout import lay_out
from drives.engineering.survey import open_questions
from drives.models import Drive

TITLES = {
    "belt": _("Which belt is on the drive?"),
    "maker": _("Does the machine's maker give a tension?"),
    "pulley": _("Measure the small pulley"),
    "teeth": _("Count the teeth of the motor's pulley"),
    "span": _("Measure the span"),
    "nameplate": _("Read the motor's nameplate"),
    "count": _("Count the belts"),
    "correction": _("Correct your entries"),
}
HELP = {
    "belt": _("Enter what is printed on its back, such as SPB 2500 or B75."),
    "maker": _(
        "Look on the guard, on the machine's plate or in its manual. Enter the value for belts in service."
    ),
    "pulley": _("For most V-belts, this alone gives the guideline tension."),
    "teeth": _("With the motor's power and speed, this gives the tension."),
    "span": _(
        "That is the free belt between the pulleys. It gives a frequency, and so does the other pulley."
    ),
    "nameplate": _("With its power and speed, the tension is calculated for this drive."),
    "count": _("The plant's list gave no number, so 1 is assumed. A calculated tension depends on it."),
    "correction": _("Leave empty what is right. After this shift, only a planner can change them."),
}
LABELS = {
    "belt": _("Belt"),
    "belt_count": _("Number of belts"),
    "tension_n": _("Tension per belt or rib"),
    "frequency_hz": _("Frequency"),
    "span_force_n": _("Force at span / 64"),
    "driver_diameter_mm": _("Motor pulley"),
    "driven_diameter_mm": _("Driven pulley"),
    "driver_teeth": _("Teeth of the motor pulley"),
    "driven_teeth": _("Teeth of the driven pulley"),
    "span_mm": _("Span"),
    "power_kw": _("Motor power"),
    "driver_rpm": _("Motor speed"),
}


@dataclass(frozen=True)
class Question:
    key: str
    # By the drive's field.
    labels: dict[str, Any]
    # Whether it asks for a diameter that calipers give larger than the catalogue means it.
    has_rim: bool = False

    @property
    def title(self) -> Any:
        return TITLES[self.key]

    @property
    def help(self) -> Any:
        return HELP[self.key]


def questions_for(drive: Drive) -> list[Question]:
    """The most useful first. Empty for a drive that lacks nothing."""
    questions = _about_the_data(drive)
    if drive.count_is_assumed and not drive.has_correction:
        # Before any calculation rests on it.
        keys = [question.key for question in questions]
        place = (
            0
            if drive.revision.set_values["basis"] == "calculated"
            else [*keys, "nameplate"].index("nameplate")
        )
        questions.insert(place, Question("count", {"belt_count": LABELS["belt_count"]}))
    return questions


def _about_the_data(drive: Drive) -> list[Question]:
    values = drive.revision.set_values
    if values["basis"] in ("calculated", "maker") and values["span_mm"]:
        return []
    try:
        setup = set_up(DriveInputs(**drive.inputs))
        layout = lay_out(setup, [])
    except DriveError:  # stored under an earlier release's rules, and now a planner's to correct
        return []
    keys = open_questions(setup, layout, values["basis"])
    return [_question(key, setup, has_span=layout.span_mm is not None) for key in keys]


def corrections_for(drive: Drive, fields: Collection[str]) -> list[Question]:
    labels = {name: label for name, label in LABELS.items() if name in fields}
    if not labels:
        return []
    return [Question("correction", labels, _has_rim(set_up(DriveInputs(**drive.inputs)), labels))]


def _question(key: str, setup: Setup, *, has_span: bool) -> Question:
    has_teeth = setup.profile.pitch_mm is not None
    labels: dict[str, Any] = {}
    if key == "pulley" and has_teeth:
        key, labels = "teeth", {"driver_teeth": LABELS["driver_teeth"]}
    elif key == "pulley":
        labels = {"driver_diameter_mm": _("Small pulley")}
    elif key == "span":
        labels = {} if has_span else {"span_mm": LABELS["span_mm"]}
        labels |= _other_pulley(setup, has_teeth=has_teeth, is_alternative=not has_span)
    elif key == "maker":
        names = ["tension_n", *(["frequency_hz"] if setup.mass_kg_per_m else []), "span_force_n"]
        labels = {name: LABELS[name] for name in names if getattr(setup.inputs, name) is None}
    elif key == "nameplate":
        labels = {
            name: LABELS[name] for name in ("power_kw", "driver_rpm") if getattr(setup.inputs, name) is None
        }
    else:
        labels = {"belt": LABELS["belt"]}
    return Question(key, labels, _has_rim(setup, labels))


def _has_rim(setup: Setup, names: Collection[str]) -> bool:
    return setup.profile.rim_mm > 0 and any(name.endswith("_diameter_mm") for name in names)


def _other_pulley(setup: Setup, *, has_teeth: bool, is_alternative: bool) -> dict[str, Any]:
    if setup.inputs.runs_over_idlers or (setup.driver_mm and setup.driven_mm):
        return {}
    end = "driver" if setup.driven_mm else "driven"
    if has_teeth:
        return {
            f"{end}_teeth": _("Or the other pulley's teeth") if is_alternative else LABELS[f"{end}_teeth"]
        }
    name = f"{end}_diameter_mm"
    return {name: _("Or the other pulley") if is_alternative else LABELS[name]}
