from datetime import datetime
from typing import Any
from uuid import uuid4, uuid5

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from config.forms import Form, LocalTimeField
from drives.fields import QuantityField, fields_for
from drives.models import BeltSet, RemovalReason
from measurements.methods import Scale
from measurements.models import Stage
from measurements.readings import Entry


class VisitForm(Form):
    """As found and as left, on one method's scale."""

    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    measured_at = LocalTimeField(label=_("Measured at"), required=False, help_text=_("Empty means now."))
    notes = forms.CharField(
        label=_("Notes"), required=False, max_length=4000, widget=forms.Textarea({"rows": 2})
    )

    def __init__(self, *args: Any, scale: Scale, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.scale = scale
        for stage in Stage:
            self.fields[stage.value] = QuantityField(scale.field, label=stage.label, required=False)

    def clean(self) -> None:
        for stage, values in self._values().items():
            try:
                self.scale.measure(values)
            except ValidationError as error:
                self.add_error(stage, ValidationError(error.messages))
        if not self.errors and not self._values():
            raise ValidationError(_("Enter the reading."))

    def entries(self) -> list[Entry]:
        data = self.cleaned_data
        return [
            Entry(
                # Sending the form twice stores it once; going back and changing a value is a new reading.
                id=uuid5(data["token"], f"{stage} {values}"),
                stage=stage,
                method=self.scale.method,
                values=values,
                measured_at=data["measured_at"],
                notes=data["notes"],
            )
            for stage, values in self._values().items()
        ]

    def _values(self) -> dict[str, dict[str, Any]]:
        entered = {stage: self.cleaned_data.get(stage) for stage in Stage.values}
        return {stage: {self.scale.field: value} for stage, value in entered.items() if value is not None}


def _removal_reason(label: Any) -> forms.Field:
    return forms.ChoiceField(
        label=label, choices=[("", _("Not known")), *RemovalReason.choices], required=False
    )


class FittingForm(Form):
    fitted_at = LocalTimeField(label=_("Fitted at"), required=False, help_text=_("Empty means now."))

    def __init__(self, *args: Any, replaces: BeltSet | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for(BeltSet, ("maker", "notes"))
        if replaces:
            self.fields["removal_reason"] = _removal_reason(_("Why did the old belts come off?"))
            self.initial["maker"] = replaces.maker
        self.order_fields(["fitted_at", "maker", "removal_reason"])


class BeltSetForm(Form):
    fitted_at = LocalTimeField(label=_("Fitted at"))
    removed_at = LocalTimeField(
        label=_("Taken off at"), required=False, help_text=_("Taking belts off cancels their open checks.")
    )
    removal_reason = _removal_reason(_("Why did they come off?"))

    def __init__(self, *args: Any, belt_set: BeltSet, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for(BeltSet, ("maker", "notes"))
        self.initial |= {name: getattr(belt_set, name) for name in self.fields}

    def changes(self) -> dict[str, Any]:
        """The form shows whole minutes, so a time that was left alone must keep its seconds."""
        return {
            name: value for name, value in self.cleaned_data.items() if value != _shown(self.initial[name])
        }


def _shown(value: Any) -> Any:
    return value.replace(second=0, microsecond=0) if isinstance(value, datetime) else value


class ReasonForm(Form):
    reason = forms.CharField(label=_("Reason"), max_length=1000, widget=forms.Textarea({"rows": 2}))
