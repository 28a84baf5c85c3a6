"""The ways in which news leaves Spanwise. To add one, write its two functions and list it here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

from measurements.messaging import mail, webhooks
from measurements.messaging.news import News
from measurements.models import Message


class Deliver(Protocol):
    def __call__(self, *, seconds: float | None = None) -> int: ...


@dataclass(frozen=True)
class Channel:
    # Unsaved rows for the outbox. It runs inside the transaction that causes the news.
    messages_for: Callable[[News], Iterable[Message]]
    # Claims and sends its rows that are ready, for about that long, and returns how many went out.
    deliver: Deliver


MAIL = Channel(mail.messages_for, mail.deliver_mail)
# These have a task of their own, so that a slow receiver never holds up a mail.
BESIDE_MAIL = (Channel(webhooks.messages_for, webhooks.deliver_webhooks),)
CHANNELS = (MAIL, *BESIDE_MAIL)
