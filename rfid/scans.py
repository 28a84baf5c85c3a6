"""What a scanned or typed text refers to: a label's URI, a drive's id or code, a tag's UID, or an equipment number."""

import re
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from accounts.models import Role, User
from drives.identifiers import fold, parse_drive_id
from drives.models import Drive, Machine
from rfid.dataset import DataSet, LabelError, same_set_values
from rfid.epc import parse_epc
from rfid.labels import data_set_of
from rfid.models.tags import Copy, Tag
from rfid.register import bind_tag, tags_spelt
from rfid.uids import Uid, parse_uid
from rfid.uri import parse_label_uri

_MACHINE_URI = re.compile(r"(?i:https?)://\S+/machines/([0-9]{1,10})/?")


@dataclass(frozen=True, kw_only=True)
class Scan:
    """Without drive and machine, it is unknown here or not the user's to see."""

    drive: Drive | None = None
    machine: Machine | None = None
    tag: Tag | None = None
    uid: str = ""
    # A label's id and its text after the #.
    drive_id: int | None = None
    fragment: str = ""
    data_set: DataSet | None = None
    error: LabelError | None = None
    is_copy: bool = False

    @property
    def stale(self) -> bool:
        """Whether the label should be rewritten: it is damaged, or its data is not the drive's."""
        if self.drive is None or self.data_set is None:
            return self.error is not None or bool(self.tag and self.tag.is_stale)
        label, current = self.data_set, data_set_of(self.drive.revision)
        code = current.code[: len(label.code)] if label.code_shortened else current.code
        is_renamed = label.revision < current.revision and label.code != code
        return is_renamed or not same_set_values(label, current)

    @property
    def warning(self) -> str:
        if self.is_copy:
            return _(
                "This label's data is on a tag that is not registered for this drive. Check the machine."
            )
        if self.tag and self.tag.lost_at:
            return _("This tag was reported lost. Check that it is on the right machine.")
        return ""

    @property
    def url(self) -> str:
        """The page to open. It is told the UID where it has a warning to show."""
        query = f"?{urlencode({'uid': self.uid})}" if self.warning else ""
        if self.drive_id is not None:
            page = (
                self.drive.get_absolute_url()
                if self.drive
                else reverse("label-open", args=[f"{self.drive_id:08d}"])
            )
            return f"{page}{query}#{self.fragment}"
        if target := self.drive or self.machine:
            return target.get_absolute_url() + query
        return f"{reverse('tag-bind')}?{urlencode({'uid': self.uid})}" if self.uid else ""


def resolve_scan(user: User | None, text: str, uid: str = "") -> Scan:
    """Looks, and records nothing. Two matches are an error, never a guess."""
    text, tag_uid = text.strip(), parse_uid(uid)
    drives = Drive.objects.visible_to(user).select_related("revision")
    if label := parse_label_uri(text):
        found = Scan(
            drive=drives.filter(pk=label.drive_id).first(),
            drive_id=label.drive_id,
            fragment=text.partition("#")[2],
            data_set=label.data_set,
            error=label.error,
        )
        return _on_tag(found, tag_uid) if tag_uid else found
    if match := _MACHINE_URI.fullmatch(text):
        return Scan(machine=Machine.objects.visible_to(user).filter(pk=match[1]).first())
    if tag_uid:  # whatever else a foreign tag holds is not ours to interpret
        return _only([], user, tag_uid)
    named = drives.filter(code_key=fold(text))
    if drive_id := parse_drive_id(text):
        named |= drives.filter(pk=drive_id)
    found = _only([Scan(drive=drive) for drive in named[:5]], user, parse_uid(text))
    if found.drive or found.machine:
        return found
    return _only(equipment, user, None) if (equipment := _by_equipment_number(user, text)) else found


def _by_equipment_number(user: User | None, text: str) -> list[Scan]:
    """A drive's own number comes before a machine's. A machine with one drive stands for that drive."""
    in_service = {"external_id__in": {text, text.upper()} - {""}, "retired_at": None}
    drives = Drive.objects.visible_to(user).select_related("revision")
    numbered = list(drives.filter(**in_service)[:5])
    if len(numbered) > 1 and len({drive.machine_id for drive in numbered}) == 1:
        return [Scan(machine=numbered[0].machine)]
    if numbered:
        return [Scan(drive=drive) for drive in numbered]
    machines = list(Machine.objects.visible_to(user).filter(**in_service)[:5])
    if len(machines) == 1 and len(own := drives.filter(machine=machines[0], retired_at=None)[:2]) == 1:
        return [Scan(drive=own[0])]
    return [Scan(machine=machine) for machine in machines]


def scan(user: User | None, text: str, uid: str = "") -> Scan:
    """Resolves a scan, and notes in the register that the tag was seen."""
    found, now = resolve_scan(user, text, uid), timezone.now()
    if found.tag:
        seen = {"revision": found.data_set.revision} if found.data_set else {}
        Tag.objects.filter(pk=found.tag.pk).update(last_seen_at=now, **seen)
    elif found.uid and found.drive and found.data_set:
        revision = found.data_set.revision
        if found.is_copy:
            sighting = {"revision": revision, "seen_at": now, "seen_by": user}
            Copy.objects.update_or_create(drive=found.drive, uid=found.uid, defaults=sighting)
        elif user is None or user.has_role(Role.TECHNICIAN, found.drive.site_id):
            # A drive's first tag, written elsewhere: by a label bureau, say.
            bind_tag(actor=user, target=found.drive, uid=found.uid, revision=revision, written_by=None)
    return found


def _on_tag(found: Scan, uid: Uid) -> Scan:
    if found.drive is None:
        return found
    same_uid = list(tags_spelt(uid, exact=True))
    own = next((tag for tag in same_uid if tag.drive_id == found.drive.pk), None)
    in_use = any(tag.lost_at is None for tag in same_uid)
    is_copy = own is None and (
        in_use or found.drive.tags.filter(revision__isnull=False, lost_at=None).exists()
    )
    return replace(found, uid=uid.text, tag=own, is_copy=is_copy)


def _only(matches: list[Scan], user: User | None, uid: Uid | None) -> Scan:
    if uid:
        tags = (
            tags_spelt(uid)
            .filter(pk__in=Tag.objects.visible_to(user))
            .select_related("drive__revision", "machine")
        )
        matches = matches + [
            Scan(drive=tag.drive, machine=tag.machine, tag=tag, uid=tag.uid) for tag in tags[:5]
        ]
        if not matches and (named := parse_epc(uid.text)):
            model, pk = named
            found = model.objects.visible_to(user).filter(pk=pk)
            matches = [Scan(drive=each) if isinstance(each, Drive) else Scan(machine=each) for each in found]
    targets = {target: match for match in matches if (target := match.drive or match.machine)}
    if len(targets) > 1:
        names = ", ".join(f"{target} ({target.site}, {target.pk})" for target in targets)
        raise ValidationError(
            {"text": _("This fits several drives: %(names)s. Use the id.") % {"names": names}}
        )
    return next(iter(targets.values()), Scan(uid=uid.text if uid else ""))
