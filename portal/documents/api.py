"""A drive's data sheet and its printouts, for other systems."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import user_of
from common.api_files import FileView
from common.pdf.paper import PAPERS
from drives.models import Drive
from drives.viewsets import validated
from portal.documents.sheets import drive_values, own_values, save_data_sheet, sheet_of
from portal.documents.views import job_card_response, sheet_response
from portal.models import DataSheet, SheetKind

_PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}
_PAPER = OpenApiParameter("paper", enum=list(PAPERS))


class DataSheetSerializer(serializers.Serializer):
    kind = serializers.CharField(required=False, help_text="`drive` or `conveyor`.")
    values = serializers.JSONField(required=False, help_text="An object. `null` clears a value.")
    from_drive = serializers.DictField(read_only=True)
    updated_at = serializers.DateTimeField(read_only=True, allow_null=True)

    def validate_values(self, values: Any) -> dict[str, Any]:
        if not isinstance(values, dict):
            raise serializers.ValidationError("Send an object of field names and values.")
        return values


def _drive(request: Request, pk: int) -> Drive:
    drives = Drive.objects.visible_to(user_of(request)).select_related("site", "machine", "revision")
    return get_object_or_404(drives, pk=pk)


def _answer(drive: Drive, sheet: DataSheet) -> Response:
    fields = {
        "kind": sheet.kind,
        "values": own_values(sheet),
        "from_drive": drive_values(drive, sheet.kind),
        "updated_at": sheet.updated_at,
    }
    return Response(DataSheetSerializer(fields).data)


class DataSheetView(APIView):
    """A drive's optional details. PUT replaces `values`; PATCH changes those that it names."""

    serializer_class = DataSheetSerializer

    def get(self, request: Request, pk: int) -> Response:
        drive = _drive(request, pk)
        return _answer(drive, sheet_of(drive))

    def put(self, request: Request, pk: int) -> Response:
        return self._save(request, pk, replace=True)

    def patch(self, request: Request, pk: int) -> Response:
        return self._save(request, pk, replace=False)

    def _save(self, request: Request, pk: int, *, replace: bool) -> Response:
        drive, data = _drive(request, pk), validated(DataSheetSerializer(data=request.data))
        # A field sent beside `values` would be dropped without a word.
        if strays := set(request.data) - set(DataSheetSerializer().fields):
            raise serializers.ValidationError({ascii(name)[1:-1]: ["Put it in `values`."] for name in strays})
        sheet = save_data_sheet(
            actor=user_of(request),
            drive=drive,
            kind=data.get("kind"),
            changes=data.get("values", {}),
            replace=replace and "values" in data,
        )
        return _answer(drive, sheet)


class PdfView(FileView):
    pass


class DataSheetPdfView(PdfView):
    @extend_schema(
        operation_id="drives_data_sheet_pdf",
        parameters=[_PAPER, OpenApiParameter("kind", enum=SheetKind.values)],
        responses=_PDF,
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The data sheet as a PDF."""
        return sheet_response(request, _drive(request, pk))


class JobCardPdfView(PdfView):
    @extend_schema(operation_id="drives_job_card_pdf", parameters=[_PAPER], responses=_PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The one-page job card as a PDF."""
        return job_card_response(request, _drive(request, pk))
