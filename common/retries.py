"""Records carry an id that their client made, so that a retry stores nothing twice."""

from collections.abc import Callable
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import IntegrityError, models
from django.utils.translation import gettext as _

Row = TypeVar("Row", bound=models.Model)


def stored_before(stored: Row | None, is_same: Callable[[Row], bool], field: str = "id") -> Row | None:
    """`stored` is the row that has the request's id. Answering another record with it would lose that one."""
    if stored is not None and not is_same(stored):
        raise _id_in_use(field)
    return stored


def insert(row: models.Model, field: str = "id") -> None:
    """Two first tries under one id can both find nothing stored, if they hold different locks."""
    try:
        row.save(force_insert=True)
    except IntegrityError:
        raise _id_in_use(field) from None


def _id_in_use(field: str) -> ValidationError:
    return ValidationError({field: _("A different record already has this id.")})
