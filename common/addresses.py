"""The portal's own address, which may have a path: https://intranet.example.com/belts."""

from functools import cache
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import get_script_prefix, reverse
from django.utils.translation import gettext as _


def absolute_url(path: str) -> str:
    """`path` is from `reverse`, which knows the base path in a request and not in a background thread."""
    return f"{settings.BASE_URL}/{path.removeprefix(get_script_prefix())}"


def path_to(route: str, pk: int) -> str:
    """As `reverse`, which is too slow to call for every row of a list."""
    before, _pk, after = _sample_path(route, get_script_prefix()).rpartition("0")
    return f"{before}{pk}{after}"


@cache
def _sample_path(route: str, _prefix: str) -> str:
    return reverse(route, args=[0])


def without_base_path(path: str) -> str:
    """One proxy passes the base path on and another strips it, so both are taken."""
    base = settings.FORCE_SCRIPT_NAME
    return (path.removeprefix(base) or "/") if base and f"{path}/".startswith(f"{base}/") else path


def why_phones_may_fail() -> str:
    """Empty if nothing is known against the address that labels carry."""
    address = urlsplit(settings.BASE_URL)
    name = (address.hostname or "").rstrip(".")
    try:
        number = ip_address(name)
    except ValueError:
        number = None
    if f".{name}".endswith(".localhost") or (number and (number.is_loopback or number.is_unspecified)):
        return _("No phone can reach this address: on a phone it means the phone itself.")
    if number is None and ("." not in name or name.endswith(".local")):
        return _("Many phones cannot find a name that has no domain or ends in .local. Try one label first.")
    if address.scheme != "https":
        return _("Without HTTPS, phones get no offline work, live camera, microphone or NFC.")
    return ""
