from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse

from measurements.messaging.health import current_health


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    """A degraded portal still takes readings, so only `?strict` makes that a failure: for monitoring."""
    try:
        health = current_health()
    except Error:
        return JsonResponse({"status": "down", "database": "unreachable"}, status=503)
    report = {
        "status": "degraded" if health.is_degraded else "ok",
        "database": "ok",
        "schedule": health.schedule,
        "heartbeat_at": health.heartbeat_at,
        "mail": health.mail,
        "disk": health.disk,
        "backup": health.backup,
    }
    return JsonResponse(report, status=503 if health.is_degraded and "strict" in request.GET else 200)
