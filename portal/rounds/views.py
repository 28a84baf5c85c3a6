from django import forms
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.access import require_role_anywhere, user_of
from accounts.models import Role
from common.forms import Form
from drives.pages import drive_for
from portal.rounds import rounds


class StartForm(Form):
    site_id = forms.IntegerField(min_value=1, max_value=2**31 - 1)
    area = forms.CharField(required=False, max_length=80)
    early = forms.BooleanField(required=False)


def round_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require_role_anywhere(user, Role.TECHNICIAN)
    if current := rounds.current_round(request.session, user):
        return render(request, "rounds/round.html", {"round": current, "next": current.after()})
    horizon, checks = rounds.horizon_for(user), rounds.open_checks(user)
    with_early = bool(request.GET.get("early"))
    if not with_early:
        checks = checks.filter(horizon.pressing)
    place = ("drive__site__name", "drive__machine__area", "drive__site_id")
    rows = checks.values_list(*place).annotate(**horizon.counts(), total=Count("drive", distinct=True))
    areas = [
        {
            "site": site,
            "name": area,
            "site_id": site_id,
            "overdue": overdue,
            "due": pressing - overdue,
            "early": total - pressing,
        }
        for site, area, site_id, overdue, pressing, total in rows.order_by(*place)
    ]
    return render(request, "rounds/areas.html", {"areas": areas, "with_early": with_early})


@require_POST
def start(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require_role_anywhere(user, Role.TECHNICIAN)
    StartForm(request.POST).attempt(lambda data: rounds.start_round(request.session, user, **data))
    return redirect("rounds")


@require_POST
def skip(request: HttpRequest, pk: int) -> HttpResponse:
    drive = drive_for(request, pk, Role.TECHNICIAN)
    rounds.skip(request.session, drive.pk)
    current = rounds.current_round(request.session, user_of(request))
    return redirect((current and current.after(drive)) or "rounds")


@require_POST
def end(request: HttpRequest) -> HttpResponse:
    rounds.end_round(request.session)
    return redirect("rounds")
