"""The place and the period that a report covers."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Q
from django.http import HttpRequest
from django.utils import dateformat, timezone
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from common.forms import Form, day_field
from measurements.filters import PlaceFilter, Rows


class PeriodFilter(Form):
    """Whole days at the site, both included."""

    since = day_field(_("From"))
    until = day_field(_("To"))

    def clean(self) -> dict[str, Any]:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", gettext("The period ends before it begins."))
        return self.cleaned_data

    def bounds(self, zone: ZoneInfo) -> tuple[datetime | None, datetime | None]:
        """The first moment of the period, and the first after it."""
        since, until = self.cleaned_data["since"], self.cleaned_data["until"]
        return (
            datetime.combine(since, time(), zone) if since else None,
            datetime.combine(until + timedelta(days=1), time(), zone) if until else None,
        )

    def during(self, path: str, zone: ZoneInfo) -> Q:
        start, end = self.bounds(zone)
        return (Q((f"{path}__gte", start)) if start else Q()) & (Q((f"{path}__lt", end)) if end else Q())

    def lasting(self, begins: str, ends: str, zone: ZoneInfo) -> Q:
        """What reaches into the period. An empty `ends` goes on still."""
        start, end = self.bounds(zone)
        not_over = Q((f"{ends}__gte", start)) | Q((ends, None)) if start else Q()
        return not_over & (Q((f"{begins}__lt", end)) if end else Q())

    @property
    def period_text(self) -> str:
        days = {
            name: dateformat.format(day, pgettext("date format", "j M Y"))
            for name in ("since", "until")
            if (day := self.cleaned_data[name])
        }
        if len(days) == 2:
            return gettext("%(since)s to %(until)s") % days
        if "since" in days:
            return gettext("Since %(since)s") % days
        return gettext("Until %(until)s") % days if days else gettext("All time")


class ReportFilter(PeriodFilter, PlaceFilter):
    """For rows that belong to a drive, which counts where it stands today."""

    field_order = ["site", "area", "since", "until"]

    def __init__(self, request: HttpRequest, *, last_year: bool, has_period: bool = True) -> None:
        """With `last_year`, a request that names no period gets this month and the eleven before it."""
        super().__init__(request)
        if not has_period:
            del self.fields["since"], self.fields["until"]
        elif last_year and not {"since", "until"} & set(request.GET):
            today = timezone.localdate()
            year, month = divmod(today.year * 12 + today.month - 12, 12)
            self.data = request.GET.dict() | {"since": date(year, month + 1, 1).isoformat()}

    def placed(self, rows: Rows) -> Rows:
        visible = rows.filter(drive__site_id__in=self.sites)
        return self.in_place(visible, site="drive__site_id", area="drive__machine__area")

    def zones(self) -> dict[ZoneInfo, list[int]]:
        """The ids of the chosen sites, by their zone."""
        zones = defaultdict(list)
        for pk, site in self.sites.items():
            if self.cleaned_data["site"] in ("", pk):
                zones[site.zone].append(pk)
        return zones

    def in_period(self, path: str) -> Q:
        days = Q(pk__in=[])
        for zone, site_ids in self.zones().items():
            days |= Q(drive__site_id__in=site_ids) & self.during(path, zone)
        return days

    def site_name(self, site_id: int) -> str:
        return self.sites[site_id].name

    @property
    def scope(self) -> str:
        return f"{self.place_text} · {self.period_text}"

    @property
    def place_text(self) -> str:
        site_ids = [pk for ids in self.zones().values() for pk in ids]
        site = self.site_name(site_ids[0]) if len(site_ids) == 1 else gettext("All sites")
        return " · ".join((site, self.cleaned_data["area"] or gettext("All areas")))
