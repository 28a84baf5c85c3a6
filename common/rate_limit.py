"""Limits on the rate of requests, counted in this process's memory so that they cost no query."""

import hashlib
import math
import re
import threading
from collections import OrderedDict
from time import monotonic
from typing import Any

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django.utils.translation import gettext as _

from common.errors import refusal
from common.middleware import Handler

ANONYMOUS_SHARE = 1 / 5
HEAVY_SHARE = 1 / 20
MOST_REMEMBERED = 10_000
HEAVY_PATH = re.compile(r"\.pdf$|/(export|record|label-prints|schema)/|/reports/.|^/calendar/")


class Allowance:
    """A token bucket for each caller, which holds a minute's requests and refills evenly."""

    def __init__(self, per_minute: float) -> None:
        self.per_minute = math.ceil(per_minute)
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def take(self, caller: str, now: float) -> float:
        """Counts one request and returns 0, or returns the seconds until there is room for it."""
        left, counted_at = self._buckets.get(caller, (self.per_minute, now))
        left = min(self.per_minute, left + (now - counted_at) * self.per_minute / 60)
        _remember(self._buckets, caller, (left - 1 if left >= 1 else left, now))
        return max(0, 1 - left) * 60 / self.per_minute


class RateLimit:
    """A token or cookie counts against its address until it has proved good, so inventing them gains nothing."""

    def __init__(self, get_response: Handler) -> None:
        if not settings.RATE_LIMIT:
            raise MiddlewareNotUsed
        self._get_response = get_response
        self._users = Allowance(settings.RATE_LIMIT)
        self._addresses = Allowance(settings.RATE_LIMIT * ANONYMOUS_SHARE)
        self._heavy = Allowance(settings.RATE_LIMIT * HEAVY_SHARE)
        self._callers: OrderedDict[bytes, str] = OrderedDict()
        self._lock = threading.Lock()

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        token = request.META.get("HTTP_AUTHORIZATION", "")
        cookie = request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")
        credentials = hashlib.sha256(f"{token}\n{cookie}".encode(errors="replace")).digest()
        known = self._callers.get(credentials)
        allowances = [self._users if known else self._addresses]
        if HEAVY_PATH.search(request.path_info) or request.content_type == "multipart/form-data":
            allowances.append(self._heavy)
        for allowance in allowances:
            with self._lock:
                wait = allowance.take(known or request.META.get("REMOTE_ADDR", ""), monotonic())
            if wait:
                return _too_many(request, allowance.per_minute, math.ceil(wait))
        response = self._get_response(request)
        if token or cookie:
            self._note_user(request, credentials, "token" if token else "browser")
        return response

    def _note_user(self, request: HttpRequest, credentials: bytes, kind: str) -> None:
        user_id = getattr(getattr(request, "user", None), "pk", None)
        with self._lock:
            if user_id is None:
                self._callers.pop(credentials, None)
            else:
                # By kind, so that a runaway script does not lock its owner out of the portal.
                _remember(self._callers, credentials, f"{kind} {user_id}")


def _remember(recent: OrderedDict, key: Any, value: Any) -> None:
    recent[key] = value
    recent.move_to_end(key)
    if len(recent) > MOST_REMEMBERED:
        recent.popitem(last=False)


def _too_many(request: HttpRequest, limit: int, seconds: int) -> HttpResponseBase:
    with translation.override(translation.get_language_from_request(request)):
        message = _("Too many requests: the limit is %(limit)d a minute. Try again in %(seconds)d s.")
        response = refusal(request, message % {"limit": limit, "seconds": seconds}, status=429)
    response["Retry-After"] = str(seconds)
    return response
