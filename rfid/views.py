import segno
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import user_of
from drives.models import Drive
from rfid.labels import resolve_scan, uri_of


def open_label(request: HttpRequest, digits: str) -> HttpResponse:
    """The browser keeps the label's fragment across the redirect, and the page then has it checked."""
    drive = Drive.objects.visible_to(user_of(request)).filter(pk=digits).first()
    if drive is None:
        return render(request, "rfid/unknown.html", {"digits": digits}, status=404)
    return redirect(drive)


def check_label(request: HttpRequest, digits: str) -> HttpResponse:
    scan = resolve_scan(user_of(request), f"{settings.BASE_URL}/t/{digits}#{request.GET.get('data', '')}")
    return render(request, "rfid/_label_check.html", {"scan": scan})


def qr_code(request: HttpRequest, pk: int) -> HttpResponse:
    drive = get_object_or_404(Drive.objects.visible_to(user_of(request)).select_related("revision"), pk=pk)
    response = HttpResponse(content_type="image/svg+xml")
    segno.make_qr(uri_of(drive), error="m").save(response, kind="svg", scale=4, light="#fff")  # type: ignore[arg-type]
    return response
