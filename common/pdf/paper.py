from typing import NamedTuple


class Paper(NamedTuple):
    width_mm: float
    height_mm: float


A4 = Paper(210, 297)
LETTER = Paper(215.9, 279.4)
PAPERS = {"a4": A4, "letter": LETTER}
