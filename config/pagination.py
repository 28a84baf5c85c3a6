from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from rest_framework.pagination import CursorPagination

PAGE_SIZE = 50


class Cursor(CursorPagination):
    """Pages without counting, so the last page of a long list costs what the first does."""

    page_size = PAGE_SIZE
    page_size_query_param = "limit"
    max_page_size = 500

    def get_ordering(self, request: Any, queryset: QuerySet, view: Any) -> tuple[str, ...]:
        return tuple(getattr(view, "ordering", ("pk",)))


def page_of(request: HttpRequest, rows: QuerySet) -> Page:
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
