"""The engineering package's notices, in the reader's language and units."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from drives.engineering import DriveError, Notice, parse_belt
from drives.models import Drive
from drives.units import quantity_text


def notice_text(notice: Mapping[str, Any]) -> str:
    params = {
        name: value if isinstance(value, str) else quantity_text(value, name)
        for name, value in notice["params"].items()
    }
    return gettext(notice["template"]).format(**params)


def worded(notice: Notice) -> str:
    return notice_text(vars(notice))


@contextmanager
def as_field_error(field: str | None = None) -> Iterator[None]:
    try:
        yield
    except DriveError as error:
        raise ValidationError({field or error.field: worded(error.notice)}) from error


def missing_text(set_values: Mapping[str, Any]) -> str:
    """Such as "Missing: motor power, motor speed." Empty for a drive that has a set value."""
    labels = [str(field_label(name)) for name in set_values.get("missing", ())]
    if set_values.get("missing") == ["belt"]:
        labels = [gettext("a belt that can be read")]
    return gettext("Missing: %(fields)s.") % {"fields": ", ".join(labels)} if labels else ""


def field_label(name: str) -> Any:
    field: Any = Drive._meta.get_field(name)
    return field.verbose_name


def kraftband_text(designation: str) -> str:
    """Some plants write 2-B75 for two belts, so a kraftband is named in words. Empty for any other belt."""
    try:
        belt = parse_belt(designation)
    except DriveError:
        return ""
    if not belt.is_kraftband:
        return ""
    wording = gettext("%(belt)s is one kraftband of %(ribs)d ribs, not %(ribs)d single belts.")
    return wording % {"belt": belt.designation, "ribs": belt.ribs}
