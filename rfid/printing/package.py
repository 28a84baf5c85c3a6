"""What a label bureau or an RFID printer needs: the PDF, and the bytes for each label's tag."""

import csv
from collections.abc import Sequence
from datetime import timedelta
from io import BytesIO, StringIO
from typing import Any
from uuid import uuid4
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts.access import require_role
from accounts.mail import setup as mail_setup
from accounts.models import Role, User
from common.csv_safety import protect_cell
from drives.units import localised
from measurements.models import Message
from rfid.printing.content import Label
from rfid.printing.formats import LabelLayout
from rfid.printing.pdf import labels_pdf
from rfid.uri import ndef_message

PACKAGE_NAME = "labels.zip"
MAILS_PER_HOUR = 10
MAX_NOTE_LENGTH = 1000
_OCCASION = "labels:"
_LARGEST_MESSAGE = {"NTAG213": 137, "NTAG215": 492, "NTAG216": 868}


def label_package(labels: Sequence[Label], layout: LabelLayout) -> bytes:
    package = BytesIO()
    with ZipFile(package, "w", ZIP_DEFLATED) as archive:
        archive.writestr("labels.pdf", labels_pdf(labels, layout))
        # Without the byte order mark, Excel garbles non-Latin codes.
        archive.writestr("labels.csv", _csv(labels, layout).encode("utf-8-sig"))
        archive.writestr("README.txt", render_to_string("printing/readme.txt", _facts(labels, layout)))
    return package.getvalue()


def email_package(
    *, actor: User, labels: Sequence[Label], layout: LabelLayout, to: str, note: str = ""
) -> Message:
    """Puts the package in the outbox, where the actor can follow it."""
    for site_id in {label.machine.site_id for label in labels}:
        require_role(actor, Role.PLANNER, site_id)
    if not mail_setup.is_set_up():
        raise ValidationError(_("Mail is not set up. Download the package and send it yourself."))
    try:
        validate_email(to)
    except ValidationError as error:
        raise ValidationError({"to": _("Enter one email address.")}) from error
    _require_allowance(actor)
    # Drawing takes seconds, for which no transaction should stay open.
    package = label_package(labels, layout)
    subject = ngettext("%(count)d label for %(site)s", "%(count)d labels for %(site)s", len(labels))
    sites = ", ".join(sorted({label.machine.site.name for label in labels}))
    context = {**_facts(labels, layout), "sender": actor, "to": to, "note": note}
    with transaction.atomic():
        User.objects.select_for_update().get(pk=actor.pk)
        _require_allowance(actor)
        message = Message.objects.create(
            occasion=f"{_OCCASION}{uuid4()}",
            recipient=actor,
            outside_address=to,
            site=labels[0].machine.site,
            subject=subject % {"count": len(labels), "site": sites},
            text=render_to_string("printing/mail.txt", context),
        )
        message.attachments.create(name=PACKAGE_NAME, content_type="application/zip", content=package)
    return message


def _require_allowance(actor: User) -> None:
    since = timezone.now() - timedelta(hours=1)
    if actor.messages.filter(occasion__startswith=_OCCASION, created_at__gt=since).count() >= MAILS_PER_HOUR:
        message = _("You can email %(limit)d packages an hour. Try later, or download this one.")
        raise ValidationError(message % {"limit": MAILS_PER_HOUR}, code="throttled")


def _csv(labels: Sequence[Label], layout: LabelLayout) -> str:
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(("id", "code", "page", "position", "uri", "ndef_hex", "tlv_hex"))
    for index, label in enumerate(labels):
        place, message = layout.place(index), ndef_message(label.uri)
        # The message starts with D1 or C1, so no spreadsheet takes the hex for a number.
        encoded = (label.uri, message.hex().upper(), _tlv(message).hex().upper())
        drive_id = label.drive.pk if label.drive else ""
        writer.writerow((drive_id, protect_cell(label.title), place.page, place.position, *encoded))
    return text.getvalue()


def _tlv(message: bytes) -> bytes:
    """The NDEF TLV and the terminator, filled up to whole 4-byte pages."""
    length = bytes([len(message)]) if len(message) < 0xFF else b"\xff" + len(message).to_bytes(2, "big")
    blocks = b"\x03" + length + message + b"\xfe"
    return blocks + bytes(-len(blocks) % 4)


def _facts(labels: Sequence[Label], layout: LabelLayout) -> dict[str, Any]:
    longest = max(len(ndef_message(label.uri)) for label in labels)
    return {
        "count": len(labels),
        "stock": layout.stock.name,
        "size": localised(f"{layout.stock.width:.4g} × {layout.stock.height:.4g} mm"),
        "longest": longest,
        "chips": ", ".join(chip for chip, largest in _LARGEST_MESSAGE.items() if longest <= largest),
    }
