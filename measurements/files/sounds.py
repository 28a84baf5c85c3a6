"""The sound of plucks, kept with their reading where a site's planner wants field recordings."""

import base64
import wave
from collections.abc import Iterable, Mapping
from io import BytesIO

from django.core.exceptions import ValidationError
from django.db import OperationalError, transaction

from accounts import audit
from accounts.access import require_role
from accounts.models import Role, Site, User
from drives.models import Drive
from measurements.files.content import Content
from measurements.files.records import MAX_FILES_PER_DRIVE, store_content
from measurements.methods.frequency import MICROPHONE, SOURCE
from measurements.models import Reading

# The rest of a drive's room is for photos and documents.
MOST_FILES = MAX_FILES_PER_DRIVE // 2
_RATES = range(4000, 48_001)


@transaction.atomic
def set_keeping(*, actor: User | None, site: Site, keeps_sounds: bool) -> Site:
    require_role(actor, Role.PLANNER, site.pk)
    site = Site.objects.select_for_update(no_key=True).get(pk=site.pk)
    before, site.keeps_sounds = audit.snapshot(site), keeps_sounds
    site.save(update_fields=["keeps_sounds"])
    audit.record(actor=actor, row=site, before=before)
    return site


def keep_sounds(
    *, actor: User, drive: Drive, readings: Iterable[Reading], sent: Mapping[str, object]
) -> bool:
    """`sent` has a `sound_` for each stage: the sample rate, a space, and 16-bit samples in base 64.

    False if a sound was not kept. Its reading is stored already, and stays.
    """
    for reading in readings if drive.site.keeps_sounds else ():
        text = str(sent.get(f"sound_{reading.stage}", ""))
        if not text or reading.values.get(SOURCE) != MICROPHONE:
            continue
        if drive.files.filter(removed_at=None).count() >= MOST_FILES:
            return False
        try:
            content = Content(f"plucks-{drive.pk}-{reading.stage}.wav", "audio/wav", {"original": _wav(text)})
            store_content(actor, drive, content, "", reading)
        except (ValueError, OSError, ValidationError, OperationalError):
            return False
    return True


def _wav(text: str) -> bytes:
    rate, _, encoded = text.partition(" ")
    samples = base64.b64decode(encoded, validate=True)
    if int(rate) not in _RATES or not samples or len(samples) % 2:
        raise ValueError("Not a sound")
    stream = BytesIO()
    with wave.open(stream, "wb") as sound:
        sound.setparams((1, 2, int(rate), 0, "NONE", ""))
        sound.writeframes(samples)
    return stream.getvalue()
