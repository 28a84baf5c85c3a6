from django.http import HttpRequest, HttpResponseBase

from accounts.models import Units
from config.middleware import Handler
from drives.units import shown_in


def users_units(get_response: Handler) -> Handler:
    """Pages speak the user's units. The API is metric, in its messages too."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        is_api = request.path.startswith("/api/")
        with shown_in(Units.METRIC if is_api else getattr(request.user, "units", Units.METRIC)):
            return get_response(request)

    return middleware
