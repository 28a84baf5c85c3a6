"""Adding and removing a drive's photos and documents."""

import hashlib
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.base import File
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.access import require_role
from accounts.models import Role, User
from drives.models import Drive
from drives.register import locked_drive
from measurements.files import storage
from measurements.files.content import Content, examine
from measurements.models.files import RECORD_FIELDS, DriveFile, Record

MAX_FILES_PER_DRIVE = 200
MAX_CAPTION_LENGTH = 200


def add_file(
    *, actor: User | None, drive: Drive, file: "File[bytes]", caption: str = "", record: Record | None = None
) -> tuple[DriveFile, bool]:
    """The row, and whether it is new: a repeated upload answers with the stored one."""
    require_role(actor, Role.TECHNICIAN, drive.site_id)
    caption = " ".join(caption.split())
    if len(caption) > MAX_CAPTION_LENGTH:
        raise ValidationError({"caption": _("Use at most %d characters.") % MAX_CAPTION_LENGTH})
    if record and record.drive_id != drive.pk:
        raise ValidationError({RECORD_FIELDS[type(record)]: _("This record belongs to another drive.")})
    # Decoding and writing are slow, so they come before the lock.
    return store_content(actor, drive, examine(file), caption, record)


def store_content(
    actor: User | None, drive: Drive, content: Content, caption: str, record: Record | None
) -> tuple[DriveFile, bool]:
    original = content.versions["original"]
    new = DriveFile(
        drive=drive,
        name=content.name,
        caption=caption,
        content_type=content.content_type,
        size_bytes=len(original),
        sha256=hashlib.sha256(original).hexdigest(),
        added_by=actor,
        **({RECORD_FIELDS[type(record)]: record} if record else {}),
    )
    storage.write(new.pk, content.versions)
    try:
        stored = _insert_unless_repeated(actor, new)
    except (ValidationError, PermissionDenied):
        # After any other error the row may have been committed, and a spare file harms nothing.
        storage.discard(new.pk)
        raise
    if stored is not new:
        storage.discard(new.pk)
    return stored, stored is new


@transaction.atomic
def _insert_unless_repeated(actor: User | None, new: DriveFile) -> DriveFile:
    drive = locked_drive(new.drive_id)
    require_role(actor, Role.TECHNICIAN, drive.site_id)
    present = drive.files.filter(removed_at=None)
    same = {name: getattr(new, name) for name in ("sha256", "caption", *RECORD_FIELDS.values())}
    if stored := present.filter(**same).first():
        return stored
    if drive.retired_at:
        raise ValidationError({"drive": _("This drive is retired, so it takes no new files.")})
    if present.count() >= MAX_FILES_PER_DRIVE:
        message = _("This drive has reached the limit of %d files. Remove one first.") % MAX_FILES_PER_DRIVE
        raise ValidationError({"file": message})
    new.save(force_insert=True)
    return new


def require_may_remove(actor: User | None, file: DriveFile, site_id: int) -> None:
    if actor is not None and not may_remove(actor, file, site_id):
        raise PermissionDenied(_("Only a planner, or the technician who added a file, can remove it."))


def may_remove(user: User, file: DriveFile, site_id: int) -> bool:
    return user.may_amend(file.added_by_id, site_id)


@transaction.atomic
def remove_file(*, actor: User | None, file: DriveFile, reason: str) -> DriveFile:
    """Stops serving the file. Its row stays, with the first reason given, and its bytes until the purge."""
    require_may_remove(actor, file, locked_drive(file.drive_id).site_id)
    if not reason.strip():
        raise ValidationError({"reason": _("Give a reason.")})
    DriveFile.objects.filter(pk=file.pk, removed_at=None).update(
        removed_at=timezone.now(), removed_by=actor, removal_reason=reason.strip()
    )
    file.refresh_from_db()
    return file


def purge_removed_files() -> None:
    if not settings.REMOVED_FILE_DAYS:
        return
    limit = timezone.now() - timedelta(days=settings.REMOVED_FILE_DAYS)
    # By its last change, which is its removal or else the upgrade: a release that kept files promised no purge.
    due = DriveFile.objects.filter(removed_at__isnull=False, purged_at=None, changed_at__lt=limit)
    for file_id in list(due.values_list("pk", flat=True)):
        storage.erase(file_id)
        DriveFile.objects.filter(pk=file_id).update(purged_at=timezone.now())
