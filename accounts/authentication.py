from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import APIException, AuthenticationFailed
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request

from accounts.models import User
from accounts.tokens import user_for_token


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, None] | None:
        scheme, _, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        user = user_for_token(secret.strip())
        if user is None:
            raise AuthenticationFailed("The token is unknown or revoked, or its user is deactivated.")
        return user, None

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class AnotherUser(APIException):
    status_code = 409
    default_detail = "This was recorded by another user than the one who is logged in."


class IsTheNamedUser(IsAuthenticated):
    """A phone's queue names its owner, so that nothing is stored under the next user's login."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.user, User):
            return False
        if request.META.get("HTTP_X_SPANWISE_USER") not in (None, request.user.device_key):
            raise AnotherUser
        return True


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
