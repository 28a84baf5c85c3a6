from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ExifTags, Image

from measurements.files.content import examine, safe_name
from tests.measurements.files.samples import PDF, encoded, photo, upload


def copy_of(data, version="preview"):
    return Image.open(BytesIO(examine(upload(data)).versions[version]))


@pytest.mark.parametrize(("kind", "name"), [("JPEG", "a.jpg"), ("PNG", "a.png"), ("WEBP", "a.webp")])
def test_the_content_decides_the_type_and_copies_carry_no_metadata(kind, name):
    data = photo(kind, orientation=6)
    assert Image.open(BytesIO(data)).getexif().get_ifd(ExifTags.IFD.GPSInfo)
    content = examine(upload(data, "a.html"))
    assert (content.name, content.content_type) == (name, f"image/{kind.lower()}")
    assert content.versions["original"] == data
    assert copy_of(data).size == (200, 400)
    for version in ("preview", "thumbnail"):
        assert not copy_of(data, version).getexif()
        assert b"Made-up" not in content.versions[version]


# Where EXIF puts the stored image's top left corner: (right, bottom).
@pytest.mark.parametrize(
    ("orientation", "corner"),
    list(enumerate([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0), (1, 0), (1, 1), (0, 1)], start=1)),
)
def test_thumbnails_are_upright(orientation, corner):
    data = photo(orientation=orientation)
    red, _, blue = copy_of(data, "thumbnail").getpixel(tuple(48 + 96 * side for side in corner))
    assert red > 200 > 50 > blue
    assert copy_of(data).size == ((400, 200) if orientation < 5 else (200, 400))


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "grey"),
    [("RGBA", (0, 0, 0, 0), "PNG", 255), ("I;16", 32768, "PNG", 128), ("CMYK", (0, 0, 0, 255), "JPEG", 0)],
)
def test_unusual_colour_modes_keep_their_look(mode, colour, kind, grey):
    preview = copy_of(encoded(Image.new(mode, (2560, 20), colour), kind))
    assert preview.size == (1280, 10)
    assert preview.getpixel((5, 5)) == pytest.approx((grey,) * 3, abs=2)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a JPEG"),
        (lambda: b"<html>" + PDF, "not a JPEG"),
        (lambda: b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "Export it as JPEG"),
        (lambda: photo()[:-300], "damaged"),
        (lambda: PDF[:-10], "cut off"),
        (lambda: PDF.ljust(20 * 1024 * 1024 + 1), "20 MB"),
        (lambda: encoded(Image.new("1", (8100, 8100)), "PNG"), "65 megapixels"),
        (lambda: encoded(Image.new("1", (13500, 13500)), "PNG"), "65 megapixels"),
    ],
)
def test_a_refusal_names_its_cause(make, cause):
    with pytest.raises(ValidationError, match=cause):
        examine(upload(make(), "photo.jpg"))


@pytest.mark.parametrize(
    ("given_name", "name"),
    [
        ("C:\\Fotos\\Lüfter 3.PDF", "Lüfter 3.pdf"),
        ('a"b\r\n\u202e.exe', "a_b___.pdf"),
        ("issue 1.2", "issue 1.2.pdf"),
        ("..", "file.pdf"),
        ("NUL.pdf", "_NUL.pdf"),
    ],
)
def test_download_names(given_name, name):
    assert safe_name(given_name, "pdf") == name


@settings(derandomize=True, deadline=None, database=None)
@given(st.text(max_size=300))
def test_any_name_becomes_a_plain_one(text):
    name = safe_name(text, "jpg")
    assert name.isprintable()
    assert len(name) <= 120
    assert not set(name) & set('/\\":')
