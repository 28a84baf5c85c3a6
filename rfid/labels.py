"""The labels of stored drives and machines."""

import re
import unicodedata

from django.conf import settings

from common.addresses import absolute_url
from drives.models import Drive, Machine, Revision
from rfid.dataset import MAX_BELT_LENGTH, DataSet
from rfid.uri import label_uri


def data_set_of(revision: Revision) -> DataSet:
    data = revision.label_data
    data["belt"] = _as_on_a_label(data["belt"])
    return DataSet(revision=revision.number, **data)


def _as_on_a_label(belt: str) -> str:
    """A belt that is kept as written may be longer than the format allows, or in another script."""
    if len(belt) <= MAX_BELT_LENGTH and belt.isascii() and belt.isprintable():
        return belt
    unaccented = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", belt))
    plain = re.sub(r"[^ -~]", "?", unaccented) or "?"
    return plain if len(plain) <= MAX_BELT_LENGTH else f"{plain[: MAX_BELT_LENGTH - 3]}..."


def uri_of(drive: Drive) -> str:
    return label_uri(base_url=settings.BASE_URL, drive_id=drive.pk, data_set=data_set_of(drive.revision))


def machine_uri(machine: Machine) -> str:
    """A machine's label opens the list of its drives."""
    return absolute_url(machine.get_absolute_url())
