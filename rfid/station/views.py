from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.access import require_role_anywhere, user_of
from accounts.models import Role, User
from drives.models import Drive
from rfid.models.station import Station, WriteAttempt, WriteJob
from rfid.selection import selected_drives
from rfid.station import jobs
from rfid.station.taps import take_tap
from rfid.station.wording import sentence

SHOWN_DRIVES = 12


class JobActionForm(forms.Form):
    cancel = forms.BooleanField(required=False)
    retry = forms.BooleanField(required=False)
    skip = forms.IntegerField(required=False, min_value=1, max_value=2**63 - 1)
    overwrite = forms.UUIDField(required=False)


@never_cache
def station(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    context = {"stations": _stations(user), "item": jobs.next_item(user), "server": settings.BASE_URL}
    return render(
        request, "station/_status.html" if "part" in request.GET else "station/station.html", context
    )


def batch(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require_role_anywhere(user, Role.TECHNICIAN)
    drives = selected_drives(request, least=Role.TECHNICIAN)
    if request.method == "POST":
        try:
            return redirect(jobs.start_job(actor=user, drives=drives[: jobs.MAX_DRIVES + 1]))
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
    count = drives.count()
    context = {
        "drives": drives.select_related("machine", "revision")[:SHOWN_DRIVES],
        "count": count,
        "more": max(0, count - SHOWN_DRIVES),
        "stations": _stations(user),
    }
    return render(request, "station/batch.html", context)


@never_cache
def job(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    shown = get_object_or_404(WriteJob, user=user, pk=pk)
    if request.method != "POST":
        template = "station/_job.html" if "part" in request.GET else "station/job.html"
        return render(request, template, _progress(user, shown))
    form = JobActionForm(request.POST)
    if not form.is_valid():
        raise BadRequest
    action = form.cleaned_data
    if action["cancel"]:
        jobs.cancel_job(actor=user, job=shown)
    elif action["skip"]:
        jobs.skip_item(actor=user, job=shown, item_id=action["skip"])
    elif action["retry"] or action["overwrite"]:
        jobs.retry_job(actor=user, job=shown, overwrite_attempt=action["overwrite"])
    return redirect(shown)


@require_POST
def tap(request: HttpRequest) -> HttpResponse:
    taken = take_tap(actor=user_of(request))
    return JsonResponse({"title": taken.title, "url": taken.url} if taken else {})


def _stations(user: User) -> list[dict[str, str]]:
    return [
        {"name": each.name, "reader": each.reader, "problem": each.problem and sentence(each.problem)}
        for each in Station.objects.filter(user=user).order_by("name", "pk")
        if each.online
    ]


def _progress(user: User, job: WriteJob) -> dict[str, Any]:
    visible = Drive.objects.visible_to(user)
    counts = job.items.aggregate(
        total=Count("pk"),
        written_count=Count("pk", filter=Q(written=True)),
        skipped_count=Count("pk", filter=Q(skipped=True)),
    )
    waiting = list(job.waiting().filter(drive__in=visible)[: SHOWN_DRIVES + 1])
    attempts = WriteAttempt.objects.filter(item__job=job, item__drive__in=visible)
    attempts = attempts.select_related("item__drive").order_by("-started_at")
    last = attempts.first()
    failed = last if last and last.outcome not in ("", "written") and not last.item.skipped else None
    items = job.items.filter(drive__in=visible).select_related("drive").order_by("pk")
    only = items.first() if counts["total"] == 1 else None
    return {
        **counts,
        "handled": counts["written_count"] + counts["skipped_count"],
        "job": job,
        "expired": job.expires_at <= timezone.now(),
        "only": only,
        "item": waiting[0] if waiting else None,
        "upcoming": waiting[1:],
        "last": last,
        "problem": failed and sentence(failed.outcome, failed.detail),
        "may_overwrite": failed and failed.outcome in jobs.OVERWRITABLE,
        "written": attempts.filter(outcome="written")[:SHOWN_DRIVES],
        "skipped": items.filter(skipped=True),
        "stations": _stations(user),
    }
