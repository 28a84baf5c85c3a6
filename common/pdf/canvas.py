"""Pages of any size, with text and QR codes at exact places. Lengths are millimetres from the top left."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from common.pdf import fonts
from common.pdf.paper import Paper

Colour = tuple[int, int, int]
Matrix = Sequence[Sequence[int]]
INK, MUTED, RULE, TINT = (20, 26, 34), (84, 94, 108), (170, 177, 187), (236, 239, 243)
MM_PER_PT = 25.4 / 72
MISSING = "\N{WHITE SQUARE}"
_MAIN = "main"
_QUIET_MODULES = 4
_DARK_IS_ONE, _DARK_RUN = bytes.maketrans(b"\0\xff", b"\1\0"), re.compile(b"\1+")
# Accents set on their own, and the scripts whose letters join, move or run from right to left.
_NEEDS_SHAPING = re.compile("[\u0300-\u036f\u0590-\u1cff\ufb1d-\ufdff\ufe70-\ufefc]")


@dataclass(frozen=True)
class Style:
    size_pt: float = 9
    bold: bool = False
    colour: Colour = INK

    @property
    def line_mm(self) -> float:
        return self.size_pt * MM_PER_PT * 1.3


BODY = Style()


class Canvas:
    """Text is never read as markup. Canvases share nothing, so each thread may have its own.

    `pdf` is fpdf2's document, for lines and shapes.
    """

    def __init__(self, paper: Paper, *, title: str) -> None:
        from fpdf import FPDF

        self.paper = paper
        self.pdf = FPDF(unit="mm", format=paper)
        self.pdf.set_auto_page_break(False)
        self.pdf.c_margin = 0
        # Or "{nb}" in a name would turn into the number of pages.
        self.pdf.alias_nb_pages("")
        self.pdf.set_title(" ".join(_plain(title).split()))
        self.pdf.set_creator("Spanwise")
        self.pdf.add_font(_MAIN, "", fonts.main_font(bold=False))
        self.pdf.add_font(_MAIN, "B", fonts.main_font(bold=True))
        self._fallbacks: list[str] = []
        self._fonts: dict[tuple[str, bool], Any] = {}

    def add_page(self) -> None:
        self.pdf.add_page()

    def ask_for_actual_size(self) -> None:
        """Viewers that honour this print without fitting the page to the paper."""
        from fpdf import ViewerPreferences

        self.pdf.viewer_preferences = ViewerPreferences(print_scaling="None")

    def output(self) -> bytes:
        return bytes(self.pdf.output())

    def width_of(self, text: str, style: Style = BODY) -> float:
        """Before shaping, which joins letters and so seldom needs more room."""
        fonts_used = ((self._font_for(character, style.bold), character) for character in text)
        thousandths = sum(font.cw[ord(character)] if font else 1000 for font, character in fonts_used)
        return float(thousandths / 1000 * style.size_pt * MM_PER_PT)

    def wrap(self, text: str, width: float, style: Style = BODY, max_lines: int | None = None) -> list[str]:
        """The lines that fit the width. Text beyond `max_lines` gives way to an ellipsis."""
        lines: list[str] = []
        for paragraph in _plain(text).strip().split("\n"):
            for line in self._broken(paragraph, width, style):
                if len(lines) == max_lines:
                    return [*lines[:-1], self.cut_off(lines[-1], width, style)] if lines else []
                lines.append(line)
        return lines

    def cut_off(self, line: str, width: float, style: Style) -> str:
        while line and self.width_of(f"{line}…", style) > width:
            line = line[:-1]
        return f"{line}…"

    def text(
        self,
        text: str,
        x: float,
        y: float,
        width: float,
        style: Style = BODY,
        *,
        max_lines: int | None = 1,
        align: str = "L",
    ) -> float:
        """Returns the y below the text. `align` is L, C or R."""
        return self.lines(self.wrap(text, width, style, max_lines), x, y, width, style, align=align)

    def lines(
        self, lines: Sequence[str], x: float, y: float, width: float, style: Style = BODY, *, align: str = "L"
    ) -> float:
        """Draws what `wrap` returned."""
        for line in lines:
            shown = "".join(each if self._font_for(each, style.bold) else MISSING for each in line)
            if MISSING in shown:
                self._font_for(MISSING, style.bold)
            self.pdf.set_font(_MAIN, "B" if style.bold else "", style.size_pt)
            # After a line that began in a fallback font, fpdf2 is wrong about which font is in force.
            self.pdf.current_font_is_set_on_page = False
            self.pdf.set_text_color(*style.colour)
            self.pdf.set_text_shaping(bool(_NEEDS_SHAPING.search(shown)))
            self.pdf.set_xy(x, y)
            self.pdf.cell(width, style.line_mm, shown, align=align)
            y += style.line_mm
        return y

    def rule(self, x: float, y: float, width: float, colour: Colour = RULE, weight: float = 0.2) -> None:
        scale, shades = self.pdf.k, " ".join(f"{part / 255:.4f}" for part in colour)
        left, right, height = x * scale, (x + width) * scale, (self.pdf.h - y) * scale
        self._draw(
            f"{shades} RG {weight * scale:.3f} w {left:.2f} {height:.2f} m {right:.2f} {height:.2f} l S"
        )

    def box(self, x: float, y: float, width: float, height: float, fill: Colour | None = None) -> None:
        with self.pdf.local_context(draw_color=INK, fill_color=fill or INK, line_width=0.25):
            self.pdf.rect(x, y, width, height, style="F" if fill else "D")

    def qr(self, text: str, x: float, y: float, size: float) -> None:
        """A vector QR code. `size` includes the clear border that scanners need."""
        matrix = qr_matrix(text)
        self.qr_modules(matrix, x, y, size / qr_side(matrix))

    def qr_modules(self, matrix: Matrix, x: float, y: float, module: float) -> None:
        """As `qr`, for a caller who chooses the size of one module."""
        unit, left, top = module * self.pdf.k, x + _QUIET_MODULES * module, y + _QUIET_MODULES * module
        origin = (
            f"{unit:.5f} 0 0 {-unit:.5f} {left * self.pdf.k:.4f} {(self.pdf.h - top) * self.pdf.k:.4f} cm"
        )
        runs = [
            f"{run.start()} {row} {run.end() - run.start()} 1 re"
            for row, modules in enumerate(matrix)
            for run in _DARK_RUN.finditer(bytes(modules))
        ]
        # One path, as viewers show seams between shapes that are filled one by one.
        self._draw(f"{origin} 0 g {' '.join(runs)} f")

    def _draw(self, operators: str) -> None:
        """PDF's own operators. fpdf2's shapes take twenty times as long, which shows in 2,000 labels."""
        self.pdf._out(f"q {operators} Q")

    def _broken(self, paragraph: str, width: float, style: Style) -> Iterator[str]:
        line, used = "", 0.0
        for character in paragraph:
            advance = self.width_of(character, style)
            may_start_line = character != " " and not unicodedata.category(character).startswith("M")
            while line and may_start_line and used + advance > width + 1e-6:
                full, space, rest = line.rpartition(" ")
                yield full.rstrip() if space else line
                line = rest if space else ""
                used = self.width_of(line, style)
            line, used = line + character, used + advance
        yield line.rstrip()

    def _font_for(self, character: str, bold: bool) -> Any:
        if (character, bold) not in self._fonts:
            self._fonts[character, bold] = self._find_font(character, bold)
        return self._fonts[character, bold]

    def _find_font(self, character: str, bold: bool) -> Any:
        loaded: dict[str, Any] = self.pdf.fonts
        for key in (f"{_MAIN}B" if bold else _MAIN, *self._fallbacks):
            if ord(character) in loaded[key].cmap:
                return loaded[key]
        path = fonts.fallback_font(character)
        if (family := path.stem.lower()) in self._fallbacks:
            return None
        self.pdf.add_font(family, "", path)
        self._fallbacks.append(family)
        self.pdf.set_fallback_fonts(self._fallbacks, exact_match=False)
        return self._find_font(character, bold)


@lru_cache(maxsize=2048)
def qr_matrix(text: str) -> Matrix:
    """By zxing-cpp, which is fifty times as quick as segno at choosing the mask."""
    import zxingcpp

    code = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode, ec_level="M")
    picture: Any = zxingcpp.write_barcode_to_image(code, add_quiet_zones=False)
    modules, side = bytes(picture).translate(_DARK_IS_ONE), picture.shape[0]
    return [modules[start : start + side] for start in range(0, len(modules), side)]


def qr_side(matrix: Matrix) -> int:
    """In modules, with the clear border."""
    return len(matrix) + 2 * _QUIET_MODULES


def _plain(text: str) -> str:
    """Without control characters, or overrides that would reverse the figures next to a name."""
    text = "\n".join(unicodedata.normalize("NFC", text).replace("\t", " ").splitlines())
    kept = "\n\N{ZERO WIDTH JOINER}\N{ZERO WIDTH NON-JOINER}"
    return "".join(c for c in text if c in kept or unicodedata.category(c) not in ("Cc", "Cf", "Cs"))
