"""Files on disk. Each is written once, under a generated name, before its row."""

import logging
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

logger = logging.getLogger(__name__)

VERSIONS = ("original", "preview", "thumbnail")


def path_of(file_id: UUID, version: str) -> Path:
    return Path(settings.MEDIA_ROOT, "drive-files", file_id.hex[:2], f"{file_id.hex}.{version}")


def write(file_id: UUID, versions: Mapping[str, bytes]) -> None:
    try:
        for version, data in versions.items():
            path = path_of(file_id, version)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as target:
                target.write(data)
                target.flush()
                os.fsync(target.fileno())
    except OSError as error:
        logger.exception("An upload could not be stored")
        discard(file_id)
        message = _("The server could not store the file (%s). Tell an admin.") % error.strerror
        raise ValidationError({"file": message}) from error


def discard(file_id: UUID) -> None:
    """For a file that got no row."""
    for version in VERSIONS:
        with suppress(OSError):
            path_of(file_id, version).unlink()


def erase(file_id: UUID) -> None:
    for version in VERSIONS:
        path_of(file_id, version).unlink(missing_ok=True)
