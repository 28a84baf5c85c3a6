"""Emulated tags without pcscd, and labels to put on them."""

from dataclasses import replace

from rfid.reader import ReaderError, Tag
from rfid.uri import label_uri
from tests.rfid.data_sets import FAN, FAN_ID, FAN_TEXT
from tests.services.tags import TagGone

FAN_URI = f"https://belts.example.com/t/{FAN_ID}#{FAN_TEXT}"
# The message as docs/label-format.md spells it out.
FAN_MESSAGE = bytes.fromhex("D1015A5504") + FAN_URI.removeprefix("https://").encode()
TEXT_MESSAGE = bytes.fromhex("D1010854") + b"\x02enHello"


def uri_for(drive_id=FAN_ID, base_url="https://belts.example.com", **changes):
    return label_uri(base_url=base_url, drive_id=drive_id, data_set=replace(FAN, **changes))


class DirectLink:
    def __init__(self, emulated):
        self.atr, self.reactivate, self._emulated = emulated.atr, emulated.reactivate, emulated
        emulated.reactivate()

    def transmit(self, command):
        try:
            return self._emulated.answer(command)
        except TagGone:
            raise ReaderError("removed") from None


def tap(emulated):
    return Tag(DirectLink(emulated))


def patched(emulated, address, data):
    data = bytes.fromhex(data) if isinstance(data, str) else data
    address %= len(emulated.memory)
    emulated.memory[address : address + len(data)] = data
    return emulated


def holding(emulated, message):
    """Fills a factory-new tag by hand."""
    start = emulated.memory.rindex(b"\x03\x00\xfe")
    length = bytes([len(message)]) if len(message) < 255 else b"\xff" + len(message).to_bytes(2, "big")
    return patched(emulated, start, b"\x03" + length + message + b"\xfe")
