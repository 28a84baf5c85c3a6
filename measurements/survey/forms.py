from collections.abc import Iterator, Sequence
from typing import Any
from uuid import uuid4, uuid5

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts.models import Role, User
from common.errors import messages_by_field
from common.forms import Form
from drives.fields import fields_for
from drives.forms import site_field
from drives.models import Drive
from measurements.survey.questions import LABELS, Question
from measurements.survey.records import DIAMETERS, SURVEY_FIELDS

DIAMETER_KINDS = {
    "outside": _("Outside, as calipers give it"),
    "datum": _("Datum, as marked on the pulley"),
}
SWAPPED = _("The small pulley is not the motor's")


class SurveyForm(Form):
    """Takes every field of a survey, since a phone may send it long after. It shows those of `questions`."""

    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    diameter_kind = forms.ChoiceField(
        label=_("Which diameter?"),
        choices=DIAMETER_KINDS,
        initial="outside",
        required=False,
        widget=forms.RadioSelect,
    )
    swapped = forms.BooleanField(label=SWAPPED, required=False)

    def __init__(self, *args: Any, questions: Sequence[Question] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.questions = questions
        self.fields |= fields_for(Drive, SURVEY_FIELDS)
        for name in ("belt", "belt_count"):
            self.fields[name].required, self.fields[name].initial = False, None
        self._shown = {name: label for question in questions for name, label in question.labels.items()}
        for name, label in (LABELS | self._shown).items():
            self.fields[name].label = label

    def steps(self) -> Iterator[dict[str, Any]]:
        first_with_rim = next((question for question in self.questions if question.has_rim), None)
        for question in self.questions:
            names = list(question.labels)
            if question is first_with_rim:
                names.append("diameter_kind")
            if question.key == "pulley":
                names.append("swapped")
            yield {"question": question, "fields": [self[name] for name in names]}

    def clean(self) -> None:
        if not self.errors and not self._values():
            raise ValidationError(_("Enter at least one value."))

    def arguments(self) -> dict[str, Any]:
        """For `record_survey`."""
        values = self._values()
        by_outside = self.cleaned_data["diameter_kind"] == "outside"
        # Sending the form twice stores it once; going back and changing a value is a new entry.
        entry_id = uuid5(self.cleaned_data["token"], f"{values} {by_outside}")
        return {"values": values, "by_outside_diameter": by_outside, "id": entry_id}

    def show(self, error: ValidationError) -> None:
        for name, messages in messages_by_field(error).items():
            self.add_error(name if name in self._shown else None, ValidationError(messages))

    def _values(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        if data["swapped"]:
            driver, driven = DIAMETERS
            data[driver], data[driven] = data[driven], data[driver]
        return {name: data[name] for name in SURVEY_FIELDS if data[name] not in (None, "")}


class AddedDriveForm(Form):
    """Only what names the drive. Its survey follows on its own page."""

    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    machine_name = forms.CharField(
        label=_("Machine"),
        max_length=120,
        required=False,
        help_text=_("Left empty, it is named like the drive."),
    )
    area = forms.CharField(label=_("Area"), max_length=80, required=False)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for(Drive, ("code", "belt", "belt_count"))
        self.fields["code"].help_text = _("Your plant's name for this drive, such as F-101.")
        self.fields["belt"].help_text = _("Enter what is printed on its back, such as SPB 2500 or B75.")
        self.fields["site"] = site_field(user, Role.TECHNICIAN)
        self.order_fields(["code", "machine_name", "area", "site", "belt", "belt_count"])

    def arguments(self) -> dict[str, Any]:
        """For `add_drive_to_named_machine`."""
        data = self.cleaned_data
        values = {name: data[name] for name in ("code", "belt", "belt_count")}
        return {
            "site": data["site"],
            "name": data["machine_name"] or data["code"],
            "area": data["area"],
            "values": values,
            "id": uuid5(data["token"], str(values)),
        }
