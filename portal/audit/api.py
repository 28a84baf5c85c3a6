from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from rest_framework import serializers

from accounts.access import require_role_anywhere, user_of
from accounts.models import AuditAction, AuditEntry, Role
from accounts.serializers import OffsetTimeField
from drives.viewsets import IdFilter, TimeFilter, VisibleViewSet


class AuditEntrySerializer(serializers.ModelSerializer):
    at = OffsetTimeField()
    drive = serializers.IntegerField(source="drive_id", allow_null=True)
    changes = serializers.SerializerMethodField(help_text="By field name, each with `from` and `to`.")

    class Meta:
        model = AuditEntry
        fields = [
            "id",
            "at",
            "actor",
            "actor_name",
            "action",
            "kind",
            "row_id",
            "name",
            "site",
            "drive",
            "changes",
        ]

    def get_changes(self, entry: AuditEntry) -> dict[str, dict[str, Any]]:
        return {name: {"from": before, "to": after} for name, (before, after) in entry.changes.items()}


class AuditFilter(django_filters.FilterSet):
    site = IdFilter(method="by_site")
    drive = IdFilter("drive_id")
    actor = IdFilter("actor_id")
    kind = django_filters.CharFilter()
    row_id = django_filters.CharFilter()
    action = django_filters.ChoiceFilter(choices=AuditAction.choices)
    since = TimeFilter("at", "gte")
    until = TimeFilter("at", "lt")

    def by_site(self, entries: QuerySet, name: str, site_id: int) -> QuerySet:
        return entries.filter(Q(site=site_id) | Q(former_site=site_id))


class AuditViewSet(VisibleViewSet):
    """Who changed what, newest first. For planners and admins. The command line has no `actor_name`."""

    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilter
    ordering = ("-pk",)
    changed_field = "at"

    def check_permissions(self, request: Any) -> None:
        super().check_permissions(request)
        require_role_anywhere(user_of(request), Role.PLANNER)
