from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse

from accounts.models import Site


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        Site.objects.exists()
    except Error:
        return JsonResponse({"status": "down", "database": "unreachable"}, status=503)
    return JsonResponse({"status": "ok", "database": "ok"})
