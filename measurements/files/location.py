"""Taking the place out of a photo, without touching its pixels. A photo that has none stays as it is."""

import re
import struct
import zlib

_GPS_DIRECTORY = 0x8825
# By TIFF type, the bytes of one value.
_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8}
# Found anywhere, because phones append further pictures, each with segments of its own.
_JPEG_SEGMENT = re.compile(rb"\xff\xe1(..)(Exif\0.|http://ns\.adobe\.com/)", re.DOTALL)
# The film of a motion photo names its place as ISO 6709.
_FILM_PLACE = re.compile(rb"\xa9xyz.{4}([-+][-+.0-9]{5,60})", re.DOTALL)
_XMP_PLACE = re.compile(
    rb"""(?:gps|latitude|longitude)\w{0,40}(?:\s{0,9}=\s{0,9}["']|>)([^"'<>]*)""", re.IGNORECASE
)


def without_location(photo: bytes, content_type: str) -> bytes:
    if content_type == "image/png":
        return _png(photo)
    data = bytearray(photo)
    if content_type == "image/jpeg":
        _jpeg(photo, memoryview(data))
    else:
        _webp(memoryview(data))
    return bytes(data)


def _jpeg(photo: bytes, data: memoryview) -> None:
    position = 0
    while found := _JPEG_SEGMENT.search(photo, position):
        position = max(found.start() + 2 + int.from_bytes(found[1], "big"), found.end())
        blank = _blank_exif if found[2].startswith(b"Exif") else _blank_xmp
        blank(data[found.end() : position])
    for found in _FILM_PLACE.finditer(photo):
        data[found.start(1) : found.end(1)] = re.sub(rb"[0-9]", b"0", found[1])


def _webp(data: memoryview) -> None:
    position = 12
    while position + 8 <= len(data):
        kind, size = struct.unpack_from("<4sI", data, position)
        chunk = data[position + 8 : position + 8 + size]
        if kind == b"EXIF":
            _blank_exif(chunk)
        elif kind == b"XMP ":
            _blank_xmp(chunk)
        position += 8 + size + size % 2


def _png(photo: bytes) -> bytes:
    cleaned, position = bytearray(photo[:8]), 8
    while position + 12 <= len(photo):
        size, kind = struct.unpack_from(">I4s", photo, position)
        chunk = bytearray(photo[position : position + 12 + size])
        position += 12 + size
        if kind == b"eXIf":
            _blank_exif(memoryview(chunk)[8:-4])
            chunk[-4:] = zlib.crc32(chunk[4:-4]).to_bytes(4, "big")
        # These may be compressed, so they go whole.
        elif kind in (b"iTXt", b"tEXt", b"zTXt") and re.match(rb"XML:|Raw profile|exif:", chunk[8:30]):
            continue
        cleaned += chunk
    return bytes(cleaned + photo[position:])


def _blank_exif(block: memoryview) -> None:
    """Empties the GPS directory, and keeps the rest, such as which way is up."""
    if bytes(block[:4]) == b"Exif":
        block = block[6:]
    try:
        order = {b"II": "<", b"MM": ">"}[bytes(block[:2])]
        first = struct.unpack_from(f"{order}I", block, 4)[0]
        for tag, _size, offset in _entries(block, order, first):
            if tag == _GPS_DIRECTORY:
                _blank_directory(block, order, offset)
                break
    except (KeyError, struct.error):  # what cannot be read might hold a place anywhere
        _fill(block, 0)


def _blank_directory(block: memoryview, order: str, start: int) -> None:
    entries = _entries(block, order, start)
    if sum(size for _tag, size, _offset in entries) > len(block):
        raise struct.error("Its values are larger than the block.")
    for _tag, size, offset in entries:
        if size > 4:  # smaller values stand in the entry itself
            _fill(block[offset : offset + size], 0)
    _fill(block[start : start + 2 + 12 * len(entries)], 0)


def _entries(block: memoryview, order: str, start: int) -> list[tuple[int, int, int]]:
    """Of a TIFF directory: each tag, the size of its values, and their offset."""
    count = struct.unpack_from(f"{order}H", block, start)[0]
    fields = (struct.unpack_from(f"{order}HHII", block, start + 2 + 12 * index) for index in range(count))
    return [(tag, _SIZES.get(kind, 1) * number, offset) for tag, kind, number, offset in fields]


def _blank_xmp(packet: memoryview) -> None:
    for found in _XMP_PLACE.finditer(bytes(packet)):
        _fill(packet[found.start(1) : found.end(1)], ord(" "))


def _fill(part: memoryview, byte: int) -> None:
    part[:] = bytes([byte]) * len(part)
