"""Requests to an OAuth server, for sign-on and for mail. Imported only when one is made."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.requests_client import OAuth2Session
from django.utils.translation import gettext as _
from requests.adapters import HTTPAdapter

from accounts.trust import tls_context
from common import outgoing
from common.connection_faults import plain_words, without

TIMEOUT_SECONDS = 10


class OAuthError(OSError):
    """Its text is in plain words, and holds no secret."""


class _Trusting(HTTPAdapter):
    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, ssl_context=tls_context(), **options)

    def proxy_manager_for(self, *args: Any, **options: Any) -> Any:
        return super().proxy_manager_for(*args, ssl_context=tls_context(), **options)


class Session(OAuth2Session):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, default_timeout=TIMEOUT_SECONDS, **options)
        self.mount("https://", _Trusting())

    def request(self, method: str, url: str, **options: Any) -> Any:
        if not outgoing.is_confidential(url):
            raise OAuthError(_("%(address)s is not an https address.") % {"address": url[:200]})
        # A redirect could lead the secret anywhere.
        return super().request(method, url, **options | {"allow_redirects": False})


@contextmanager
def explained(url: str, secret: str) -> Iterator[None]:
    """Turns whatever goes wrong between here and the server at `url` into an OAuthError."""
    host = urlsplit(url).hostname or url
    try:
        yield
    except OAuthError:
        raise
    except (AuthlibBaseError, OSError, KeyError, TypeError, ValueError) as error:
        if isinstance(error, AuthlibBaseError):
            text = _("%(host)s refused: %(why)s") % {"host": host, "why": str(error)[:400]}
        elif isinstance(error, requests.HTTPError):
            status = error.response.status_code
            text = _("%(host)s answered with the status %(status)d.") % {"host": host, "status": status}
        elif isinstance(error, requests.ConnectionError | requests.Timeout):
            text = plain_words(error, host) or _("%(host)s cannot be reached.") % {"host": host}
        else:
            text = _("%(host)s does not answer as an OAuth server does. Check the address.") % {"host": host}
        raise OAuthError(without(secret, text)) from None


def client_token(*, url: str, client_id: str, secret: str, scope: str) -> tuple[str, float]:
    """An access token for the client itself, and the seconds that it is good for."""
    method = "client_secret_post"
    with explained(url, secret), Session(client_id, secret, method, scope=scope) as session:
        token = session.fetch_token(url, grant_type="client_credentials")
        return str(token["access_token"]), float(token.get("expires_in") or 0)
