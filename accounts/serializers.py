"""Serializer fields that every app's API shares."""

from datetime import UTC, datetime
from typing import Any

from django.db.models import QuerySet
from django.utils.dateparse import parse_datetime
from rest_framework import serializers

from accounts.access import user_of


class VisibleRelation(serializers.PrimaryKeyRelatedField):
    """A row of another site is answered exactly like one that does not exist."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=1, max_value=2**63 - 1), **kwargs)

    def get_queryset(self) -> QuerySet:
        rows: Any = super().get_queryset()
        visible: QuerySet = rows.visible_to(user_of(self.context["request"]))
        return visible


class OffsetTimeField(serializers.DateTimeField):
    """A time without an offset could be hours wrong, which would move a check."""

    default_error_messages = {"naive": "Give the time with its offset, such as 2026-03-14T08:00:00+01:00."}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(default_timezone=UTC, **kwargs)

    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        written = parse_datetime(value) if isinstance(value, str) else value
        if written is None or written.tzinfo is None:
            self.fail("naive")
        return moment
