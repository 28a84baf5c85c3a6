"""The type-length-value blocks in a tag's NDEF area, which Type 2 and Type 5 tags share."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from rfid.reader.memory import Memory

_NULL, _LOCK_CONTROL, _MEMORY_CONTROL, _NDEF, _TERMINATOR = 0x00, 0x01, 0x02, 0x03, 0xFE
_LONG_LENGTH = 0xFF
EMPTY_MESSAGE = bytes([_NDEF, 0, _TERMINATOR])


@dataclass(frozen=True, kw_only=True)
class Contents:
    addresses: list[int]  # Where a new NDEF TLV may go: behind the control TLVs, around reserved bytes.
    message: bytes = b""
    has_other_data: bool = False
    broken: bool = False

    @property
    def capacity(self) -> int:
        room = len(self.addresses)
        return max(0, min(room - 2, _LONG_LENGTH - 1), room - 4)


def parse(memory: Memory, area: range) -> Contents:
    """Reads up to the end of the first NDEF message."""
    reserved: set[int] = set()
    addresses = (address for address in area if address not in reserved)
    start, message, has_other_data, broken = area.start, b"", False, False
    for address in addresses:
        kind = memory[address]
        if kind == _NULL:
            continue
        if kind == _TERMINATOR:
            break
        is_control = kind in (_LOCK_CONTROL, _MEMORY_CONTROL)
        has_other_data |= not is_control and kind != _NDEF
        places = _value_addresses(memory, addresses)
        if places is None or (is_control and len(places) != 3):
            broken = True
            break
        value = bytes(memory[place] for place in places)
        if kind == _NDEF:
            message = value
            break
        if is_control:
            reserved.update(_reserved_by(kind, value))
            start = places[-1] + 1
    free = [address for address in range(start, area.stop) if address not in reserved]
    return Contents(addresses=free, message=message, has_other_data=has_other_data, broken=broken)


def wrap(message: bytes, *, room: int) -> bytes:
    """The NDEF TLV, then a terminator if it fits, then zeros over whatever was there before."""
    size = len(message)
    length = bytes([size]) if size < _LONG_LENGTH else bytes([_LONG_LENGTH]) + size.to_bytes(2, "big")
    return (bytes([_NDEF]) + length + message + bytes([_TERMINATOR])).ljust(room, b"\0")[:room]


def _value_addresses(memory: Memory, addresses: Iterator[int]) -> list[int] | None:
    """None if the TLV runs past the end of the area."""
    length = [memory[address] for address in islice(addresses, 1)]
    if length == [_LONG_LENGTH]:
        length = [memory[address] for address in islice(addresses, 2)]
        if len(length) < 2:
            return None
    size = int.from_bytes(bytes(length), "big")
    places = list(islice(addresses, size))
    return places if length and len(places) == size else None


def _reserved_by(kind: int, value: bytes) -> range:
    position, size, page_control = value
    first = ((position >> 4) << (page_control & 0x0F)) + (position & 0x0F)
    count = size or 256
    return range(first, first + ((count + 7) // 8 if kind == _LOCK_CONTROL else count))
