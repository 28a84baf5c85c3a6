"""Label stock, and where on which page each label goes. Lengths are millimetres."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import former_names
from common.pdf import A4, LETTER, Paper
from drives.units import quantity_text

CUSTOM = "custom"
MAX_SIDE_MM = 300
MAX_SHEET_OFFSET_MM = 5
# A roll's page is the label itself, so more than its margin would push print off the page.
MAX_ROLL_OFFSET_MM = 1.5


@dataclass(frozen=True)
class Stock:
    """A sheet's labels are centred on it, with no gap between rows. A roll has no `sheet`."""

    name: Any
    width: float
    height: float
    sheet: Paper | None = None
    columns: int = 1
    rows: int = 1
    column_gap: float = 0
    # What its usual printer cannot reach: at the left and right, and at the top and bottom.
    unprintable: tuple[float, float] = (0, 0)

    @property
    def paper(self) -> Paper:
        return self.sheet or Paper(self.width, self.height)

    @property
    def per_page(self) -> int:
        return self.columns * self.rows


STOCKS = {
    "roll-50x25": Stock(_("Roll, 50 × 25 mm"), 50, 25),
    "roll-57x32": Stock(_("Roll, 57 × 32 mm"), 57, 32),
    "roll-62x29": Stock(_("Roll, 62 × 29 mm"), 62, 29, unprintable=(1.5, 3)),
    # A DYMO loses 6 mm at one end, and the driver decides which.
    "roll-89x36": Stock(_("Roll, 89 × 36 mm"), 89, 36, unprintable=(6, 1.5)),
    "roll-100x50": Stock(_("Roll, 100 × 50 mm"), 100, 50),
    "roll-3x2in": Stock(_("Roll, 3 × 2 in"), 76.2, 50.8),
    "roll-4x2in": Stock(_("Roll, 4 × 2 in"), 101.6, 50.8),
    "a4-21": Stock(_("A4, 21 labels of 63.5 × 38.1 mm (L7160)"), 63.5, 38.1, A4, 3, 7, 2.5),
    "a4-14": Stock(_("A4, 14 labels of 99.1 × 38.1 mm (L7163)"), 99.1, 38.1, A4, 2, 7, 2.5),
    "a4-8": Stock(_("A4, 8 labels of 99.1 × 67.7 mm (L7993)"), 99.1, 67.7, A4, 2, 4, 2.5),
    "letter-30": Stock(_("Letter, 30 labels of 2⅝ × 1 in (5160)"), 66.675, 25.4, LETTER, 3, 10, 3.175),
    "letter-14": Stock(_("Letter, 14 labels of 4 × 1⅓ in (5162)"), 101.6, 33.867, LETTER, 2, 7, 4.7625),
    "letter-10": Stock(_("Letter, 10 labels of 4 × 2 in (5163)"), 101.6, 50.8, LETTER, 2, 5, 4.7625),
}
CHOICES = [*((key, stock.name) for key, stock in STOCKS.items()), (CUSTOM, _("Roll, custom size"))]


class Place(NamedTuple):
    """Page and position count from 1, and positions run along the rows."""

    page: int
    position: int
    x: float
    y: float


@dataclass(frozen=True)
class LabelLayout:
    stock: Stock
    start: int = 1
    offset_x: float = 0
    offset_y: float = 0

    def place(self, index: int) -> Place:
        stock = self.stock
        page, position = divmod(index + self.start - 1, stock.per_page)
        row, column = divmod(position, stock.columns)
        pitch = stock.width + stock.column_gap
        left = (stock.paper.width_mm - stock.columns * pitch + stock.column_gap) / 2 + self.offset_x
        top = (stock.paper.height_mm - stock.rows * stock.height) / 2 + self.offset_y
        return Place(page + 1, position + 1, left + column * pitch, top + row * stock.height)


def layout_for(
    *,
    stock: str,
    width_mm: float | None = None,
    height_mm: float | None = None,
    start: int | None = None,
    offset_x_mm: float | None = None,
    offset_y_mm: float | None = None,
) -> LabelLayout:
    """The width and height count only for a custom size, and the start only for sheets."""
    chosen = _custom(width_mm, height_mm) if stock == CUSTOM else STOCKS[stock]
    if start is None or not chosen.sheet:
        start = 1
    if not 1 <= start <= chosen.per_page:
        message = gettext("This sheet has positions 1 to %(last)d.")
        raise ValidationError({"start": message % {"last": chosen.per_page}})
    limit = MAX_SHEET_OFFSET_MM if chosen.sheet else MAX_ROLL_OFFSET_MM
    for name, offset in (("offset_x_mm", offset_x_mm), ("offset_y_mm", offset_y_mm)):
        if not abs(offset or 0) <= limit:
            message = gettext("These labels can move by %(limit)s at most. Set more in the printer's driver.")
            raise ValidationError({name: message % {"limit": quantity_text(limit, name, "down")}})
    return LabelLayout(chosen, start, offset_x_mm or 0, offset_y_mm or 0)


def _custom(width_mm: float | None, height_mm: float | None) -> Stock:
    message = gettext("A custom size needs a width and a height above 0 and up to %(limit)s.")
    message %= {"limit": quantity_text(MAX_SIDE_MM, "_mm", "down")}
    sides = {"width_mm": width_mm or 0, "height_mm": height_mm or 0}
    if errors := {name: message for name, side in sides.items() if not 0 < side <= MAX_SIDE_MM}:
        raise ValidationError(errors)
    return Stock(gettext("Roll, custom size"), sides["width_mm"], sides["height_mm"])


former_names.keep_in(globals())
