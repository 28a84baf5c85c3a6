import io
import re

import pytest
import zplkit
import zxingcpp
from PIL import Image

from rfid.labels import uri_of
from rfid.scans import resolve_scan
from tests.plant import make_drive


def download(api, drive, **options):
    return api.post("/api/v1/label-prints/zpl/", {"drives": [drive.pk], "stock": "roll-4x2in", **options})


@pytest.mark.parametrize(
    ("stock", "dpi", "size"),
    [("roll-50x25", 203, (400, 200)), ("roll-50x25", 300, (591, 295)), ("roll-4x2in", 600, (2400, 1200))],
)
def test_an_independent_renderer_and_decoder_read_the_code_back(api, drive, stock, dpi, size):
    zpl = download(api, drive, stock=stock, dpi=dpi).content.decode()
    assert max(map(int, re.findall(r"\^GFA,([0-9]+)", zpl))) <= 99_999
    # The renderer knows no tags.
    printed = zplkit.render(re.sub(r"\^R[SF].*\n", "", zpl), zplkit.Options(profile="specification", dpi=dpi))
    image = Image.open(io.BytesIO(printed.labels[0].png())).convert("L")
    assert image.size == size
    assert zxingcpp.read_barcode(image).text == uri_of(drive)


def test_each_label_gets_an_epc_of_its_own_that_opens_the_drive(api, drive):
    one, other = (re.search(r"\^RFW,H,,,A\^FD(\w{24})\^FS", download(api, drive).text)[1] for _ in range(2))
    assert one != other
    assert one.startswith(f"534400{drive.pk}")
    assert resolve_scan(None, one).drive == drive
    assert "^R" not in download(api, drive, encode=False).text


def test_a_drives_code_is_never_a_command(api, machine):
    assert "~JR" not in download(api, make_drive(machine, "^XZ~JR")).text


def test_sheets_and_odd_resolutions_are_refused(api, drive):
    assert "takes a roll" in download(api, drive, stock="a4-21").json()["stock"][0]
    assert list(download(api, drive, dpi=9999).json()) == ["dpi"]
