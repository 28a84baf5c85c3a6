"""The engineering package's notices, in the reader's language and units."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from drives.engineering import DriveError, Notice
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
