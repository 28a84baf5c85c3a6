"""The tables of people, messages and changes, each under the role of its page."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from accounts.access import require_role_anywhere, user_of
from accounts.models import AuditEntry, Role, Site, User
from accounts.people import listed_for
from common.tables import ROWS_PER_FETCH, Column
from drives.pages import drive_for
from measurements.messaging.status import delivery_log
from measurements.messaging.views import own_messages
from measurements.messaging.wording import subject_of
from measurements.models import Assignment
from portal.audit.views import TrailFilters, changes_of
from portal.audit.wording import actor_text, kind_label, lines_of
from spreadsheets.exporting.columns import ExportTable, fields, people, times

_MESSAGE = [
    *times("created_at", site="site"),
    *fields("kind", site="site.name", code="drive.code"),
    Column("subject", subject_of),
    *fields("status"),
    *times("sent_at", site="site"),
]


def users(request: HttpRequest) -> ExportTable:
    actor = user_of(request)
    require_role_anywhere(actor, Role.ADMIN)
    visible = set(Site.objects.visible_to(actor).values_list("pk", flat=True))

    def site_roles(user: User) -> str:
        held = (each for each in user.memberships.all() if each.site_id in visible)
        return "; ".join(sorted(f"{each.site.name}: {each.role}" for each in held))

    columns = [
        *fields("username", "first_name", "last_name", "email", "is_active", "global_role"),
        Column("site_roles", site_roles),
    ]
    rows = listed_for(actor).prefetch_related("memberships__site").order_by("-is_active", "username")
    return ExportTable("users", columns, rows)


def assignments(request: HttpRequest, pk: int) -> ExportTable:
    user = user_of(request)
    require_role_anywhere(user, Role.PLANNER)
    site = get_object_or_404(Site.objects.visible_to(user, Role.PLANNER), pk=pk)
    columns = [*fields(site="site.name", area="area", code="drive.code"), *people("user")]
    rows = Assignment.objects.filter(site=site).select_related("site", "user", "drive")
    return ExportTable("assignments", columns, rows.order_by("-area", "drive__code_key"))


def messages(request: HttpRequest) -> ExportTable:
    return ExportTable("messages", _MESSAGE, own_messages(request).order_by("-pk"))


def deliveries(request: HttpRequest) -> ExportTable:
    columns = [
        *_MESSAGE,
        Column("to", lambda message: message.addressee),
        *fields("attempts", "last_error"),
    ]
    return ExportTable("delivery-log", columns, delivery_log(request).select_related("recipient", "webhook"))


def audit_trail(request: HttpRequest) -> ExportTable:
    user = user_of(request)
    require_role_anywhere(user, Role.PLANNER)
    return _audit_table(TrailFilters(request.GET, user=user).matching())


def drive_changes(request: HttpRequest, pk: int) -> ExportTable:
    return _audit_table(changes_of(drive_for(request, pk)))


def _audit_table(entries: QuerySet[AuditEntry]) -> ExportTable:
    """One row for each changed field."""
    columns = [
        *fields(entry="pk"),
        *times("at", site="site"),
        *fields(site="site.name"),
        Column("changed_by", actor_text),
        Column("kind", lambda entry: kind_label(entry.kind)),
        *fields("name", "action", field="line.label", before="line.before", after="line.after"),
    ]
    return ExportTable("audit-trail", columns, _by_line(entries.select_related("site").order_by("-pk")))


def _by_line(entries: QuerySet[Any]) -> Iterator[Any]:
    for entry in entries.iterator(ROWS_PER_FETCH):
        lines: list[Any] = lines_of(entry)
        for line in lines or [None]:
            entry.line = line
            yield entry
