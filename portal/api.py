"""Sites, machines and drives. DELETE retires: nothing with history ever disappears."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import mixins
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import user_of
from accounts.models import Site
from drives.identifiers import fold
from drives.models import Drive, Machine
from drives.serializers import DriveSerializer, MachineSerializer, SiteSerializer
from drives.viewsets import IdFilter, SearchFilter, VisibleViewSet
from measurements import plant


class RetiredFilter(django_filters.FilterSet):
    retired = django_filters.BooleanFilter("retired_at", "isnull", exclude=True)


class SiteFilter(RetiredFilter):
    search = django_filters.CharFilter("name", "icontains")


class MachineFilter(RetiredFilter):
    site = IdFilter("site_id")
    area = django_filters.CharFilter()
    search = SearchFilter("search_text")


class DriveFilter(MachineFilter):
    machine = IdFilter("machine_id")
    area = django_filters.CharFilter("machine__area")
    code = django_filters.CharFilter(method="by_code")

    def by_code(self, drives: QuerySet, name: str, code: str) -> QuerySet:
        return drives.filter(code_key=fold(code))


class RegisterViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, VisibleViewSet):
    def save(self, row: Any, changes: dict[str, Any]) -> Any:
        raise NotImplementedError

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = self.save(serializer.instance, serializer.validated_data)

    perform_update = perform_create

    def destroy(self, request: Request, pk: str) -> Response:
        """Retires it. Its history stays."""
        self.save(self.get_object(), {"retired": True})
        return Response(status=204)


class SiteViewSet(RegisterViewSet):
    """Sites, with their default tolerance and check intervals."""

    queryset = Site.objects.all()
    serializer_class = SiteSerializer
    filterset_class = SiteFilter

    def save(self, row: Site | None, changes: dict[str, Any]) -> Site:
        return plant.save_site(actor=user_of(self.request), site=row, changes=changes)


class MachineViewSet(RegisterViewSet):
    """Machines. One without a `site` goes to the first site that the user can see."""

    queryset = Machine.objects.all()
    serializer_class = MachineSerializer
    filterset_class = MachineFilter

    def save(self, row: Machine | None, changes: dict[str, Any]) -> Machine:
        return plant.save_machine(actor=user_of(self.request), machine=row, changes=changes)


class DriveViewSet(RegisterViewSet):
    """Drives with their set values, by code. A change makes a new revision."""

    queryset = Drive.objects.select_related("revision")
    serializer_class = DriveSerializer
    filterset_class = DriveFilter
    ordering = ("code_key", "site_id")

    def save(self, row: Drive | None, changes: dict[str, Any]) -> Drive:
        return plant.save_drive(actor=user_of(self.request), drive=row, changes=changes)
