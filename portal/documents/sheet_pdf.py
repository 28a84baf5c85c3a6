"""A data sheet on paper. What is not known is a blank to fill in by hand."""

from django.utils.translation import gettext as _

from common.pdf import Document, Fact, Paper
from drives.models import Drive
from portal.documents.drawing_pdf import print_drawing
from portal.documents.frame import drive_document
from portal.documents.sheet_entries import Entry
from portal.documents.sheet_layout import DETAILS
from portal.documents.sheets import filled_sections
from portal.drawing import draw
from portal.models import DataSheet

_SKETCH_MM = 45


def data_sheet_pdf(drive: Drive, sheet: DataSheet, paper: Paper) -> bytes:
    document = drive_document(drive, str(sheet), paper)
    for title, filled in filled_sections(drive, sheet):
        if filled[0][0] is DETAILS:
            document.heading(title, keep_mm=15)
            _details(document, filled[0][1])
        else:
            document.heading(title, keep_mm=30)
            document.facts([_fact(entry, text) for entry, text in filled])
    _sketch(document, drive)
    return document.output()


def _fact(entry: Entry, text: str) -> Fact:
    hint = "" if text else entry.blank_hint
    return f"{entry.label} ({hint})" if hint else str(entry.label), text


def _details(document: Document, text: str) -> None:
    if text:
        document.paragraph(text)
    else:
        document.writing_lines(2)


def _sketch(document: Document, drive: Drive) -> None:
    document.heading(_("Sketch: add every further pulley and idler, with its size"), keep_mm=_SKETCH_MM)
    height = min(document.bottom - document.y, 2 * _SKETCH_MM)
    document.box(document.left, document.y, document.width, height)
    if drawing := draw(drive.revision.set_values):
        print_drawing(document, drawing, document.left + 35, document.y + 3, document.width - 70, height - 6)
