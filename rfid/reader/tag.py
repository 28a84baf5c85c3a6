"""What a tag holds, and whether a label may take its place."""

from dataclasses import dataclass, replace

import ndef

from rfid.dataset import DataSet
from rfid.reader import chips, tlv
from rfid.reader.errors import ReaderError
from rfid.reader.memory import Link, Memory, read_uid
from rfid.reader.writing import write_message
from rfid.uri import ndef_message, parse_label_uri

_URI_RECORD = "urn:nfc:wkt:U"
_DAMAGED = "The tag's data is damaged: write the label again."


@dataclass(frozen=True, kw_only=True)
class TagReading:
    """`state` is drive, blank, foreign, damaged or unsupported. `capacity` is the largest NDEF message."""

    uid: str
    chip: str
    state: str
    capacity: int = 0
    writable: bool = False
    uri: str | None = None
    drive_id: int | None = None
    data_set: DataSet | None = None
    detail: str = ""


class Tag:
    def __init__(self, link: Link) -> None:
        self._family = chips.family_of(link.atr)
        sent = read_uid(link)
        self._uid = _highest_byte_first(sent) if self._family == chips.TYPE_5 else sent
        self.uid = self._uid.hex().upper()
        self._memory = Memory(link, uid=sent, blocks_per_read=4 if self._family == chips.TYPE_2 else 1)

    def read(self) -> TagReading:
        return self._examine()[0]

    def write(self, uri: str, *, overwrite: bool = False) -> TagReading:
        """Returns what the tag holds afterwards, read back. Every refusal comes before the first write."""
        message, label = ndef_message(uri), parse_label_uri(uri)
        before, chip, contents = self._examine()
        if chip.refusal:
            raise chip.refusal
        if len(message) > before.capacity:
            raise ReaderError(
                "too_small",
                f"The label needs {len(message)} bytes and the tag holds {before.capacity}: "
                "use a larger tag, such as an NTAG215.",
            )
        if not overwrite and before.state == "foreign":
            raise ReaderError("foreign")
        if not overwrite and before.state == "drive" and before.drive_id != (label and label.drive_id):
            raise ReaderError(
                "other_drive",
                f"The tag is the label of drive {before.drive_id}: use a blank tag, or choose to overwrite it.",
            )
        write_message(self._memory, chip, contents.addresses, message)
        after, _, contents = self._examine()
        if contents.message != message:
            raise ReaderError("verify_failed")
        return after

    def _examine(self) -> tuple[TagReading, chips.Chip, tlv.Contents]:
        self._memory.forget()
        chip = chips.unsupported(self._family)
        try:
            if self._family == chips.TYPE_2:
                chip = chips.inspect_type_2(self._memory)
            elif self._family == chips.TYPE_5:
                chip = chips.inspect_type_5(self._memory, self._uid)
            contents = self._contents(chip)
        except ReaderError as error:
            if error.code != "protected":
                raise
            chip, contents = chips.Chip(name=chip.name, refusal=error), tlv.Contents(addresses=[])
        if not chip.area:
            chip = replace(chip, refusal=chip.refusal or ReaderError("unsupported"))
            reading = TagReading(uid=self.uid, chip=chip.name, state="unsupported", detail=str(chip.refusal))
            return reading, chip, contents
        blank = TagReading(
            uid=self.uid,
            chip=chip.name,
            state="blank",
            capacity=contents.capacity,
            writable=chip.refusal is None,
            detail=str(chip.refusal or "The tag is blank."),
        )
        return _with_contents(blank, contents), chip, contents

    def _contents(self, chip: chips.Chip) -> tlv.Contents:
        if chip.missing_container is None:
            return tlv.parse(self._memory, chip.area)
        in_use = any(self._memory[address] for address in range(chip.area.stop))
        return tlv.Contents(addresses=list(chip.area), has_other_data=in_use)


def _highest_byte_first(uid: bytes) -> bytes:
    """ISO 15693 sends E0 and the maker's code (04 is NXP) last, but some readers turn the UID round."""
    turned = uid[::-1]
    return max(turned, uid, key=lambda order: (order[0] == 0xE0, order[1:2] == b"\x04"))


def _with_contents(blank: TagReading, contents: tlv.Contents) -> TagReading:
    if contents.has_other_data:
        return replace(blank, state="foreign", detail="The tag holds another application's data.")
    try:
        # Payloads stay undecoded: another application's odd record is foreign, not damaged.
        records = list(ndef.message_decoder(contents.message, known_types={}))
    except (ndef.DecodeError, ValueError):
        return replace(blank, state="damaged", detail=_DAMAGED)
    if contents.broken:
        return replace(blank, state="damaged", detail=_DAMAGED)
    if not any(record.type or record.data for record in records):
        return blank
    uri = _uri_in(records[0])
    label = parse_label_uri(uri) if uri and len(records) == 1 else None
    if label is None:
        kinds = ", ".join(
            "a URI" if record.type == _URI_RECORD else f"a record of type {record.type[:60]!a}"
            for record in records[:3]
        )
        more = " and more" if len(records) > 3 else ""
        return replace(blank, state="foreign", uri=uri, detail=f"The tag holds other data: {kinds}{more}.")
    found = replace(blank, uri=uri, drive_id=label.drive_id, data_set=label.data_set)
    if label.error and label.error.code == "damaged":
        return replace(found, state="damaged", detail=_DAMAGED)
    return replace(
        found, state="drive", detail=str(label.error or f"The tag is the label of drive {label.drive_id}.")
    )


def _uri_in(record: ndef.Record) -> str | None:
    if record.type != _URI_RECORD:
        return None
    alone = b"".join(ndef.message_encoder([ndef.Record(_URI_RECORD, data=record.data)]))
    try:
        return str(next(ndef.message_decoder(alone)).iri)
    except (ndef.DecodeError, ValueError):
        return None
