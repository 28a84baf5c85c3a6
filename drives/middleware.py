from django.http import HttpRequest, HttpResponseBase
from django.utils import translation

from accounts.models import Units
from common.middleware import Handler
from drives.units import shown_in


def users_language_and_units(get_response: Handler) -> Handler:
    """Before a login, and for a token, the request names the language. The API is always metric."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        language = getattr(request.user, "language", "") or translation.get_language_from_request(request)
        is_api = request.path_info.startswith("/api/")
        units = Units.METRIC if is_api else getattr(request.user, "units", Units.METRIC)
        with translation.override(language), shown_in(units):
            return get_response(request)

    return middleware
