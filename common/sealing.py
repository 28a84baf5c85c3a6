"""Secrets that must be used again, encrypted under the installation's key. A backup does not hold that key."""

import base64
from typing import TYPE_CHECKING, Any

from django.db import models
from django.utils.crypto import salted_hmac

if TYPE_CHECKING:
    from cryptography.fernet import Fernet

_MARK = "sealed:"


class Unreadable(str):
    """Empty, in place of a secret sealed under another key. Saving it keeps what was stored."""

    sealed: str


def seal(text: str) -> str:
    return _MARK + _cipher().encrypt(text.encode()).decode()


def unseal(stored: str) -> str:
    from cryptography.fernet import InvalidToken

    try:
        return _cipher().decrypt(stored.removeprefix(_MARK)).decode()
    except InvalidToken:
        unreadable = Unreadable()
        unreadable.sealed = stored
        return unreadable


class SealedField(models.TextField):
    """Plain in Python, sealed in the database. It cannot be searched."""

    def from_db_value(self, value: str | None, *_context: Any) -> str | None:
        return unseal(value) if value and value.startswith(_MARK) else value

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, Unreadable):
            return value.sealed
        return seal(value) if value else value


def _cipher() -> "Fernet":
    from cryptography.fernet import Fernet  # few requests need it

    key = salted_hmac("spanwise.sealing", "", algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))
