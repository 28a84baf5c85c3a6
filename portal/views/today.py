"""Today's work: open alerts, and the checks that are overdue, due or about to open."""

from collections import Counter, defaultdict
from datetime import timedelta
from typing import Any

from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from drives.models import Drive
from measurements.filters import PlaceFilter
from measurements.messaging.recipients import own_checks
from measurements.models import Alert, Check, CheckKind, CheckStatus
from measurements.presentation import ShownReading

LISTED, LOOK_AHEAD = 15, timedelta(days=7)
_AREA = "drive__machine__area"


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
        "alert": open_alerts(place).select_related("reading__revision").order_by("pk"),
        "overdue": waiting.filter(due_at__lt=now),
        "due": waiting.filter(opens_at__lte=now, due_at__gte=now),
    }
    by_area: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for state, rows in work.items():
        for area, count in rows.order_by().values_list(_AREA).annotate(Count("drive", distinct=True)):
            by_area[area][state] = count
    context = {
        "place": place,
        "by_area": sorted(by_area.items()),
        "totals": sum(by_area.values(), Counter[str]()),
        "alerts": [(alert, ShownReading(alert.reading)) for alert in work["alert"][:LISTED]],
        "overdue": _one_per_drive(work["overdue"]),
        "due": _one_per_drive(work["due"]),
        "upcoming": _one_per_drive(
            waiting.filter(opens_at__range=(now, now + LOOK_AHEAD)).order_by("opens_at")
        ),
        "has_drives": bool(by_area) or Drive.objects.visible_to(place.user).exists(),
    }
    return render(request, "portal/today.html", context)


def _one_per_drive(checks: QuerySet[Check]) -> list[Check]:
    """One visit settles all of a drive's open tension checks, so the drive is listed once."""
    first: dict[tuple[int, bool], Check] = {}
    for check in checks[: LISTED * 3]:
        first.setdefault((check.drive_id, check.kind == CheckKind.TAPER_BUSH), check)
    return list(first.values())[:LISTED]
