import pypdfium2
import pytest
import zxingcpp
from PIL import ImageOps

from drives.models import Drive
from rfid.labels import uri_of
from rfid.printing.content import drive_labels
from rfid.printing.formats import layout_for
from rfid.printing.pdf import labels_pdf

DOTS_PER_MM = 20


@pytest.mark.parametrize(("stock", "ends", "sides"), [("roll-89x36", 6, 1.5), ("roll-62x29", 1.5, 3)])
def test_ink_stays_where_the_printer_reaches(drive, settings, stock, ends, sides):
    settings.BASE_URL = "https://belt-drives.maintenance.example.com:8443"
    content = labels_pdf(drive_labels(Drive.objects.all()), layout_for(stock=stock))
    image = pypdfium2.PdfDocument(content)[0].render(scale=DOTS_PER_MM * 25.4 / 72).to_pil().convert("L")
    left, top, right, bottom = ImageOps.invert(image).getbbox()
    assert min(left, image.width - right) + 1 >= ends * DOTS_PER_MM
    assert min(top, image.height - bottom) + 1 >= sides * DOTS_PER_MM
    assert zxingcpp.read_barcode(image).text == uri_of(drive)
