"""Setting a phone up. These pages come before the first login, which should not be typed on an untrusted line."""

import hashlib
import ssl

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from common.errors import refusal


def root_fingerprint() -> str:
    if not settings.OWN_ROOT:
        return ""
    return hashlib.sha256(ssl.PEM_cert_to_DER_cert(settings.OWN_ROOT.read_text())).digest().hex(":").upper()


@login_not_required
@require_safe
def phone_page(request: HttpRequest) -> HttpResponse:
    frame = "base.html" if request.user.is_authenticated else "door.html"
    return render(
        request, "offline/phone.html", {"frame": frame, "fingerprint": root_fingerprint().replace(":", " ")}
    )


@login_not_required
@require_safe
def root_certificate(request: HttpRequest) -> HttpResponse:
    if not settings.OWN_ROOT:
        return refusal(request, _("This server has no root certificate of its own."), status=404)
    # Safari offers a profile for this type. Android refuses to install from it, and wants a saved file.
    kind = "application/octet-stream" if "download" in request.GET else "application/x-x509-ca-cert"
    return HttpResponse(settings.OWN_ROOT.read_bytes(), content_type=kind)
