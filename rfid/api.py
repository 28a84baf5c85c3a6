from typing import Any

import django_filters
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import user_of
from accounts.models import ApiToken
from accounts.serializers import VisibleRelation
from drives.models import Drive, Machine
from drives.serializers import DriveSerializer, MachineSerializer
from drives.viewsets import IdFilter, VisibleViewSet, validated
from rfid.labels import uri_of
from rfid.models.tags import Tag
from rfid.register import bind_tag, record_write, report_lost
from rfid.scans import resolve_scan, scan
from rfid.uri import ndef_message


class LabelSerializer(serializers.Serializer):
    uri = serializers.CharField()
    ndef_hex = serializers.CharField()
    revision = serializers.IntegerField()


class DataSetSerializer(serializers.Serializer):
    revision = serializers.IntegerField()
    code = serializers.CharField()
    belt = serializers.CharField()
    belt_count = serializers.IntegerField()
    span_mm = serializers.FloatField(allow_null=True)
    mass_kg_per_m = serializers.FloatField(allow_null=True)
    initial_tension_n = serializers.FloatField(allow_null=True)
    service_tension_n = serializers.FloatField(allow_null=True)
    tolerance_lower_pct = serializers.FloatField()
    tolerance_upper_pct = serializers.FloatField()
    light_limit_n = serializers.FloatField(allow_null=True)
    shaft_limit_n = serializers.FloatField(allow_null=True)


class ScanSerializer(serializers.Serializer):
    text = serializers.CharField(max_length=2000, write_only=True)
    uid = serializers.CharField(
        max_length=200,
        write_only=True,
        required=False,
        allow_blank=True,
        help_text="Of the tag that held the text.",
    )
    drive = DriveSerializer(read_only=True, allow_null=True)
    machine = MachineSerializer(read_only=True, allow_null=True, help_text="For a machine's label.")
    stale = serializers.BooleanField(
        read_only=True, help_text="The label is older than the set values, or damaged."
    )
    warning = serializers.CharField(read_only=True, help_text="For a copied or a lost tag.")


class UnknownScanSerializer(serializers.Serializer):
    detail = serializers.CharField()
    data_set = DataSetSerializer(required=False)


class TagSerializer(serializers.ModelSerializer):
    stale = serializers.BooleanField(source="is_stale")

    class Meta:
        model = Tag
        fields = ["id", "uid", "chip", "drive", "machine", "revision", "stale"]
        fields += ["written_at", "written_by", "last_seen_at", "lost_at"]


class NewTagSerializer(serializers.Serializer):
    uid = serializers.CharField(max_length=200)
    drive = VisibleRelation(queryset=Drive.objects.all(), required=False)
    machine = VisibleRelation(queryset=Machine.objects.all(), required=False)
    uri = serializers.CharField(
        max_length=2000, required=False, help_text="The drive's label, if it was written."
    )
    chip = serializers.CharField(max_length=40, default="")
    overwrite = serializers.BooleanField(default=False, help_text="Moves a tag that is registered elsewhere.")

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if ("drive" in data) == ("machine" in data) or ("uri" in data and "machine" in data):
            raise serializers.ValidationError({"drive": "Give a drive, or else a machine without a uri."})
        return data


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
    serves_read_only_tokens = True

    @extend_schema(request=ScanSerializer, responses={200: ScanSerializer, 404: UnknownScanSerializer})
    def post(self, request: Request) -> Response:
        """Finds the drive for a label's URI, an id, a code or a UID. An unknown label's 404 has its data set."""
        may_only_read = isinstance(request.auth, ApiToken) and request.auth.read_only
        look_up = resolve_scan if may_only_read else scan
        found = look_up(user_of(request), **validated(ScanSerializer(data=request.data)))
        if found.drive or found.machine:
            return Response(ScanSerializer(found).data)
        message = _("No drive that you can see has this label, id, code or UID.")
        if found.data_set is None:
            raise NotFound(message)
        return Response(UnknownScanSerializer({"detail": message, "data_set": found.data_set}).data, 404)


class TagFilter(django_filters.FilterSet):
    drive = IdFilter("drive_id")
    machine = IdFilter("machine_id")


class TagViewSet(VisibleViewSet):
    """The label register."""

    queryset = Tag.objects.select_related("drive__revision")
    serializer_class = TagSerializer
    filterset_class = TagFilter

    @extend_schema(request=NewTagSerializer, responses={201: TagSerializer})
    def create(self, request: Request) -> Response:
        """Binds a tag by its UID or, with `uri`, records that a label was written to it."""
        data = validated(NewTagSerializer(data=request.data, context={"request": request}))
        if "uri" in data:
            tag = record_write(actor=user_of(request), **data)
        else:
            target = data.get("drive") or data["machine"]
            tag = bind_tag(
                actor=user_of(request), target=target, uid=data["uid"], overwrite=data["overwrite"]
            )
        return Response(TagSerializer(tag).data, 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def lost(self, request: Request, pk: str) -> Response:
        report_lost(actor=user_of(request), tag=self.get_object())
        return Response(TagSerializer(self.get_object()).data)
