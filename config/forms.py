"""What every form of the portal shares."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, QueryDict

from config.errors import messages_by_field

Result = TypeVar("Result")
# A title, the names of its fields, and whether it starts folded away.
Section = tuple[Any, tuple[str, ...], bool]


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class Form(forms.Form):
    initial: dict[str, Any]
    sections: tuple[Section, ...] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""

    def grouped(self) -> Iterator[dict[str, Any]]:
        for title, names, foldable in self.sections:
            fields = [self[name] for name in names if name in self.fields]
            in_use = any(field.errors or field.value() not in (None, "", False) for field in fields)
            if fields:
                yield {"title": title, "fields": fields, "foldable": foldable, "open": in_use}

    def attempt(self, write: Callable[[dict[str, Any]], Result]) -> Result | None:
        """Calls `write` with the cleaned data. What it refuses appears on the form, and None is returned."""
        if not self.is_valid():
            return None
        try:
            return write(dict(self.cleaned_data))
        except ValidationError as error:
            self.show(error)
            return None

    def show(self, error: ValidationError) -> None:
        for name, messages in messages_by_field(error).items():
            visible = name in self.fields and not self[name].is_hidden
            self.add_error(name if visible else None, ValidationError(messages))


class LocalTimeField(forms.DateTimeField):
    """A time of day in the active zone, which is the site's."""

    widget = forms.DateTimeInput(attrs={"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None
