"""Why another server could not be reached, in words that say what to do."""

import socket
import ssl
from collections.abc import Iterator

from django.utils.translation import gettext as _

# OpenSSL's verify codes.
_OUT_OF_DATE, _OTHER_NAME = (9, 10), (62, 64)


def plain_words(error: BaseException, host: str) -> str:
    """Empty if the fault is not one of the connection."""
    for cause in _causes(error):
        if text := _wording(cause):
            return text % {"host": host}
    return ""


def without(secret: str, text: str) -> str:
    """A server may repeat in its refusal what it was sent."""
    return text.replace(secret, "…") if len(secret) > 3 else text


def _wording(error: BaseException) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        if error.verify_code in _OUT_OF_DATE:
            return _("The certificate of %(host)s has expired, or this server's clock is wrong.")
        if error.verify_code in _OTHER_NAME:
            return _("The certificate of %(host)s is for another name. Use the name that it carries.")
        return _(
            "The certificate of %(host)s is from an unknown authority. "
            "If that is your plant's own, add it under Status, Trusted certificates."
        )
    if isinstance(error, ssl.SSLError):
        return _("%(host)s does not speak TLS on this port. Check the port and the encryption.")
    if isinstance(error, socket.gaierror):
        return _("The name %(host)s is unknown here. Check its spelling.")
    if isinstance(error, ConnectionRefusedError):
        return _("%(host)s refused the connection. Check the port, and that the service is running.")
    if isinstance(error, TimeoutError):
        return _("%(host)s did not answer in time. Check the port, the encryption and the firewall.")
    return ""


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
