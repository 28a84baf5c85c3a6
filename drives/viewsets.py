"""What every list of the API shares: it shows only the user's sites, whatever is asked."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from rest_framework import viewsets

from accounts.access import user_of
from drives.search import matching


class IdFilter(django_filters.Filter):
    """Compares the number alone. A choice filter would tell another site's ids from unused ones."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=0, max_value=2**31 - 1, **kwargs)


class SearchFilter(django_filters.CharFilter):
    def filter(self, rows: QuerySet, text: str) -> QuerySet:
        return matching(rows, text or "", self.field_name)


class VisibleViewSet(viewsets.ReadOnlyModelViewSet):
    lookup_value_regex = "[0-9]{1,10}"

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
