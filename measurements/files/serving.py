"""The one way in which a stored file leaves the server. Callers find the row through `visible_to`."""

import logging
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.utils.cache import get_conditional_response
from django.utils.translation import gettext as _

from common.errors import refusal
from measurements.files.location import without_location
from measurements.files.storage import path_of
from measurements.models.files import DriveFile

logger = logging.getLogger(__name__)

SANDBOX = "sandbox; default-src 'none'; frame-ancestors 'none'"


def file_response(request: HttpRequest, file: DriveFile, version: str) -> HttpResponseBase:
    if file.removed_at:
        return refusal(request, _("This file was removed."), status=410)
    is_original = version == "original"
    if not (is_original or file.is_photo):
        return refusal(request, _("Only photos have a preview."), status=404)
    etag = f'"{file.sha256}-{version}"'
    response: HttpResponseBase | None = get_conditional_response(request, etag=etag)
    if response is None:
        path = path_of(file.pk, version)
        try:
            stream = _content_of(path, file) if is_original else path.open("rb")
        except FileNotFoundError:
            logger.warning("The upload %s is missing", path)
            message = _("This file is missing from the server's uploads folder. Tell an admin.")
            return refusal(request, message, status=404)
        response = FileResponse(
            stream,
            as_attachment=is_original,
            filename=file.name if is_original else f"{version}.jpg",
            content_type=file.content_type if is_original else "image/jpeg",
        )
    response["ETag"] = etag
    # The browser asks again each time, so a removal or a lost role holds at once.
    response["Cache-Control"] = "private, no-cache"
    response["Content-Security-Policy"] = SANDBOX
    response["X-Content-Type-Options"] = "nosniff"
    return response


def _content_of(path: Path, file: DriveFile) -> BinaryIO:
    """A photo goes on to suppliers and forums, and must not tell them where the machine stands."""
    return (
        BytesIO(without_location(path.read_bytes(), file.content_type)) if file.is_photo else path.open("rb")
    )
