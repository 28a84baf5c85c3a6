"""Charts as positions in per cent, which the page draws as SVG and the PDF as vectors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from drives.models import Drive

MOST_BARS = 24


@dataclass(frozen=True)
class Series:
    """Within a chart each has its own pattern, so that it can be told without colour."""

    label: str
    tone: Literal["ok", "info", "warn", "bad"] = "info"
    pattern: Literal["solid", "hatched", "upright", "dotted", "hollow"] = "solid"


@dataclass(frozen=True)
class Bar:
    label: str
    values: Sequence[float]
    text: str


@dataclass(frozen=True)
class Segment:
    series: Series
    value: float
    x: float
    width: float


@dataclass(frozen=True)
class BarChart:
    """Level bars from zero, each with its figure in words."""

    series: Sequence[Series]
    bars: Sequence[Bar]
    # Each bar is the whole of its own values, and not measured against the longest.
    as_shares: bool = False

    def rows(self) -> Iterator[tuple[Bar, list[Segment]]]:
        longest = max((sum(bar.values) for bar in self.bars), default=0)
        for bar in self.bars:
            whole, x, segments = sum(bar.values) if self.as_shares else longest, 0.0, []
            for series, value in zip(self.series, bar.values, strict=True):
                if value:
                    width = 100 * value / whole
                    segments.append(Segment(series, value, round(x, 2), round(width, 2)))
                    x += width
            yield bar, segments


@dataclass(frozen=True)
class TensionChart:
    title: str
    drive: Drive
    # From `portal.history_chart`.
    plot: dict[str, Any]
