from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import user_of
from common.api_files import FileView
from common.pdf import pdf_response
from drives.models import Drive, Machine
from drives.viewsets import validated
from rfid.printing.content import MAX_LABELS, Label, drive_labels, machine_label, note_printing
from rfid.printing.formats import CHOICES, LabelLayout, layout_for
from rfid.printing.forms import LAYOUT_FIELDS
from rfid.printing.package import MAX_NOTE_LENGTH, email_package, label_package
from rfid.printing.pdf import labels_pdf, require_room
from rfid.printing.views import package_response, zpl_response
from rfid.printing.zpl import RESOLUTIONS, labels_zpl

_MAX_ID = 2**31 - 1


class PrintJobSerializer(serializers.Serializer):
    drives = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=_MAX_ID), max_length=MAX_LABELS, required=False
    )
    machine = serializers.IntegerField(
        min_value=0, max_value=_MAX_ID, required=False, help_text="For a machine's own label."
    )
    stock = serializers.ChoiceField(CHOICES)
    width_mm = serializers.FloatField(required=False)
    height_mm = serializers.FloatField(required=False)
    start = serializers.IntegerField(required=False)
    offset_x_mm = serializers.FloatField(required=False)
    offset_y_mm = serializers.FloatField(required=False)


class ZplSerializer(PrintJobSerializer):
    dpi = serializers.ChoiceField(RESOLUTIONS, default=RESOLUTIONS[0])
    encode = serializers.BooleanField(default=True, help_text="Writes an EPC to each label's UHF tag.")


class PackageMailSerializer(PrintJobSerializer):
    to = serializers.EmailField(max_length=254)
    note = serializers.CharField(max_length=MAX_NOTE_LENGTH, allow_blank=True, default="")


def _job(request: Request, data: dict[str, Any]) -> tuple[list[Label], LabelLayout]:
    user, layout = (
        user_of(request),
        layout_for(**{name: data[name] for name in LAYOUT_FIELDS if name in data}),
    )
    if ("machine" in data) == bool(data.get("drives")):
        raise ValidationError({"drives": _("Give either drives or a machine.")})
    if "machine" in data:
        if machine := Machine.objects.visible_to(user).filter(pk=data["machine"]).first():
            return [machine_label(machine)], layout
        raise ValidationError({"machine": _("No machine that you can see has this id.")})
    drives = Drive.objects.visible_to(user).filter(pk__in=data["drives"])
    if unknown := set(data["drives"]) - set(drives.values_list("pk", flat=True)):
        raise ValidationError(
            {"drives": _("No drive that you can see has the id %(id)d.") % {"id": min(unknown)}}
        )
    labels = drive_labels(drives)
    require_room(labels, layout.stock)
    return labels, layout


class LabelsPdfView(FileView):
    @extend_schema(request=PrintJobSerializer, responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def post(self, request: Request) -> HttpResponse:
        """Labels as a PDF of their exact size."""
        labels, layout = _job(request, validated(PrintJobSerializer(data=request.data)))
        note_printing(labels)
        return pdf_response(labels_pdf(labels, layout), "labels")


class ZplView(FileView):
    @extend_schema(request=ZplSerializer, responses={(200, "text/plain"): OpenApiTypes.STR})
    def post(self, request: Request) -> HttpResponse:
        """Labels for a ZPL printer's roll."""
        data = validated(ZplSerializer(data=request.data))
        labels, layout = _job(request, data)
        zpl = labels_zpl(labels, layout, dpi=data["dpi"], encode=data["encode"])
        note_printing(labels)
        return zpl_response(zpl)


class PackageView(FileView):
    @extend_schema(request=PrintJobSerializer, responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def post(self, request: Request) -> HttpResponse:
        """The PDF and each tag's bytes, for a label bureau or an RFID printer."""
        labels, layout = _job(request, validated(PrintJobSerializer(data=request.data)))
        note_printing(labels)
        return package_response(label_package(labels, layout))


class PackageMailView(APIView):
    @extend_schema(request=PackageMailSerializer, responses={202: None})
    def post(self, request: Request) -> Response:
        """Emails the package through the outbox."""
        data = validated(PackageMailSerializer(data=request.data))
        labels, layout = _job(request, data)
        try:
            email_package(
                actor=user_of(request), labels=labels, layout=layout, to=data["to"], note=data["note"]
            )
        except ValidationError as error:
            if getattr(error, "code", None) == "throttled":
                raise Throttled(detail=error.messages[0]) from error
            raise
        note_printing(labels)
        return Response(status=202)
