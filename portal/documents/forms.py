from typing import Any

from common.forms import Form
from portal.documents.sheet_layout import SECTIONS, stored_entries
from portal.documents.sheets import own_values
from portal.models import DataSheet


class DataSheetForm(Form):
    def __init__(self, *args: Any, sheet: DataSheet, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= {name: entry.form_field() for name, entry in stored_entries(sheet.kind).items()}
        self.initial |= own_values(sheet)
        self.sections = tuple(
            (title, tuple(entry.name for entry in entries), position > 0)
            for position, (title, entries) in enumerate(SECTIONS[sheet.kind])
        )
