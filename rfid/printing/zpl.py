"""Labels in Zebra's printer language. They go as a picture, so every script prints and no text is a command."""

import threading
from collections.abc import Iterator, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from drives.engineering.conversions import MM_PER_INCH
from rfid.epc import new_epc
from rfid.printing.content import Label
from rfid.printing.formats import LabelLayout
from rfid.printing.pdf import labels_pdf

RESOLUTIONS = (203, 300, 600)
TID_HEADER = "TID="
MAX_DOTS = 200_000_000
# Zebra allows 99,999 in one field, and other makers' programs fewer.
_MAX_FIELD_BYTES = 20_000
# PDFium is not safe in threads.
_RENDERING = threading.Lock()


def require_roll(layout: LabelLayout) -> None:
    if layout.stock.sheet:
        raise ValidationError({"stock": _("A label printer takes a roll. Choose a roll size.")})


def labels_zpl(
    labels: Sequence[Label], layout: LabelLayout, *, dpi: int, encode: bool, report: bool = False
) -> bytes:
    """With `encode`, each tag gets a new EPC. With `report`, the printer also answers with its TID."""
    require_roll(layout)
    width, height = (round(side / MM_PER_INCH * dpi) for side in (layout.stock.width, layout.stock.height))
    if len(labels) > (most := MAX_DOTS // max(1, width * height)):
        raise ValidationError(
            _("One ZPL file holds at most %(limit)d labels of this size and resolution.") % {"limit": most}
        )
    lines = []
    for label, dots in zip(labels, _pictures(labels_pdf(labels, layout), dpi, width, height), strict=True):
        lines += ["^XA", f"^PW{width}", f"^LL{height}", "^LH0,0", *_fields(dots, len(dots) // height)]
        if encode:
            # Gen 2, with three tries. The printer marks a bad tag VOID.
            lines += ["^RS8,,,3,N", f"^RFW,H,,,A^FD{new_epc(label.drive or label.machine)}^FS"]
        if encode and report:
            lines += ["^FN1^RFR,H,0,12,2^FS", f"^HV1,,{TID_HEADER},,L^FS"]
        lines.append("^XZ")
    return "".join(f"{line}\n" for line in lines).encode()


def _pictures(pdf: bytes, dpi: int, width: int, height: int) -> list[bytes]:
    """Rows of whole bytes, in which 1 is black and the highest bit comes first."""
    import pypdfium2

    pictures = []
    with _RENDERING, pypdfium2.PdfDocument(pdf) as document:
        for page in document:
            bitmap = page.render(scale=dpi / 72, grayscale=True)
            black = bitmap.to_pil().point(lambda grey: 255 * (grey < 128), "1")
            pictures.append(black.crop((0, 0, width, height)).tobytes())
            bitmap.close()
    return pictures


def _fields(dots: bytes, row_bytes: int) -> Iterator[str]:
    step = _MAX_FIELD_BYTES // row_bytes * row_bytes
    for start in range(0, len(dots), step):
        band = dots[start : start + step]
        yield f"^FO0,{start // row_bytes}^GFA,{len(band)},{len(band)},{row_bytes},{band.hex().upper()}^FS"
