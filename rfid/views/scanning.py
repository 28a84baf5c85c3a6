"""What a scanned label opens."""

from typing import Any

import segno
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from accounts.access import user_of
from drives.engineering import DriveError, parse_belt, span_frequency_hz
from drives.models import Drive
from drives.pages import drive_for
from drives.units import input_text
from rfid.dataset import DataSet
from rfid.labels import uri_of
from rfid.scans import resolve_scan


def open_label(request: HttpRequest, digits: str) -> HttpResponse:
    """The browser keeps the label's fragment across the redirect, and the page then has it checked."""
    drive = Drive.objects.visible_to(user_of(request)).filter(pk=digits).first()
    if drive is None:
        return render(request, "rfid/unknown.html", {"digits": digits}, status=404)
    return redirect(drive)


def check_label(request: HttpRequest, digits: str = "") -> HttpResponse:
    data = request.GET.get("data", "")
    text = f"{settings.BASE_URL}/t/{digits}#{data}" if digits and data else ""
    found = resolve_scan(user_of(request), text, request.GET.get("uid", ""))
    context: dict[str, Any] = {"scan": found}
    if found.data_set and not found.drive:
        context["targets"] = _targets(found.data_set)
        context["create_url"] = (
            f"{reverse('drive-new')}?{urlencode({'id': digits, **_as_typed(found.data_set)})}"
        )
    return render(request, "rfid/_label_check.html", context)


def _targets(label: DataSet) -> dict[str, Any]:
    def target(tension_n: float | None) -> dict[str, float | None]:
        if not (tension_n and label.span_mm and label.mass_kg_per_m):
            return {"tension_n": tension_n}
        hz = span_frequency_hz(tension_n=tension_n, mass_kg_per_m=label.mass_kg_per_m, span_mm=label.span_mm)
        return {"tension_n": tension_n, "frequency_hz": hz}

    return {"initial": target(label.initial_tension_n), "service": target(label.service_tension_n)}


def _as_typed(label: DataSet) -> dict[str, str]:
    """The drive form's fields. A label holds no power or pulleys, so its tension stands as the maker's."""
    numbers = {
        "belt_count": label.belt_count,
        "span_mm": label.span_mm,
        "mass_kg_per_m": label.mass_kg_per_m,
        "tension_n": label.service_tension_n,
        "tolerance_lower_pct": label.tolerance_lower_pct,
        "tolerance_upper_pct": label.tolerance_upper_pct,
    }
    typed = {name: input_text(value, name) for name, value in numbers.items() if value is not None}
    try:
        parse_belt(label.belt)
    except DriveError:
        if label.service_tension_n:
            typed["belt_family"] = "own"
    return {"code": label.code, "belt": label.belt, **typed}


def qr_code(request: HttpRequest, pk: int) -> HttpResponse:
    response = HttpResponse(content_type="image/svg+xml")
    code = segno.make_qr(uri_of(drive_for(request, pk)), error="m")
    code.save(response, kind="svg", scale=4, light="#fff")  # type: ignore[arg-type]
    return response
