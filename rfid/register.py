"""The label register: which tag is on which drive or machine."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.access import require_role
from accounts.models import Role, User
from drives.models import Drive, Machine
from rfid.models.tags import Copy, Tag, TagSpelling
from rfid.uids import Uid, parse_uid
from rfid.uri import parse_label_uri


def tags_spelt(uid: Uid, *, exact: bool = False) -> QuerySet[Tag]:
    """Unless `exact`, a UID cut to 4 bytes matches too, whether it was typed or registered that way."""
    matches = Q(key__in=uid.whole, is_cut=False)
    if not exact:
        matches = Q(key__in=uid.whole) | Q(key__in=uid.cuts, is_cut=False)
    return Tag.objects.filter(pk__in=TagSpelling.objects.filter(matches).values("tag_id"))


def require_free(
    *, uid: str, drive: Drive | Machine, overwrite: bool = False, actor: User | None = None
) -> None:
    """Refuses a tag that is in use on something else, unless it is to be moved and the actor may move it."""
    for tag in tags_spelt(_parsed(uid), exact=True).filter(lost_at=None):
        if tag.target == drive:
            continue
        if actor and not actor.has_role(Role.TECHNICIAN, tag.target.site_id):
            raise ValidationError({"uid": _("This tag is in use on another site.")})
        if not overwrite:
            message = _("This tag is registered for another drive or machine. Overwrite to move it.")
            raise ValidationError({"uid": message})


@transaction.atomic
def bind_tag(
    *, actor: User | None, target: Drive | Machine, uid: str, overwrite: bool = False, **details: Any
) -> Tag:
    """Registers a tag by its UID, whatever it holds."""
    require_role(actor, Role.TECHNICIAN, target.site_id)
    require_free(uid=uid, drive=target, overwrite=overwrite, actor=actor)
    parsed, now = _parsed(uid), timezone.now()
    known = list(tags_spelt(parsed, exact=True))
    tag = known[0] if known else Tag()
    Tag.objects.filter(pk__in=[other.pk for other in known[1:]]).delete()
    is_same_place = bool(known) and tag.target == target
    if not is_same_place:
        tag.revision = None
    if details or not is_same_place:
        tag.uid, tag.written_at, tag.written_by = parsed.text, now, actor
    tag.drive, tag.machine = (target, None) if isinstance(target, Drive) else (None, target)
    tag.last_seen_at, tag.lost_at = now, None
    for name, value in details.items():
        setattr(tag, name, value)
    try:
        tag.save()
    except IntegrityError:
        raise ValidationError({"uid": _("Somebody else has just registered this tag.")}) from None
    tag.spellings.all().delete()
    TagSpelling.objects.bulk_create(
        TagSpelling(tag=tag, key=key, is_cut=key not in parsed.whole) for key in parsed.whole | parsed.cuts
    )
    Copy.objects.filter(drive=tag.drive_id, uid=parsed.text).delete()
    return tag


def record_write(
    *, actor: User | None, drive: Drive, uid: str, chip: str, uri: str, overwrite: bool = False
) -> Tag:
    """The revision is the written one's: the drive may have changed while the tag was on the reader."""
    label = parse_label_uri(uri)
    if label is None or label.data_set is None or label.drive_id != drive.pk:
        raise ValidationError({"uri": _("This is not a label of this drive.")})
    details: dict[str, Any] = {"revision": label.data_set.revision, **({"chip": chip[:40]} if chip else {})}
    return bind_tag(actor=actor, target=drive, uid=uid, overwrite=overwrite, **details)


def report_lost(*, actor: User | None, tag: Tag) -> None:
    """The tag stays known, so that whoever finds it is warned."""
    require_role(actor, Role.TECHNICIAN, tag.target.site_id)
    Tag.objects.filter(pk=tag.pk, lost_at=None).update(lost_at=timezone.now())


@transaction.atomic
def settle_copy(*, actor: User | None, copy: Copy, genuine: bool) -> None:
    require_role(actor, Role.TECHNICIAN, copy.drive.site_id)
    if genuine:
        bind_tag(actor=actor, target=copy.drive, uid=copy.uid, overwrite=True, revision=copy.revision)
    Copy.objects.filter(pk=copy.pk).delete()


def _parsed(uid: str) -> Uid:
    if parsed := parse_uid(uid):
        return parsed
    raise ValidationError(
        {"uid": _("This is not a UID. It has 4 to 32 bytes, in hex or as a decimal number.")}
    )
