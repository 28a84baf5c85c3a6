from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from drives.models import Drive
from measurements.files.content import FILE_TYPES, MAX_MEGABYTES
from measurements.files.presentation import recent_records, record_for, record_key, record_text
from measurements.files.records import MAX_CAPTION_LENGTH
from measurements.models.files import Record


class FileForm(Form):
    # A field of its own, as not every phone offers its camera when a PDF is allowed too.
    photo = forms.FileField(
        label=_("Take a photo"),
        required=False,
        widget=forms.FileInput({"accept": "image/*", "capture": "environment"}),
    )
    file = forms.FileField(
        label=_("Or choose a file"),
        required=False,
        widget=forms.FileInput({"accept": ",".join(kind.content_type for kind in FILE_TYPES)}),
    )
    caption = forms.CharField(label=_("Caption (optional)"), required=False, max_length=MAX_CAPTION_LENGTH)

    def __init__(self, *args: Any, drive: Drive, record: str) -> None:
        super().__init__(*args, initial={"record": record})
        records = recent_records(drive)
        chosen = record_for(drive, self.data.get("record", record))
        if chosen and chosen not in records:
            records.insert(0, chosen)
        self.records = {record_key(row): row for row in records}
        choices = [(key, record_text(row, drive)) for key, row in self.records.items()]
        self.fields["record"] = forms.ChoiceField(
            label=_("Belongs to"), required=False, choices=[("", _("The drive itself")), *choices]
        )
        self.fields["file"].help_text = _("JPEG, PNG, WebP or PDF, up to %d MB.") % MAX_MEGABYTES

    def clean_record(self) -> Record | None:
        return self.records.get(self.cleaned_data["record"])

    def clean(self) -> dict[str, Any]:
        if not (self.files.keys() & {"photo", "file"}):
            self.add_error("file", _("Take a photo or choose a file."))
        return self.cleaned_data


class SoundsForm(Form):
    keeps_sounds = forms.BooleanField(
        label=_("Keep the sound of plucks with their reading"),
        required=False,
        help_text=_(
            "A few seconds for each reading by microphone. They may hold voices, so tell the people first."
        ),
    )
