"""Today's work: open alerts, and the checks that are overdue, due or about to open."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from hashlib import sha256
from itertools import starmap
from typing import Any

from django.core.cache import cache
from django.db.models import Count, QuerySet, Value
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.models import Role
from drives.models import Drive
from measurements.filters import PlaceFilter
from measurements.messaging.recipients import own_checks
from measurements.models import Alert, Check, CheckKind, CheckStatus
from measurements.presentation import ShownReading
from portal.views.survey import progress_of

LISTED, LOOK_AHEAD = 15, timedelta(days=7)
# Counting takes time in proportion to the work that waits, so large counts are kept for a while.
MOST_COUNTED_ANEW, COUNTS_KEPT_SECONDS = 1000, 60
_AREA = "drive__machine__area"


@dataclass(frozen=True)
class ListedCheck:
    drive_id: int
    code: str
    machine: str
    area: str
    kind: str
    opens_at: datetime
    due_at: datetime

    def __str__(self) -> str:
        return str(CheckKind(self.kind).label)


def waiting_checks(request: HttpRequest, place: PlaceFilter) -> QuerySet[Check]:
    waiting = _here(Check.objects, place).filter(status=CheckStatus.OPEN).order_by("due_at")
    return own_checks(waiting, place.user) if request.GET.get("mine") else waiting


def open_alerts(place: PlaceFilter) -> QuerySet[Alert]:
    return _here(Alert.objects, place).filter(resolved_at=None)


def _here(rows: Any, place: PlaceFilter) -> QuerySet:
    visible: QuerySet = rows.visible_to(place.user).select_related("drive__machine", "drive__site")
    return place.in_place(visible, site="drive__site_id", area=_AREA)


def today(request: HttpRequest) -> HttpResponse:
    place, now = PlaceFilter(request), timezone.now()
    waiting = waiting_checks(request, place)
    work: dict[str, QuerySet] = {
        "alert": open_alerts(place),
        "overdue": waiting.filter(due_at__lt=now),
        "due": waiting.filter(opens_at__lte=now, due_at__gte=now),
    }
    key = _counts_key(request, place)
    kept = cache.get(key)
    by_area = kept or _count_by_area(work)
    totals = sum(by_area.values(), Counter[str]())
    if not kept and totals.total() > MOST_COUNTED_ANEW:
        cache.set(key, by_area, COUNTS_KEPT_SECONDS)
    progress = _progress(place, f"{key}:progress")
    context = {
        "place": place,
        "progress": progress,
        "by_area": sorted(by_area.items()),
        "totals": totals,
        "counts_may_lag": bool(kept),
        "alerts": _first_alerts(work["alert"]),
        "overdue": _one_per_drive(work["overdue"]),
        "due": _one_per_drive(work["due"]),
        "upcoming": _one_per_drive(
            waiting.filter(opens_at__range=(now, now + LOOK_AHEAD)).order_by("opens_at")
        ),
        "has_drives": bool(progress["total"]) or Drive.objects.visible_to(place.user).exists(),
    }
    return render(request, "portal/today.html", context)


def _progress(place: PlaceFilter, key: str) -> dict[str, int]:
    progress: dict[str, int] | None = cache.get(key)
    if progress is None:
        progress = progress_of(place)
        if progress["total"] > MOST_COUNTED_ANEW:
            cache.set(key, progress, COUNTS_KEPT_SECONDS)
    return progress


def _counts_key(request: HttpRequest, place: PlaceFilter) -> str:
    """All that the counts depend on, so that only users who see the same rows share them."""
    own = (place.user.pk, place.user.site_ids(Role.PLANNER)) if request.GET.get("mine") else None
    scope = (sorted(place.sites), place.is_valid() and place.cleaned_data, own)
    return f"today:{sha256(ascii(scope).encode()).hexdigest()}"


def _count_by_area(work: dict[str, QuerySet]) -> dict[str, Counter[str]]:
    first, *others = (
        rows.order_by().values_list(_AREA, Value(state)).annotate(Count("drive", distinct=True))
        for state, rows in work.items()
    )
    by_area: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for area, state, count in first.union(*others, all=True):
        by_area[area][state] = count
    return dict(by_area)


def _first_alerts(alerts: QuerySet[Alert]) -> list[tuple[Alert, ShownReading]]:
    alerts = alerts.select_related(None).select_related("drive__machine", "reading__revision")
    shown = alerts.only(
        *("kind", "status", "acknowledged_at", "drive__code", "drive__machine__name", _AREA),
        *("reading__method", "reading__values", "reading__measured_at", "reading__revision__set_values"),
        *("reading__target_n", "reading__band_low_n", "reading__band_high_n", "reading__verdict"),
    )
    return [(alert, ShownReading(alert.reading)) for alert in shown.order_by("pk")[:LISTED]]


def _one_per_drive(checks: QuerySet[Check]) -> list[ListedCheck]:
    """One visit settles all of a drive's open tension checks, so the drive is listed once."""
    rows = checks.values_list(
        "drive_id", "drive__code", "drive__machine__name", _AREA, "kind", "opens_at", "due_at"
    )
    first: dict[tuple[int, bool], ListedCheck] = {}
    for check in starmap(ListedCheck, rows[: LISTED * 3]):
        first.setdefault((check.drive_id, check.kind == CheckKind.TAPER_BUSH), check)
    return list(first.values())[:LISTED]
