"""The addresses of other services, whose passwords are taken as they are and never shown."""

import re
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

_LOGIN = re.compile(r"([\w+]+://)([^:/]*):(?![0-9]+/[^@]*\?)(.*)@([^@]*)", re.DOTALL)
_MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465, "smtps": 465}
_STARTTLS_PORTS = (25, 587)


def with_quoted_login(url: str, setting: str) -> str:
    """A password may hold / # ? and @. What is percent-encoded already stays so."""
    if found := _LOGIN.fullmatch(url):
        scheme, user, password, rest = found.groups()
        url = f"{scheme}{quote(unquote(user), safe='')}:{quote(unquote(password), safe='')}@{rest}"
    try:
        if "," not in urlsplit(url).netloc:  # PostgreSQL may list several hosts
            _ = urlsplit(url).port
    except ValueError:
        raise ImproperlyConfigured(f"{setting} must look like scheme://user:password@host:port") from None
    return url


def mail_settings(url: str) -> dict[str, Any]:
    url = with_quoted_login(url, "EMAIL_URL")
    parts = urlsplit(url)
    if parts.scheme not in _MAIL_PORTS:
        raise ImproperlyConfigured("EMAIL_URL must start with smtp://, smtp+tls:// or smtp+ssl://")
    port = parts.port or _MAIL_PORTS[parts.scheme]
    if parts.scheme == "smtps":
        # It means TLS from the first byte, which no server speaks on the ports for STARTTLS.
        url = url.replace("smtps", "smtp+tls" if port in _STARTTLS_PORTS else "smtp+ssl", 1)
    found: dict[str, Any] = environ.Env.email_url_config(url)
    del found["EMAIL_BACKEND"]
    return found | {"EMAIL_PORT": port}


def sender_for(login: str | None) -> str:
    """Empty unless the login is an address. Most servers let a login send only as itself."""
    return f"Spanwise <{login}>" if re.fullmatch(r"[\w.+'-]+@[\w-]+(\.[\w-]+)+", login or "") else ""
