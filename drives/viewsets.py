"""What every list of the API shares: it shows only the user's sites, whatever is asked."""

import re
from datetime import datetime
from typing import Any

import django_filters
from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import exceptions, viewsets
from rest_framework.exceptions import NotFound
from rest_framework.filters import BaseFilterBackend

from accounts.access import user_of
from accounts.serializers import OffsetTimeField
from common.forms import UtcTimeField
from drives.search import matching


class IdFilter(django_filters.Filter):
    """Compares the number alone. A choice filter would tell another site's ids from unused ones."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=0, max_value=2**31 - 1, **kwargs)


class TimeFilter(django_filters.IsoDateTimeFilter):
    field_class = UtcTimeField


class SearchFilter(django_filters.CharFilter):
    def filter(self, rows: QuerySet, text: str) -> QuerySet:
        return matching(rows, text or "", self.field_name)


class ChangedSince(BaseFilterBackend):
    PARAMETER = "changed_since"

    def filter_queryset(self, request: Any, queryset: QuerySet, view: Any) -> QuerySet:
        if not (text := request.query_params.get(self.PARAMETER)):
            return queryset
        try:
            # In an address, a + that was not escaped arrives as a space.
            moment = OffsetTimeField().run_validation(re.sub(r"(T\S+) (?=[0-9]{2}:?[0-9]{2}$)", r"\1+", text))
        except exceptions.ValidationError as error:
            raise exceptions.ValidationError({self.PARAMETER: error.detail}) from None
        return queryset.filter(**{f"{view.changed_field}__gte": moment})

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        return [
            {
                "name": self.PARAMETER,
                "in": "query",
                "required": False,
                "description": "Only what was added or changed at this time or later.",
                "schema": {"type": "string", "format": "date-time"},
            }
        ]


class VisibleViewSet(viewsets.ReadOnlyModelViewSet):
    lookup_value_regex = "[0-9]{1,10}"
    filter_backends = (DjangoFilterBackend, ChangedSince)
    changed_field = "changed_at"

    def paginate_queryset(self, queryset: Any) -> Any:
        """The paginator puts a cursor's position into its query unchecked."""
        paginator: Any = self.paginator
        if paginator and (cursor := paginator.decode_cursor(self.request)) and cursor.position is not None:
            name = paginator.get_ordering(self.request, queryset, self)[0].lstrip("-")
            meta = queryset.model._meta
            field = meta.pk if name == "pk" else meta.get_field(name)
            try:
                ProhibitNullCharactersValidator()(cursor.position)
                position = field.to_python(cursor.position)
                field.run_validators(position)
                if isinstance(position, datetime) and position.utcoffset():
                    raise ValueError("Our cursors are in UTC.")
            except (ValidationError, ValueError, OverflowError) as error:
                raise NotFound(paginator.invalid_cursor_message) from error
        return super().paginate_queryset(queryset)

    def get_queryset(self) -> QuerySet:
        rows: Any = super().get_queryset()
        visible: QuerySet = (
            rows.none()
            if getattr(self, "swagger_fake_view", False)
            else rows.visible_to(user_of(self.request))
        )
        return visible


def validated(serializer: Any) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
