from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import user_of
from drives.models import Drive
from drives.serializers import DriveSerializer
from drives.viewsets import validated
from rfid.labels import resolve_scan, uri_of
from rfid.uri import ndef_message


class LabelSerializer(serializers.Serializer):
    uri = serializers.CharField()
    ndef_hex = serializers.CharField()
    revision = serializers.IntegerField()


class ScanSerializer(serializers.Serializer):
    text = serializers.CharField(max_length=2000, write_only=True)
    drive = DriveSerializer(read_only=True)
    stale = serializers.BooleanField(
        read_only=True, help_text="The label is older than the set values, or damaged."
    )


class LabelView(APIView):
    @extend_schema(responses=LabelSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What belongs on the drive's tag and in its QR code."""
        drive = get_object_or_404(
            Drive.objects.visible_to(user_of(request)).select_related("revision"), pk=pk
        )
        uri = uri_of(drive)
        return Response({"uri": uri, "ndef_hex": ndef_message(uri).hex(), "revision": drive.revision.number})


class ScanView(APIView):
    @extend_schema(request=ScanSerializer, responses={200: ScanSerializer})
    def post(self, request: Request) -> Response:
        """Finds the drive for a label's URI, an id or a code."""
        scan = resolve_scan(user_of(request), validated(ScanSerializer(data=request.data))["text"])
        if scan.drive is None:
            raise NotFound(_("No drive that you can see has this label, id or code."))
        return Response(ScanSerializer(scan).data)
