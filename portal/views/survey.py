"""How much of the plant is surveyed, labelled and measured, and what was entered at the machines."""

from typing import Any

from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from common.pagination import page_of
from drives.models import Drive
from measurements.filters import PlaceFilter
from measurements.models import SurveyEntry
from measurements.survey.presentation import entry_text
from rfid.selection import is_labelled


def progress_of(place: PlaceFilter) -> dict[str, int]:
    """With the corrections that wait, which saves the home page a query."""
    return _in_service(place).aggregate(**_counts(), corrections=Count("pk", filter=Q(has_correction=True)))


def survey_progress(request: HttpRequest) -> HttpResponse:
    place = PlaceFilter(request)
    place.offer_areas()
    entries = place.in_place(
        SurveyEntry.objects.visible_to(place.user), site="drive__site_id", area="drive__machine__area"
    )
    entries = entries.select_related("drive__machine", "drive__site", "entered_by")
    page = page_of(request, entries.order_by("-entered_at", "pk"))
    areas = list(_in_service(place).values("machine__area").annotate(**_counts()).order_by("machine__area"))
    context = {
        "filters": place,
        "progress": {name: sum(area[name] for area in areas) for name in _counts()},
        "areas": areas,
        "page": page,
        "entries": [(entry, entry_text(entry)) for entry in page],
    }
    return render(request, "survey/progress.html", context)


def _in_service(place: PlaceFilter) -> QuerySet[Drive]:
    drives = Drive.objects.visible_to(place.user).filter(retired_at=None)
    return place.in_place(drives, site="site_id", area="machine__area")


def _counts() -> dict[str, Any]:
    return {
        "total": Count("pk"),
        "surveyed": Count("pk", filter=Q(has_set_value=True)),
        "labelled": Count("pk", filter=is_labelled()),
        "measured": Count("pk", filter=Q(is_measured=True)),
    }
