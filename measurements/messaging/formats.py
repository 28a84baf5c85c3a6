"""What a webhook's body looks like. To add a format, write one function and list it in FORMATS."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any
from urllib.parse import SplitResult

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from measurements.messaging.cards import Card


@dataclass(frozen=True)
class Format:
    label: Any
    # From a card and the webhook's address, the address to post to and the body. Empty for signed events.
    post_for: Callable[[Card, SplitResult], tuple[SplitResult, dict[str, Any]]] | None = None


def _teams(card: Card, url: SplitResult) -> tuple[SplitResult, dict[str, Any]]:
    def text(words: str, **style: str) -> dict[str, Any]:
        # A TextBlock would read a machine's name as Markdown, and a TextRun does not.
        return {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": words, **style}]}

    title = text(
        card.title, weight="Bolder", size="Medium", color="Attention" if card.is_urgent else "Default"
    )
    content = {
        "type": "AdaptiveCard",
        "version": "1.4",
        "fallbackText": "Spanwise",
        "body": [title, *map(text, card.lines)],
        "actions": [{"type": "Action.OpenUrl", "title": _("Open in Spanwise"), "url": card.link}],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": content}
    return url, {"type": "message", "attachments": [attachment]}


def _slack(card: Card, url: SplitResult) -> tuple[SplitResult, dict[str, Any]]:
    # Escaped, a name can neither mention everybody nor pose as a link.
    text = escape("\n".join([card.title, *card.lines]), quote=False)
    label = _("Open in Spanwise")
    return url, {"text": f"{text}\n<{card.link}|{label}>", "mrkdwn": False, "unfurl_links": False}


def _ntfy(card: Card, url: SplitResult) -> tuple[SplitResult, dict[str, Any]]:
    root, _slash, topic = url.path.rstrip("/").rpartition("/")
    # Past 4,096 bytes, ntfy would turn the message into a file.
    lines = "\n".join(card.lines).encode()[:3500].decode(errors="ignore")
    return url._replace(path=f"{root}/"), {
        "topic": topic,
        "title": card.title,
        "message": f"{lines}\n{card.link}",
        "click": card.link,
        "priority": 4 if card.is_urgent else 3,
    }


FORMATS = {
    "json": Format(gettext_lazy("Signed JSON, for another system")),
    "teams": Format("Microsoft Teams", _teams),
    "slack": Format("Slack", _slack),
    "ntfy": Format("ntfy", _ntfy),
}
