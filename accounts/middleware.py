from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponseBase

from accounts.models import User
from accounts.sign_on.roles import admits
from common.middleware import Handler


def end_lapsed_login(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if isinstance(request.user, User) and not admits(request.user):
            logout(request)
        return get_response(request)

    return middleware
