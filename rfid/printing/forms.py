from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from drives.fields import QuantityField
from rfid.printing.formats import CHOICES
from rfid.printing.package import MAX_NOTE_LENGTH
from rfid.printing.zpl import RESOLUTIONS

LAYOUT_FIELDS = ("stock", "width_mm", "height_mm", "start", "offset_x_mm", "offset_y_mm")


_DPI = [(dpi, f"{dpi} dpi") for dpi in RESOLUTIONS]


class PrintForm(Form):
    stock = forms.ChoiceField(label=_("Label size"), choices=CHOICES)
    start = QuantityField(
        "start",
        whole=True,
        required=False,
        label=_("Start at position"),
        help_text=_("For a partly used sheet. Count along the rows from the top left."),
    )
    width_mm = QuantityField("width_mm", required=False, label=_("Width"))
    height_mm = QuantityField("height_mm", required=False, label=_("Height"))
    offset_x_mm = QuantityField(
        "offset_x_mm", signed=True, required=False, label=_("Move right"), help_text=_("Negative moves left.")
    )
    offset_y_mm = QuantityField(
        "offset_y_mm", signed=True, required=False, label=_("Move down"), help_text=_("Negative moves up.")
    )
    to = forms.CharField(
        label=_("The bureau's email address"), required=False, max_length=254, widget=forms.EmailInput
    )
    note = forms.CharField(
        label=_("Note"), required=False, max_length=MAX_NOTE_LENGTH, widget=forms.Textarea(attrs={"rows": 3})
    )

    dpi = forms.TypedChoiceField(label=_("Resolution"), choices=_DPI, coerce=int, required=False)
    encode = forms.BooleanField(label=_("Encode a UHF tag in each label"), required=False)

    sections = (
        (_("Custom size"), ("width_mm", "height_mm"), True),
        (_("Printer offset"), ("offset_x_mm", "offset_y_mm"), True),
    )


class PrinterForm(Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    host = forms.CharField(label=_("Host name or IP address"), max_length=253)
    port = forms.IntegerField(label=_("Port"), min_value=1, max_value=65535)
    dpi = forms.TypedChoiceField(label=_("Resolution"), choices=_DPI, coerce=int)
    encodes = forms.BooleanField(label=_("Encode a UHF tag in each label"), required=False)


class DesignForm(Form):
    address = forms.CharField(
        label=_("Address"),
        required=False,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text=_("Two short lines, such as the plant's name and a number to call."),
    )
    logo = forms.FileField(
        label=_("Logo"),
        required=False,
        widget=forms.FileInput(attrs={"accept": "image/png,image/jpeg"}),
        help_text=_("PNG or JPEG, up to 900 kB. Black on white prints best."),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    def __init__(self, *args: Any, has_logo: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not has_logo:
            del self.fields["remove_logo"]
