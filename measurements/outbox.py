"""Outgoing messages: written with their cause, claimed under a lease, sent outside any transaction.

Delivery is at least once. Only a crash between sending and recording repeats a Message-ID.
"""

import copy
import smtplib
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.core.mail import EmailMultiAlternatives, get_connection
from django.db.models import F, QuerySet
from django.utils import timezone

from accounts.models import User
from measurements.models import Message, MessageStatus

LEASE = timedelta(minutes=5)
FIRST_RETRY = timedelta(seconds=15)
LONGEST_RETRY = timedelta(minutes=15)


def enqueue(draft: Message, recipients: Iterable[User]) -> None:
    """One copy of `draft` per recipient who has not had this occasion yet."""
    # A withdrawn message was never delivered, so its occasion may come again.
    Message.objects.filter(occasion=draft.occasion, status=MessageStatus.WITHDRAWN).delete()
    copies = []
    for recipient in set(recipients):
        copies.append(message := copy.copy(draft))
        message.recipient, message.message_id = recipient, uuid4()
    Message.objects.bulk_create(copies, ignore_conflicts=True)


def withdraw(messages: QuerySet[Message]) -> None:
    """Nobody is told about work that is already done."""
    messages.filter(status=MessageStatus.PENDING).update(status=MessageStatus.WITHDRAWN)


def deliver_pending() -> int:
    """Sends what is waiting, and returns how many went out. Without a mail server, messages keep waiting."""
    if not settings.MAIL_IS_SET_UP:
        return 0
    connection, sent = get_connection(), 0
    try:
        while message := _claim_next():
            try:
                sent += _send(message, connection)
            except OSError as error:  # the server is away, which the next message would only find again
                _retry_later(message, error)
                break
    finally:
        with suppress(OSError):
            connection.close()
    return sent


def _claim_next() -> Message | None:
    while True:
        now = timezone.now()
        waiting = Message.objects.filter(status=MessageStatus.PENDING, next_attempt_at__lte=now)
        candidate = waiting.order_by("next_attempt_at").values_list("pk", flat=True).first()
        if candidate is None:
            return None
        if waiting.filter(pk=candidate).update(next_attempt_at=now + LEASE, attempts=F("attempts") + 1):
            return Message.objects.select_related("recipient").get(pk=candidate)


def _send(message: Message, connection: Any) -> bool:
    recipient = message.recipient
    address = message.outside_address or recipient.email
    if not address or not recipient.is_active:
        _record(message, status=MessageStatus.FAILED, last_error="The user has no address or is deactivated.")
        return False
    mail = EmailMultiAlternatives(
        subject=" ".join(message.subject.split()),
        body=message.text,
        to=[address],
        reply_to=[recipient.email] if message.outside_address and recipient.email else [],
        headers={"Message-ID": f"<{message.message_id}@spanwise>", "Auto-Submitted": "auto-generated"},
        connection=connection,
    )
    if message.html:
        mail.attach_alternative(message.html, "text/html")
    for attachment in message.attachments.all():
        mail.attach(attachment.name, bytes(attachment.content), attachment.content_type)
    connection.open()
    try:
        mail.send()
    except smtplib.SMTPSenderRefused as error:
        # 552 is about this message's size. Any other refusal of the sender holds for every message.
        if error.smtp_code != 552:
            raise
        _record(message, status=MessageStatus.FAILED, last_error=str(error))
        return False
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError) as error:
        if _is_permanent(error):
            _record(message, status=MessageStatus.FAILED, last_error=str(error))
        else:
            _retry_later(message, error)
        return False
    _record(message, status=MessageStatus.SENT, sent_at=timezone.now(), last_error="")
    return True


def _is_permanent(error: Exception) -> bool:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _text in error.recipients.values())
    return not isinstance(error, smtplib.SMTPDataError) or error.smtp_code >= 500


def _retry_later(message: Message, error: Exception) -> None:
    delay = min(FIRST_RETRY * 2 ** min(message.attempts - 1, 10), LONGEST_RETRY)
    _record(message, next_attempt_at=timezone.now() + delay, last_error=str(error) or type(error).__name__)


def _record(message: Message, **outcome: Any) -> None:
    Message.objects.filter(pk=message.pk).update(**outcome)
    if "status" in outcome:
        message.attachments.all().delete()
