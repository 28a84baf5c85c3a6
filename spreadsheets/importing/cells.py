"""A file's content before any column has a meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, time


@dataclass(frozen=True)
class Number:
    """A workbook's number. `text` is how it reads as a code: 42 in the format 0000 is 0042."""

    value: float
    text: str
    unit: str = ""

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Uncalculated:
    """A formula saved without its result."""

    formula: str

    def __str__(self) -> str:
        return self.formula


Cell = str | Number | Uncalculated | datetime | time
# With its number as a spreadsheet shows it.
Row = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Sheet:
    name: str
    # Yields the rows that are not empty, from the top each time.
    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    hidden: bool = False
    # The day from which a workbook counts. A CSV file does not say which of two it was.
    epoch: datetime | None = None
