"""The engineering package's notices, in the reader's language and units."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from drives.engineering import DriveError
from drives.units import quantity_text


def notice_text(notice: Mapping[str, Any]) -> str:
    params = {
        name: value if isinstance(value, str) else quantity_text(value, name)
        for name, value in notice["params"].items()
    }
    return gettext(notice["template"]).format(**params)


@contextmanager
def as_field_error(field: str | None = None) -> Iterator[None]:
    try:
        yield
    except DriveError as error:
        raise ValidationError({field or error.field: notice_text(asdict(error.notice))}) from error
