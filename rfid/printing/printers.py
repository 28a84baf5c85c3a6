"""Setting a site's label printers up."""

import re
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require_role
from accounts.models import Role, User
from common import outgoing
from drives.register import assign
from rfid.models.printing import Printer
from rfid.printing.printer_link import PROBLEMS


@transaction.atomic
def save_printer(*, actor: User | None, printer: Printer, changes: Mapping[str, Any]) -> Printer:
    require_role(actor, Role.ADMIN, printer.site_id)
    before = audit.snapshot(printer) if printer.pk else None
    assign(printer, changes)
    _check_host(printer.host)
    printer.save(update_fields=list(changes) if printer.pk else None)
    audit.record(actor=actor, row=printer, before=before)
    return printer


@transaction.atomic
def remove_printer(*, actor: User | None, printer: Printer) -> None:
    require_role(actor, Role.ADMIN, printer.site_id)
    audit.record_removal(actor=actor, row=printer)
    printer.delete()


def _check_host(host: str) -> None:
    """A name's addresses are checked at each connection."""
    try:
        outgoing.require_allowed(host)
    except outgoing.ForbiddenAddressError:
        raise ValidationError({"host": PROBLEMS["forbidden"]}) from None
    except ValueError:
        if not re.fullmatch(r"[\w-]{1,63}(\.[\w-]{1,63})*", host, re.ASCII):
            raise ValidationError(
                {"host": _("Enter a name or an IP address alone, such as 10.0.4.21.")}
            ) from None
