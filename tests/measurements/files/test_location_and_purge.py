import zlib
from datetime import timedelta
from io import BytesIO

import pytest
import time_machine
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ExifTags, Image, PngImagePlugin

from measurements.files.location import without_location
from measurements.files.records import add_file, remove_file
from measurements.files.storage import path_of
from operations.tasks import tidy_up
from tests.measurements.files.samples import encoded, photo, upload

XMP = b'<x:xmpmeta><rdf:Description exif:GPSLatitude="51,2.05N" dc:title="Fan">'
XMP += b"<exif:GPSLongitude>7,3.1E</exif:GPSLongitude></rdf:Description></x:xmpmeta>"
# 51/1, as the first of a latitude's three fractions.
DEGREES = (b"\0\0\0\x33\0\0\0\1", b"\x33\0\0\0\1\0\0\0")


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_a_downloaded_photo_has_its_pixels_and_its_turn_but_no_place(api, drive, kind):
    original = photo(kind, orientation=6)
    assert any(each in original for each in DEGREES)
    file, _is_new = add_file(actor=None, drive=drive, file=upload(original))
    downloaded = api.get(f"/api/v1/files/{file.pk}/download/").getvalue()
    image = Image.open(BytesIO(downloaded))
    assert image.tobytes() == Image.open(BytesIO(original)).tobytes()
    exif = image.getexif()
    assert (exif.get_ifd(ExifTags.IFD.GPSInfo), exif[ExifTags.Base.Orientation]) == ({}, 6)
    assert not any(each in downloaded for each in DEGREES)


@pytest.mark.parametrize("kind", ["JPEG", "WEBP", "PNG"])
def test_a_place_in_xmp_goes_too(kind):
    (texts := PngImagePlugin.PngInfo()).add_itxt("XML:com.adobe.xmp", XMP.decode(), zip=True)
    plain = Image.new("RGB", (8, 8))
    cleaned = without_location(encoded(plain, kind, xmp=XMP, pnginfo=texts), f"image/{kind.lower()}")
    assert not any(each in cleaned for each in (b"51,2", b"7,3.1", zlib.compress(XMP)))
    assert Image.open(BytesIO(cleaned)).tobytes() == plain.tobytes()
    assert without_location(encoded(plain, kind), f"image/{kind.lower()}") == encoded(plain, kind)


def test_what_a_phone_appends_loses_its_place_too():
    cleaned = without_location(photo() + photo() + b"\xa9xyz\0\x12\x15\xc7+51.0342+007.0517/", "image/jpeg")
    assert not any(each in cleaned for each in DEGREES)
    assert cleaned.endswith(b"+00.0000+000.0000/")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(0, 140), st.integers(0, 255), max_size=6))
def test_damaged_exif_never_harms_the_pixels(damage):
    original = photo()
    data, start = bytearray(original), original.index(b"Exif") + 6
    end = start - 8 + int.from_bytes(original[start - 8 : start - 6], "big")
    for offset, byte in damage.items():
        data[min(start + offset, end - 1)] = byte
    cleaned = without_location(bytes(data), "image/jpeg")
    assert (cleaned[:start], cleaned[end:]) == (original[:start], original[end:])


@pytest.mark.parametrize(
    ("kept_days", "days", "is_there"), [(90, 89, True), (90, 91, False), (0, 5000, True)]
)
def test_a_removed_file_is_purged_and_its_row_stays(drive, settings, kept_days, days, is_there):
    settings.REMOVED_FILE_DAYS = kept_days
    removed, kept = (
        add_file(actor=None, drive=drive, file=upload(photo()), caption=each)[0] for each in "ab"
    )
    remove_file(actor=None, file=removed, reason="Shows a colleague")
    with time_machine.travel(timezone.now() + timedelta(days=days)):
        tidy_up()
    assert [path_of(removed.pk, version).exists() for version in ("original", "preview", "thumbnail")] == [
        is_there
    ] * 3
    assert (path_of(kept.pk, "original").exists(), drive.files.count()) == (True, 2)
