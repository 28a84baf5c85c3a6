from django.db import models

from accounts.models import User


def person() -> "models.ForeignKey[User | None, User | None]":
    """Who did something. Empty for the command line."""
    return models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
