"""Events posted to a plant's own systems, signed as the Standard Webhooks specification describes."""

import base64
import hashlib
import hmac
import http.client
import json
import socket
import ssl
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import SplitResult, urlsplit
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require_role
from accounts.models import Role, User
from common import folders, outgoing
from common.addresses import absolute_url
from common.outgoing import ForbiddenAddressError
from drives.register import assign
from measurements import outbox
from measurements.models import Alert, Check, Message, MessageStatus, Webhook

TIMEOUT_SECONDS = 10
# About a day, with the outbox's back-off.
MOST_ATTEMPTS = 100


class _GoneError(Exception):
    """The receiver wants no more events."""


@transaction.atomic
def save_webhook(*, actor: User | None, webhook: Webhook, changes: Mapping[str, Any]) -> Webhook:
    if webhook.pk:
        require_role(actor, Role.ADMIN, webhook.site_id)
    before = audit.snapshot(webhook) if webhook.pk else None
    assign(webhook, changes)
    require_role(actor, Role.ADMIN, webhook.site_id)
    webhook.full_clean()
    _parsed(webhook.url)
    webhook.save()
    audit.record(actor=actor, row=webhook, before=before)
    return webhook


def send_test_event(*, actor: User | None, webhook: Webhook) -> None:
    require_role(actor, Role.ADMIN, webhook.site_id)
    body = _body("test", {})
    Message.objects.create(
        occasion=f"test:{uuid4()}", site=webhook.site, webhook=webhook, subject="test", text=body
    )


def event_body(kind: str, about: Check | Alert) -> str:
    drive = about.drive
    details = {"id": about.pk, "kind": about.kind, "status": about.status}
    data: dict[str, Any] = {
        "drive": {
            "id": drive.pk,
            "code": drive.code,
            "machine": drive.machine.name,
            "site": drive.site_id,
            "url": absolute_url(drive.get_absolute_url()),
        }
    }
    if isinstance(about, Check):
        data["check"] = {**details, "opens_at": about.opens_at, "due_at": about.due_at}
    else:
        data["alert"] = {**details, "reading": about.reading_id, "raised_at": about.raised_at}
    return _body(kind, data)


def deliver_webhooks(*, seconds: float | None = None) -> int:
    sent, started, failing = 0, time.monotonic(), set[int]()
    while seconds is None or time.monotonic() - started < seconds:
        ready = outbox.ready().filter(webhook__isnull=False).exclude(webhook__in=failing)
        message = ready.select_related("webhook").order_by("pk").first()
        if message is None or message.webhook is None:
            break
        if (claim := outbox.claim(pk=message.pk)) is None:
            continue
        if not message.webhook.is_active:
            claim.close(MessageStatus.WITHDRAWN)
            continue
        try:
            _post(message, message.webhook)
        except _GoneError as error:
            save_webhook(actor=None, webhook=message.webhook, changes={"is_active": False})
            claim.close(MessageStatus.FAILED, error)
        except (ForbiddenAddressError, OSError, ValueError, http.client.HTTPException) as error:
            # A receiver that is down is tried once a round, and holds up no other.
            failing.add(message.webhook.pk)
            if isinstance(error, ForbiddenAddressError) or message.attempts + 1 >= MOST_ATTEMPTS:
                claim.close(MessageStatus.FAILED, error)
            else:
                claim.retry_later(error, message.attempts + 1)
        else:
            claim.sent()
            sent += 1
    return sent


def _body(kind: str, data: Mapping[str, Any]) -> str:
    return json.dumps({"type": kind, "timestamp": timezone.now(), "data": data}, cls=DjangoJSONEncoder)


def _parsed(url: str) -> SplitResult:
    with suppress(ValueError):
        parts = urlsplit(url)
        is_plain = url.isascii() and url.isprintable() and " " not in url and parts.username is None
        if is_plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts
    raise ValidationError({"url": _("Enter an address such as https://cmms.example.com/hooks/belts.")})


def _post(message: Message, webhook: Webhook) -> None:
    """Follows no redirect, and keeps nothing of the answer but its status."""
    url, body, sent_at = _parsed(webhook.url), message.text.encode(), str(int(time.time()))
    key = base64.b64decode(webhook.secret.removeprefix("whsec_"))
    signature = hmac.digest(key, f"{message.message_id}.{sent_at}.".encode() + body, hashlib.sha256)
    headers = {
        "Host": url.netloc,
        "Content-Type": "application/json",
        "User-Agent": f"Spanwise/{folders.product_version()}",
        "webhook-id": str(message.message_id),
        "webhook-timestamp": sent_at,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    with _connect(url) as link:
        # A socket's timeout is per read, which a receiver that answers byte by byte would never reach.
        deadline = threading.Timer(TIMEOUT_SECONDS, _cut, [link])
        deadline.start()
        try:
            request = http.client.HTTPConnection(url.netloc)
            request.sock = link
            request.request("POST", (url.path or "/") + (f"?{url.query}" if url.query else ""), body, headers)
            with request.getresponse() as response:
                status = response.status
        finally:
            deadline.cancel()
    if status == http.client.GONE:
        raise _GoneError("The receiver answered 410, so the webhook is switched off.")
    if not 200 <= status < 300:
        raise OSError(f"The receiver answered {status}.")


def _cut(link: socket.socket) -> None:
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)


def _connect(url: SplitResult) -> socket.socket:
    port = url.port or (443 if url.scheme == "https" else 80)
    try:
        return _secured(outgoing.connect(url.hostname, port, TIMEOUT_SECONDS), url)
    except ForbiddenAddressError as error:
        raise ForbiddenAddressError(f"Webhooks are not sent to {error}.") from None


def _secured(link: socket.socket, url: SplitResult) -> socket.socket:
    return (
        ssl.create_default_context().wrap_socket(link, server_hostname=url.hostname)
        if url.scheme == "https"
        else link
    )
