"""A stored drive's label, and what a scanned text refers to."""

from dataclasses import dataclass

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import User
from drives.identifiers import fold, parse_drive_id
from drives.models import Drive, Revision
from rfid.dataset import DataSet, LabelError, same_set_values
from rfid.uri import label_uri, parse_label_uri


def data_set_of(revision: Revision) -> DataSet:
    values = revision.set_values
    return DataSet(
        revision=revision.number,
        code=revision.code,
        belt=values["belt"],
        belt_count=revision.inputs["belt_count"],
        span_mm=values["span_mm"],
        mass_kg_per_m=values["mass_kg_per_m"],
        initial_tension_n=values["initial"]["tension_n"],
        service_tension_n=values["service"]["tension_n"],
        tolerance_lower_pct=revision.tolerance_lower_pct,
        tolerance_upper_pct=revision.tolerance_upper_pct,
    )


def uri_of(drive: Drive) -> str:
    return label_uri(base_url=settings.BASE_URL, drive_id=drive.pk, data_set=data_set_of(drive.revision))


@dataclass(frozen=True)
class Scan:
    """`drive` is None for a drive that is unknown here, or not the user's to see."""

    drive: Drive | None
    data_set: DataSet | None = None
    error: LabelError | None = None

    @property
    def stale(self) -> bool:
        """Whether the label should be rewritten: it is older, damaged, or not this drive's."""
        if self.drive is None or self.data_set is None:
            return self.error is not None
        current = data_set_of(self.drive.revision)
        return self.data_set.revision < current.revision or not same_set_values(self.data_set, current)


def resolve_scan(user: User | None, text: str) -> Scan:
    """Takes a label's URI, or a drive's id or code. Two matches are an error, never a guess."""
    drives = Drive.objects.visible_to(user).select_related("revision")
    if label := parse_label_uri(text):
        return Scan(drives.filter(pk=label.drive_id).first(), label.data_set, label.error)
    named = drives.filter(code_key=fold(text))
    if drive_id := parse_drive_id(text.strip()):
        named |= drives.filter(pk=drive_id)
    matches = list(named[:5])
    if len(matches) > 1:
        names = ", ".join(f"{drive.code} ({drive.site}, {drive.pk})" for drive in matches)
        raise ValidationError(
            {"text": _("This fits several drives: %(names)s. Use the id.") % {"names": names}}
        )
    return Scan(matches[0] if matches else None)
