"""Which chip a tag has, where its NDEF area lies, and whether that may be written."""

from dataclasses import dataclass

from rfid.reader.errors import ReaderError
from rfid.reader.memory import BLOCK_SIZE, Memory

TYPE_2 = "Type 2 tag"
TYPE_5 = "ISO 15693 tag"

_STORAGE_CARD = bytes.fromhex("3B8F8001804F0CA000000306")
_ISO_14443A = b"\x03"
_ISO_15693 = (b"\x09", b"\x0a", b"\x0b", b"\x0c")
_ULTRALIGHT_FAMILY = (b"\x00\x03", b"\x00\x3a", b"\x00\x3d")
_MIFARE_CLASSIC = (b"\x00\x01", b"\x00\x02")
_NDEF_MAGIC = 0xE1
_ADDRESSABLE_BLOCKS = 256
_SLIX2_COUNTER_BLOCK = 79
# Some readers take every tag of the family for the first Ultralight.
_ULTRALIGHT_PAGES = 16


@dataclass(frozen=True, kw_only=True)
class Chip:
    name: str
    area: range = range(0)  # Byte addresses of the TLVs. Empty on an unsupported tag.
    refusal: ReaderError | None = None  # Why it must not be written.
    missing_container: bytes | None = None  # What block 0 of an unformatted ISO 15693 tag needs.
    reports_locks: bool = True


@dataclass(frozen=True)
class _Ntag:
    name: str
    container_size: int
    lock_page: int  # The dynamic lock bits. User pages end before it; four of configuration follow.


_NTAGS = (_Ntag("NTAG213", 0x12, 40), _Ntag("NTAG215", 0x3E, 130), _Ntag("NTAG216", 0x6D, 226))


def family_of(atr: bytes) -> str:
    if atr.startswith(_STORAGE_CARD):
        standard, card = atr[12:13], atr[13:15]
        if standard in _ISO_15693:
            return TYPE_5
        if standard == _ISO_14443A and card in _ULTRALIGHT_FAMILY:
            return TYPE_2
        if card in _MIFARE_CLASSIC:
            return "MIFARE Classic"
    return "Unknown chip"


def unsupported(name: str) -> Chip:
    return Chip(name=name, refusal=ReaderError("unsupported"))


def inspect_type_2(memory: Memory) -> Chip:
    magic, version, size, access = memory.block(3)
    ntag = _measure_ntag(memory)
    name = ntag.name if ntag else TYPE_2
    if magic != _NDEF_MAGIC or version >> 4 != 1 or access >> 4:
        return unsupported(name)
    if ntag is None:
        if 16 + size * 8 > _ULTRALIGHT_PAGES * BLOCK_SIZE and memory.is_beyond_the_reader(_ULTRALIGHT_PAGES):
            return Chip(name=name, refusal=ReaderError("short_reader"))
        # Its lock and configuration pages are hidden, or at unknown places: fit to read, never to write.
        hidden = any(size == n.container_size and memory.fetch(n.lock_page + 4) is None for n in _NTAGS)
        end = min(16 + size * 8, _ADDRESSABLE_BLOCKS * BLOCK_SIZE)
        return Chip(
            name=name, area=range(16, end), refusal=ReaderError("protected" if hidden else "unsupported")
        )
    end = min(16 + size * 8, ntag.lock_page * BLOCK_SIZE)
    return Chip(name=name, area=range(16, end), refusal=_ntag_refusal(memory, ntag, end))


def _measure_ntag(memory: Memory) -> _Ntag | None:
    """Goes by where a read rolls over to page 0, because the capability container may claim any size."""
    start = memory.block(0) + memory.block(1) + memory.block(2)
    for ntag in _NTAGS:
        data = memory.fetch(ntag.lock_page + 4)
        if data is None:
            return None
        if data[BLOCK_SIZE:] == start:
            return ntag
        # A reader that gives one page a read shows no roll-over, only the refusal of the next page.
        if len(data) == BLOCK_SIZE and memory.fetch(ntag.lock_page + 5) is None:
            return ntag
    return None


def _ntag_refusal(memory: Memory, ntag: _Ntag, end: int) -> ReaderError | None:
    static, dynamic = memory.block(2)[2:], memory.block(ntag.lock_page)[:2]
    # The low four static bits and the third dynamic byte freeze other lock bits or page 3, not data.
    if memory.block(3)[3] or static[0] & 0xF0 or static[1] or any(dynamic):
        return ReaderError("locked")
    mirror, _, mirror_page, first_protected_page = memory.block(ntag.lock_page + 1)
    if first_protected_page * BLOCK_SIZE < end:
        return ReaderError("protected")
    if mirror & 0xC0 and mirror_page > 3:
        return ReaderError(
            "unsupported",
            "The tag mirrors its UID or counter into its data: turn that off or use another tag.",
        )
    return None


def inspect_type_5(memory: Memory, uid: bytes) -> Chip:
    magic, access, size, _ = memory.block(0)
    name, blocks = _measure_type_5(memory, uid)
    if magic not in (_NDEF_MAGIC, 0xE2):
        units = (blocks - 1) * BLOCK_SIZE // 8
        container = bytes([_NDEF_MAGIC, 0x40, units, 0])
        return Chip(name=name, area=range(4, 4 + units * 8), missing_container=container, reports_locks=False)
    if access >> 6 != 1:
        return unsupported(name)
    start = 4
    if size == 0 and blocks > 1:  # The container of 8 bytes.
        start, size = 8, int.from_bytes(memory.block(1)[2:], "big")
    refusal = ReaderError("locked" if access & 3 == 3 else "protected") if access & 0x0F else None
    end = min(start + size * 8, blocks * BLOCK_SIZE)
    return Chip(name=name, area=range(start, end), refusal=refusal, reports_locks=False)


def _measure_type_5(memory: Memory, uid: bytes) -> tuple[str, int]:
    """The chip's name and its number of user blocks."""
    icode = uid.startswith(b"\xe0\x04\x01")
    if icode and uid[3] & 0x18 == 0x08:
        return "ICODE SLIX2", _SLIX2_COUNTER_BLOCK
    readable, refused = 0, _ADDRESSABLE_BLOCKS
    while refused - readable > 1:
        middle = (readable + refused) // 2
        if memory.fetch(middle) is None:
            refused = middle
        else:
            readable = middle
    if uid.startswith(b"\xe0\x04") and readable == _SLIX2_COUNTER_BLOCK:
        return "ICODE SLIX2", _SLIX2_COUNTER_BLOCK
    return "ICODE SLIX" if icode and uid[3] & 0x18 == 0x10 else TYPE_5, refused
