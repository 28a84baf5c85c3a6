from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import user_of
from accounts.models import Site
from accounts.serializers import Careful, VisibleRelation
from drives.register import default_site
from drives.viewsets import IdFilter, VisibleViewSet, validated
from measurements.models.store import StockLot
from measurements.store.stock import count_lot, receive_belts


class LotSerializer(serializers.ModelSerializer):
    site = serializers.IntegerField(source="location.site_id")
    location = serializers.CharField(source="location.name")
    belt_family = serializers.CharField(source="family")

    class Meta:
        model = StockLot
        fields = ["id", "site", "location", "belt", "belt_family", "maker", "received_on", "quantity"]


class ReceiptSerializer(Careful):
    site = VisibleRelation(queryset=Site.objects.all(), required=False)
    location = serializers.CharField(max_length=80)
    belt = serializers.CharField(max_length=60)
    belt_family = serializers.CharField(max_length=40, required=False, allow_blank=True)
    maker = serializers.CharField(max_length=80)
    quantity = serializers.IntegerField()
    received_on = serializers.DateField(required=False)
    request_id = serializers.UUIDField(
        required=False, help_text="Made by the client, so that a retry is harmless."
    )


class CountSerializer(Careful):
    quantity = serializers.IntegerField()
    reason = serializers.CharField(max_length=1000)


class LotFilter(django_filters.FilterSet):
    site = IdFilter("location__site_id")
    belt = django_filters.CharFilter()


class LotViewSet(VisibleViewSet):
    """The belt store, by delivery."""

    queryset = StockLot.objects.select_related("location")
    serializer_class = LotSerializer
    filterset_class = LotFilter

    @extend_schema(request=ReceiptSerializer, responses={201: LotSerializer})
    def create(self, request: Request) -> Response:
        user = user_of(request)
        data: dict[str, Any] = validated(ReceiptSerializer(data=request.data, context={"request": request}))
        site = data.pop("site", None) or default_site(user)
        return Response(LotSerializer(receive_belts(actor=user, site=site, **data)).data, 201)

    @extend_schema(request=CountSerializer)
    @action(detail=True, methods=["post"])
    def count(self, request: Request, pk: str) -> Response:
        lot = self.get_object()
        data = validated(CountSerializer(data=request.data))
        return Response(LotSerializer(count_lot(actor=user_of(request), lot=lot, **data)).data)
