"""The labels of stored drives and machines."""

import re
import unicodedata

from django.conf import settings

from drives.models import Drive, Machine, Revision
from rfid.dataset import MAX_BELT_LENGTH, DataSet
from rfid.uri import label_uri


def data_set_of(revision: Revision) -> DataSet:
    values = revision.set_values
    return DataSet(
        revision=revision.number,
        code=revision.code,
        belt=_as_on_a_label(values["belt"]),
        belt_count=revision.inputs["belt_count"],
        span_mm=values["span_mm"],
        mass_kg_per_m=values["mass_kg_per_m"],
        initial_tension_n=values["initial"]["tension_n"],
        service_tension_n=values["service"]["tension_n"],
        tolerance_lower_pct=revision.tolerance_lower_pct,
        tolerance_upper_pct=revision.tolerance_upper_pct,
    )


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
    return settings.BASE_URL + machine.get_absolute_url()
