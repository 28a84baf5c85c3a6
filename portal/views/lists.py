from collections.abc import Iterable
from dataclasses import dataclass

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from accounts.access import require_role_anywhere, user_of
from accounts.models import Role, Site
from config.pagination import page_of
from drives.models import Drive, Machine
from drives.search import matching
from measurements.filters import DriveFilter, MachineFilter
from measurements.models import Alert, Check, CheckStatus
from rfid.scans import scan


@dataclass(frozen=True)
class DriveRow:
    drive: Drive
    next_check: Check | None
    alert: Alert | None


def with_details(drives: QuerySet[Drive]) -> QuerySet[Drive]:
    return drives.select_related("site", "machine", "revision")


def drive_rows(drives: Iterable[Drive]) -> list[DriveRow]:
    drives = list(drives)
    waiting = Check.objects.filter(drive__in=drives, status=CheckStatus.OPEN).order_by("-due_at")
    next_checks = {check.drive_id: check for check in waiting}
    alerts = {alert.drive_id: alert for alert in Alert.objects.filter(drive__in=drives, resolved_at=None)}
    return [DriveRow(drive, next_checks.get(drive.pk), alerts.get(drive.pk)) for drive in drives]


def drive_list(request: HttpRequest) -> HttpResponse:
    filters = DriveFilter(request)
    filters.offer_areas()
    page = page_of(request, with_details(filters.drives()))
    return render(
        request, "portal/drive_list.html", {"filters": filters, "page": page, "rows": drive_rows(page)}
    )


def search(request: HttpRequest) -> HttpResponse:
    """A label, an id, a code or a UID opens its drive; anything else is looked for in the list."""
    text = request.GET.get("q", "").strip()
    try:
        found = scan(user_of(request), text, request.GET.get("uid", ""))
    except ValidationError as error:
        messages.warning(request, error.messages[0])
    else:
        if (
            found.drive
            or found.machine
            or found.drive_id
            or (found.uid and not _is_part_of_a_name(request, text))
        ):
            return redirect(found.url)
    return redirect(f"{reverse('drives')}?{urlencode({'q': text[:200]})}")


def _is_part_of_a_name(request: HttpRequest, text: str) -> bool:
    return "uid" not in request.GET and matching(Drive.objects.visible_to(user_of(request)), text).exists()


def machine_list(request: HttpRequest) -> HttpResponse:
    filters = MachineFilter(request)
    filters.offer_areas()
    in_service = Count("drives", filter=Q(drives__retired_at=None))
    page = page_of(request, filters.machines().select_related("site").annotate(drive_count=in_service))
    return render(request, "portal/machine_list.html", {"filters": filters, "page": page})


def machine_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    machine = get_object_or_404(Machine.objects.visible_to(user).select_related("site"), pk=pk)
    page = page_of(request, with_details(machine.drives.order_by("code_key")))
    may_plan = user.has_role(Role.PLANNER, machine.site_id)
    context = {"machine": machine, "page": page, "rows": drive_rows(page), "may_plan": may_plan}
    context["may_record"] = user.has_role(Role.TECHNICIAN, machine.site_id)
    return render(request, "portal/machine.html", context)


def listed_sites(request: HttpRequest) -> QuerySet[Site]:
    user = user_of(request)
    require_role_anywhere(user, Role.ADMIN)
    text = request.GET.get("q", "")
    sites = Site.objects.visible_to(user, Role.ADMIN).filter(name__icontains=text).order_by("name")
    return sites.annotate(drive_count=Count("drives", filter=Q(drives__retired_at=None)))


def site_list(request: HttpRequest) -> HttpResponse:
    context = {"page": page_of(request, listed_sites(request)), "text": request.GET.get("q", "")}
    return render(request, "portal/site_list.html", context)


def menu(request: HttpRequest) -> HttpResponse:
    return render(request, "portal/menu.html")
