"""A label's URI, `<base URL>/t/<drive id>#<data set>`, and its NDEF message."""

import re
from dataclasses import dataclass, replace

import ndef

from rfid.dataset import DataSet, LabelError, decode, encode

NTAG213_MESSAGE_SIZE = 137

_LABEL_URI = re.compile(
    r"(?i:https?)://[^/?#\s]+(?:/[^?#\s]*)?/t/(?P<id>[0-9]{8})/?(?:\?[^#\s]*)?(?:#(?P<data>.*))?", re.DOTALL
)


@dataclass(frozen=True, kw_only=True)
class ScannedLabel:
    """Damaged data leaves the id usable. A URI without data has neither `data_set` nor `error`."""

    drive_id: int
    data_set: DataSet | None = None
    error: LabelError | None = None


def label_uri(*, base_url: str, drive_id: int, data_set: DataSet) -> str:
    """The label's URI, with the drive code shortened if that makes it fit an NTAG213."""
    address = f"{base_url.rstrip('/')}/t/{drive_id:08d}#"
    whole = address + encode(data_set, drive_id=drive_id)
    if _fits_ntag213(whole):
        return whole
    for length in reversed(range(len(data_set.code))):
        shortened = replace(data_set, code=data_set.code[:length], code_shortened=True)
        uri = address + encode(shortened, drive_id=drive_id)
        if _fits_ntag213(uri):
            return uri
    # It needs a larger tag in any case, and those have room for the whole code.
    return whole


def ndef_message(uri: str) -> bytes:
    """An NDEF message of one URI record."""
    # The constructor keeps the text as it is, whereas the record's `uri` property re-quotes it.
    return b"".join(ndef.message_encoder([ndef.UriRecord(uri)]))


def parse_label_uri(text: str) -> ScannedLabel | None:
    """What a scanned text says, or None if it is not a label's URI. Any host will do: servers move."""
    match = _LABEL_URI.fullmatch(text.strip())
    if match is None:
        return None
    drive_id = int(match["id"])
    if not match["data"]:
        return ScannedLabel(drive_id=drive_id)
    try:
        return ScannedLabel(drive_id=drive_id, data_set=decode(match["data"], drive_id=drive_id))
    except LabelError as error:
        return ScannedLabel(drive_id=drive_id, error=error)


def _fits_ntag213(uri: str) -> bool:
    return len(ndef_message(uri)) <= NTAG213_MESSAGE_SIZE
