"""The least that an authenticated DRF view costs, behind the product's own server, middleware and tokens."""

from collections.abc import Callable
from typing import Any

from django.db import connection
from django.http import HttpRequest, HttpResponseBase
from rest_framework import generics, serializers

from benchmarks.scale.models import FloorRow
from common.middleware import Handler


class RowSerializer(serializers.ModelSerializer):
    class Meta:
        model = FloorRow
        fields = "__all__"


class OneRow(generics.RetrieveAPIView):
    queryset = FloorRow.objects.all()
    serializer_class = RowSerializer
    filter_backends = []


class FiftyRows(generics.ListAPIView):
    queryset = FloorRow.objects.order_by("pk")[:50]
    serializer_class = RowSerializer
    filter_backends = []
    pagination_class = None


def count_queries(get_response: Handler) -> Handler:
    """Only where the request asks for it, which no timed one does."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if "HTTP_X_COUNT_QUERIES" not in request.META:
            return get_response(request)
        queries: list[str] = []

        def noted(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
            queries.append(sql)
            return execute(sql, *rest)

        with connection.execute_wrapper(noted):
            response = get_response(request)
        response["X-Queries"] = len(queries)
        return response

    return middleware
