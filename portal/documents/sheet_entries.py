"""The sorts of entry on a data sheet: how each is checked, asked for and shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator, ProhibitNullCharactersValidator
from django.utils.translation import gettext as _

from drives.fields import QuantityField
from drives.models import Drive, one_line
from drives.units import number_text, quantity_text, unit_of


@dataclass(frozen=True)
class Entry:
    name: str
    label: Any

    def text(self, value: Any) -> str:
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        return value if isinstance(value, str) else quantity_text(value, self.name)

    @property
    def blank_hint(self) -> str:
        """What helps someone who fills in the blank by hand."""
        return str(unit_of(self.name).symbol)


@dataclass(frozen=True)
class FromDrive(Entry):
    """Shown from the drive's own record, and never stored on the sheet."""

    reader: Callable[[Drive], Any] | None = None

    def read(self, drive: Drive) -> Any:
        return self.reader(drive) if self.reader else getattr(drive, self.name)


class Stored(Entry):
    def checked(self, value: Any) -> Any:
        raise NotImplementedError

    def form_field(self) -> forms.Field:
        raise NotImplementedError


@dataclass(frozen=True)
class Number(Stored):
    most: float = 1_000_000
    whole: bool = False

    def checked(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= self.most:
            limits = {"least": number_text(0, self.name), "most": quantity_text(self.most, self.name, "down")}
            raise ValidationError(_("Enter a number from %(least)s to %(most)s.") % limits)
        if self.whole and value % 1:
            raise ValidationError(_("Enter a whole number."))
        return int(value) if self.whole else value

    def form_field(self) -> forms.Field:
        return QuantityField(self.name, whole=self.whole, label=self.label, required=False)


@dataclass(frozen=True)
class Text(Stored):
    example: Any = ""
    long: bool = False

    @property
    def max_length(self) -> int:
        return 4000 if self.long else 120

    def checked(self, value: Any) -> str:
        if not isinstance(value, str):
            raise ValidationError(_("Enter text."))
        MaxLengthValidator(self.max_length)(value)
        ProhibitNullCharactersValidator()(value)
        if any("\ud800" <= character <= "\udfff" for character in value):
            raise ValidationError(_("This text is not valid Unicode."))
        if not self.long:
            one_line(value)
        return value.strip()

    def form_field(self) -> forms.Field:
        widget = forms.Textarea(attrs={"rows": 4}) if self.long else forms.TextInput()
        return forms.CharField(
            label=self.label,
            help_text=self.example,
            max_length=self.max_length,
            required=False,
            widget=widget,
        )


@dataclass(frozen=True)
class Choice(Stored):
    options: Mapping[str, Any]

    def checked(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise ValidationError(_("Choose one of: %(options)s.") % {"options": ", ".join(self.options)})
        return value

    def text(self, value: Any) -> str:
        return str(self.options[value])

    @property
    def blank_hint(self) -> str:
        return " / ".join(str(label) for label in self.options.values())

    def form_field(self) -> forms.Field:
        choices = [("", _("Not given")), *self.options.items()]
        return forms.ChoiceField(label=self.label, choices=choices, required=False)
