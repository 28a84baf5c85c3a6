"""A PDF as PDFium, the reader in Chromium, sees it."""

import pypdfium2
import zxingcpp


class Printed:
    def __init__(self, content):
        self.pdf = pypdfium2.PdfDocument(content)
        self.pages = [" ".join(page.get_textpage().get_text_range().split()) for page in self.pdf]
        self.text = " ".join(self.pages)

    @property
    def size_mm(self):
        return tuple(round(points / 72 * 25.4, 1) for points in self.pdf[0].get_size())

    def image(self, page=0, dpi=200):
        return self.pdf[page].render(scale=dpi / 72).to_pil().convert("L")

    def codes(self, page=0):
        return [code.text for code in zxingcpp.read_barcodes(self.image(page))]

    def ink_mm(self, page=0):
        """Left, top, right and bottom of all that is drawn."""
        box = self.image(page, dpi=254).point(lambda grey: 255 * (grey < 200)).getbbox()
        return tuple(pixels / 10 for pixels in box)
