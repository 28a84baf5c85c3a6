from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import Form, request_id_field
from drives.fields import QuantityField
from drives.forms import InputsForm
from measurements.forms import ReasonForm
from measurements.models.store import StoreLocation
from measurements.store.conditions import CONDITIONS, limits_for, rule_text


class ReceiptForm(Form):
    request_id = request_id_field()
    maker = forms.CharField(label=_("Belt maker"), max_length=80)
    quantity = QuantityField("", whole=True, label=_("Number of belts"))
    location = forms.CharField(
        label=_("Location"),
        max_length=80,
        help_text=_("A new name creates the location."),
        widget=forms.TextInput({"list": "locations"}),
    )
    received_on = forms.DateField(
        label=_("Received on"),
        required=False,
        help_text=_("Empty means today."),
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        of_a_drive = InputsForm().fields
        self.fields = {name: of_a_drive[name] for name in ("belt", "belt_family")} | self.fields


class CountForm(ReasonForm):
    quantity = QuantityField("", whole=True, label=_("Belts on the shelf"))
    field_order = ["quantity", "reason"]


class InspectionForm(Form):
    request_id = request_id_field()

    def __init__(self, *args: Any, location: StoreLocation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        limits = limits_for(location)
        for name, condition in CONDITIONS.items():
            shared = {"label": condition.label, "required": False}
            if condition.rule:
                help_text = rule_text(name, limits[name])
                self.fields[name] = QuantityField(
                    name, signed=name.endswith("_c"), help_text=help_text, **shared
                )
            else:
                choices = [("true", _("Yes")), ("false", _("No"))]
                self.fields[name] = forms.NullBooleanField(
                    widget=forms.RadioSelect(choices=choices), **shared
                )
        self.fields["notes"] = forms.CharField(
            label=_("Notes"), required=False, max_length=4000, widget=forms.Textarea({"rows": 2})
        )
