"""The base of every PDF. Importing it is cheap: the library and the fonts load with the first page."""

from common.pdf.canvas import Canvas, Style
from common.pdf.document import Document, Fact
from common.pdf.download import pdf_response
from common.pdf.paper import A4, LETTER, Paper

__all__ = ["A4", "LETTER", "Canvas", "Document", "Fact", "Paper", "Style", "pdf_response"]
