"""The audit trail's pages."""

from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.access import require_role_anywhere, user_of
from accounts.models import ADMIN_KINDS, AuditEntry, Role, Site, User
from common.forms import Form, day_field
from common.pagination import page_of
from drives.models import Drive
from drives.pages import drive_for
from portal.audit.wording import actor_text, kind_label, lines_of

COMMAND_LINE = "command-line"


class TrailFilters(Form):
    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.entries = AuditEntry.objects.visible_to(user)
        self.sites = Site.objects.visible_to(user, Role.PLANNER)
        kinds = sorted(
            (kind, kind_label(kind)) for kind in self.entries.values_list("kind", flat=True).distinct()
        )
        actors = User.objects.filter(pk__in=self.entries.values("actor_id")).order_by("username")
        people = [
            ("", _("Anybody")),
            *((each.pk, str(each)) for each in actors),
            (COMMAND_LINE, _("Command line")),
        ]
        self.fields |= {
            "site": forms.ModelChoiceField(
                self.sites, label=_("Site"), empty_label=_("All sites"), required=False
            ),
            "kind": forms.ChoiceField(
                label=_("Kind"), choices=[("", _("All kinds")), *kinds], required=False
            ),
            "person": forms.ChoiceField(label=_("Changed by"), choices=people, required=False),
            "since": day_field(_("From")),
            "until": day_field(_("To")),
        }

    def matching(self) -> QuerySet[AuditEntry]:
        if not self.is_valid():
            return self.entries.none()
        wanted, entries = self.cleaned_data, self.entries
        if site := wanted["site"]:
            entries = entries.filter(Q(site=site) | Q(former_site=site))
        if wanted["kind"]:
            entries = entries.filter(kind=wanted["kind"])
        if wanted["person"] == COMMAND_LINE:
            entries = entries.filter(actor=None, actor_name="")
        elif wanted["person"]:
            entries = entries.filter(actor=wanted["person"])
        if wanted["since"] or wanted["until"]:
            # An entry's day is that of its own site, as the page shows it.
            in_days = Q(site=None) & self._days(timezone.get_current_timezone())
            for each in Site.objects.all():
                in_days |= Q(site=each) & self._days(each.zone)
            entries = entries.filter(in_days)
        return entries

    def _days(self, zone: Any) -> Q:
        days = Q()
        if since := self.cleaned_data["since"]:
            days &= Q(at__gte=datetime.combine(since, time(), zone))
        if until := self.cleaned_data["until"]:
            days &= Q(at__lt=datetime.combine(until + timedelta(days=1), time(), zone))
        return days


def trail(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require_role_anywhere(user, Role.PLANNER)
    filters = TrailFilters(request.GET, user=user)
    return render(request, "audit/trail.html", {"filters": filters, **_listing(request, filters.matching())})


def changes_of(drive: Drive) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(drive_id=drive.pk).exclude(kind__in=ADMIN_KINDS)


def drive_changes(request: HttpRequest, pk: int) -> HttpResponse:
    drive = drive_for(request, pk)
    return render(request, "audit/drive.html", {"drive": drive, **_listing(request, changes_of(drive))})


def _listing(request: HttpRequest, entries: QuerySet[AuditEntry]) -> dict[str, Any]:
    page = page_of(request, entries.select_related("site").order_by("-pk"))
    rows = [
        {"entry": entry, "kind": kind_label(entry.kind), "who": actor_text(entry), "lines": lines_of(entry)}
        for entry in page
    ]
    return {"page": page, "rows": rows}
