"""The station's connection to the portal. No Django."""

import json
import ssl
import urllib.error
import urllib.request
from http.client import HTTPException
from typing import Any
from urllib.parse import urlsplit

TIMEOUT_S = 10
MAX_ANSWER_BYTES = 64 * 1024


class StationError(Exception):
    """Waiting will not help: the station ends."""


class LinkError(Exception):
    """The portal gave no usable answer this time."""


class RefusedError(LinkError):
    """The portal itself turned this one request down."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would carry the token to wherever it points."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Link:
    def __init__(self, *, server: str, token: str, ca_file: str | None = None) -> None:
        self.server = _checked_address(server)
        if not (token.isascii() and token.isprintable()):
            raise StationError("The token has a character that no token has. Copy it again.")
        self._token = token
        self._has_connected = False
        context = ssl.create_default_context()
        try:
            if ca_file:
                context.load_verify_locations(ca_file)
        except OSError as error:
            raise StationError(f"{ca_file} is not a readable PEM certificate: {error}") from error
        self._opener = urllib.request.build_opener(_NoRedirects, urllib.request.HTTPSHandler(context=context))

    def post(self, route: str, body: dict[str, Any]) -> dict[str, Any]:
        request = urllib.request.Request(
            f"{self.server}/api/v1/station/{route}/",
            data=json.dumps(body).encode(),
            headers={"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"},
        )
        try:
            with self._opener.open(request, timeout=TIMEOUT_S) as response:
                raw = response.read(MAX_ANSWER_BYTES)
        except urllib.error.HTTPError as error:
            with error:
                raise self._explain(error) from error
        except (OSError, HTTPException) as error:
            reason = getattr(error, "reason", error)
            if isinstance(reason, ssl.SSLCertVerificationError):
                raise self._wrong_address(
                    f"The certificate of {self.server} is not trusted ({reason.verify_message}). "
                    "For a plant's own certificate, give --ca-file."
                ) from error
            raise LinkError(f"Cannot reach {self.server} ({reason}).") from error
        try:
            answer = json.loads(raw)
        except (ValueError, RecursionError):
            answer = None
        if not isinstance(answer, dict) or not ("turn" in answer or "message" in answer):
            raise self._wrong_address(f"{self.server} does not answer like Spanwise. Check --server.")
        self._has_connected = True
        return answer

    def _explain(self, error: urllib.error.HTTPError) -> Exception:
        if error.code == 401:
            return StationError("The portal does not accept the token. Create one on your account page.")
        if error.code >= 500 or error.code in (408, 429):
            return LinkError(f"{self.server} answers with status {error.code}.")
        if 300 <= error.code < 400:
            return self._wrong_address(
                f"{self.server} redirects to {error.headers.get('Location')!r}, and the token was not "
                "sent there. Give the portal's own address as --server."
            )
        if self._has_connected and error.headers.get_content_type() == "application/json":
            try:
                return RefusedError(f"The portal refused: {error.read(500).decode(errors='replace')}")
            except (OSError, HTTPException):
                pass
        return self._wrong_address(f"{self.server} answers with status {error.code}. Check --server.")

    def _wrong_address(self, message: str) -> Exception:
        """An address that has worked is not wrong: a proxy is standing in while the portal restarts."""
        return LinkError(message) if self._has_connected else StationError(message)


def _checked_address(server: str) -> str:
    try:
        parts = urlsplit(server)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or not server.isascii() or any(character in server for character in "@?# \t\r\n"):
        raise StationError("--server must be the portal's address, such as https://spanwise.example.com")
    return server.rstrip("/")
