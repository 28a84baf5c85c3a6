from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from accounts.models import Role, User
from measurements.messaging.health import recent_health


@dataclass(frozen=True)
class Destination:
    route: str
    label: Any
    icon: str
    least: Role = Role.VIEWER
    # On a phone the first four of these fit in the tab bar; the rest are under "More".
    is_tab: bool = False
    opens_group: bool = False


TABS = 4
DESTINATIONS = (
    Destination("today", _("Today"), "today", is_tab=True),
    Destination("drives", _("Drives"), "drive", is_tab=True),
    Destination("scan", _("Scan"), "scan", is_tab=True),
    Destination("rounds", _("Rounds"), "list", Role.TECHNICIAN, is_tab=True),
    Destination("machines", _("Machines"), "machine"),
    Destination("labels", _("Labels"), "tag"),
    Destination("store", _("Belt store"), "box"),
    Destination("calculator", _("Calculator"), "calculator"),
    Destination("reports", _("Reports"), "chart", opens_group=True),
    Destination("forecasts", _("Forecast"), "pulse"),
    Destination("import", _("Import"), "upload", Role.PLANNER),
    Destination("assignments", _("Assignments"), "users", Role.PLANNER),
    Destination("audit", _("Audit trail"), "clock", Role.PLANNER),
    Destination("status", _("Status"), "info", Role.ADMIN, opens_group=True),
    Destination("sites", _("Sites"), "site", Role.ADMIN),
    Destination("users", _("Users"), "lock", Role.ADMIN),
    Destination("messages", _("Messages"), "mail", is_tab=True, opens_group=True),
    Destination("account", _("My account"), "user"),
)


def navigation(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {"demo": settings.DEMO}
    roles = {role for role in Role if user.has_role_anywhere(role)}
    links: list[dict[str, Any]] = []
    for destination in DESTINATIONS:
        if destination.least in roles:
            url = reverse(destination.route)
            current = request.path == url if destination.route == "today" else request.path.startswith(url)
            is_tab = destination.is_tab and sum(link["is_tab"] for link in links) < TABS
            links.append({"to": destination, "url": url, "current": current, "is_tab": is_tab})
    health: Any = SimpleLazyObject(recent_health)
    return {
        "navigation": links,
        "demo": settings.DEMO,
        "mail_is_set_up": settings.MAIL_IS_SET_UP or SimpleLazyObject(lambda: health.mail != "not_set_up"),
        "health": health,
        "administers_somewhere": Role.ADMIN in roles,
        "records_somewhere": Role.TECHNICIAN in roles,
        "plans_somewhere": Role.PLANNER in roles,
    }
