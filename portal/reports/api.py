"""The reports as JSON and PDF. In JSON they are English and metric, and a key is its heading in snake case."""

from datetime import date, datetime
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import translation
from django.utils.text import slugify
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from accounts.access import user_of
from common.api_files import FileView
from common.pagination import Cursor
from common.pdf import pdf_response
from drives.models import Drive, Machine
from drives.viewsets import validated
from portal.documents.frame import paper_for
from portal.reports.description import Field, Figure, Marked, Report, ReportTable, Value
from portal.reports.filters import PeriodFilter
from portal.reports.pdf import report_pdf
from portal.reports.record import record_report
from portal.reports.views import REPORTS

_PERIOD = [OpenApiParameter(name, OpenApiTypes.DATE) for name in ("since", "until")]
_PLACE = [OpenApiParameter("site", OpenApiTypes.INT), OpenApiParameter("area", OpenApiTypes.STR)]


class PagingSerializer(serializers.Serializer):
    limit = serializers.IntegerField(min_value=1, default=Cursor.max_page_size)
    offset = serializers.IntegerField(min_value=0, max_value=10**9, default=0)


class RowsSerializer(serializers.Serializer):
    results = serializers.ListField(child=serializers.DictField())
    next = serializers.URLField(allow_null=True)


class ReportSerializer(serializers.Serializer):
    title = serializers.CharField()
    scope = serializers.CharField(help_text="The place and the period, in words.")
    figures = serializers.DictField(child=serializers.FloatField(allow_null=True))
    tables = serializers.DictField(child=RowsSerializer(), help_text="Each with its first rows.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="How it is counted.")


class ReportNameSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    question = serializers.CharField()


class ReportListSerializer(serializers.Serializer):
    results = ReportNameSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class ReportListView(APIView):
    @extend_schema(operation_id="reports_list", responses=ReportListSerializer)
    def get(self, request: Request) -> Response:
        """The reports on the whole plant."""
        listed = [
            {"name": name, "title": kind.title, "question": kind.question} for name, kind in REPORTS.items()
        ]
        return Response({"results": listed, "next": None})


def _views(subject: str, parameters: list[OpenApiParameter]) -> tuple[Any, Any, Any]:
    """A report, one of its tables and its PDF."""

    class Whole(APIView):
        @extend_schema(operation_id=f"{subject}_report", parameters=parameters, responses=ReportSerializer)
        def get(self, request: Request, **which: Any) -> Response:
            """Its figures, and the first rows of each table."""
            with translation.override("en"):
                report = _report(request, subject, **which)
                query = request.query_params.urlencode()
                tables = {
                    table.name: _rows(
                        table, request.build_absolute_uri(f"{table.name}/?{query}"), 0, table.limit
                    )
                    for table in report.tables
                }
                figures = {_key(figure): figure.value for figure in report.figures}
                words = {
                    "title": str(report.title),
                    "scope": report.scope,
                    "notes": list(map(str, report.notes)),
                }
            return Response({**words, "figures": figures, "tables": tables})

    class Rows(APIView):
        @extend_schema(
            operation_id=f"{subject}_report_table",
            parameters=[*parameters, PagingSerializer],
            responses=RowsSerializer,
        )
        def get(self, request: Request, table: str, **which: Any) -> Response:
            """All rows of one table, page by page."""
            paging = validated(PagingSerializer(data=request.query_params))
            with translation.override("en"):
                tables = {each.name: each for each in _report(request, subject, **which).tables}
                if table not in tables:
                    raise exceptions.NotFound(f"This report's tables are: {', '.join(tables) or 'none'}.")
                limit = min(paging["limit"], Cursor.max_page_size)
                return Response(_rows(tables[table], request.build_absolute_uri(), paging["offset"], limit))

    class Pdf(FileView):
        @extend_schema(
            operation_id=f"{subject}_report_pdf",
            parameters=parameters,
            responses={(200, "application/pdf"): OpenApiTypes.BINARY},
        )
        def get(self, request: Request, **which: Any) -> Any:
            """As the portal prints it."""
            report = _report(request, subject, **which)
            return pdf_response(report_pdf(report, paper_for(request), user_of(request)), report.title)

    return Whole.as_view(), Rows.as_view(), Pdf.as_view()


PLANT_VIEWS = _views("plant", [*_PLACE, *_PERIOD])
DRIVE_VIEWS, MACHINE_VIEWS = _views("drive", _PERIOD), _views("machine", _PERIOD)


def _report(request: Request, subject: str, name: str = "", pk: int = 0) -> Report:
    user = user_of(request)
    if subject == "plant":
        if name not in REPORTS:
            raise exceptions.NotFound(f"The reports are: {', '.join(REPORTS)}.")
        filters = REPORTS[name].filters(request)
        _require_valid(filters)
        return REPORTS[name].build(filters)
    drive = get_object_or_404(Drive.objects.visible_to(user), pk=pk) if subject == "drive" else None
    machine = drive.machine if drive else get_object_or_404(Machine.objects.visible_to(user), pk=pk)
    period = PeriodFilter(request.query_params)
    _require_valid(period)
    return record_report(user=user, machine=machine, drive=drive, period=period)


def _require_valid(filters: PeriodFilter) -> None:
    if not filters.is_valid():
        raise exceptions.ValidationError(
            {name: list(map(str, faults)) for name, faults in filters.errors.items()}
        )


def _rows(table: ReportTable, address: str, offset: int, limit: int) -> dict[str, Any]:
    items, keys = list(table.source[offset : offset + limit + 1]), [_key(field) for field in table.fields]
    return {
        "results": [
            dict(zip(keys, map(_plain, table.values_of(item)), strict=True)) for item in items[:limit]
        ],
        "next": replace_query_param(address, "offset", offset + limit) if items[limit:] else None,
    }


def _key(named: Field | Figure) -> str:
    return slugify(named.label).replace("-", "_") + named.unit


def _plain(value: Value) -> Any:
    if isinstance(value, Marked):
        return value.text
    return value.isoformat() if isinstance(value, datetime | date) else value
