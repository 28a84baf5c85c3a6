"""A report's charts on paper, as vectors."""

from typing import Any

from django.utils.translation import gettext as _

from common.dates import day, when
from common.pdf import Document, Style
from common.pdf.canvas import INK, MUTED, RULE, Colour
from common.pdf.document import SMALL
from portal.reports.charts import BarChart, Series, TensionChart

TONES = {"ok": (17, 102, 58), "info": (14, 90, 115), "warn": (150, 92, 0), "bad": (171, 31, 31)}
WHITE, BAND = (255, 255, 255), (214, 240, 224)
ROW_MM, LEGEND_MM, PLOT_MM = 5.6, 6.5, 50
_BAR_MM, _LABEL_MM, _FIGURE_MM, _PITCH_MM, _AXIS_MM = 3.8, 48, 34, 1.3, 12
_LABEL = Style(8)


def print_bars(document: Document, chart: BarChart) -> None:
    if len(chart.series) > 1:
        x = document.left + _LABEL_MM
        for series in chart.series:
            _swatch(document, series, x, document.y, 5)
            document.text(series.label, x + 6.2, document.y + 0.2, 40, SMALL)
            x += 10 + document.width_of(series.label, SMALL)
        document.y += LEGEND_MM
    left, width = document.left + _LABEL_MM, document.width - _LABEL_MM - _FIGURE_MM
    for bar, segments in chart.rows():
        document.make_room(ROW_MM)
        document.text(bar.label, document.left, document.y, _LABEL_MM - 2, _LABEL)
        for each in segments:
            _swatch(document, each.series, left + width * each.x / 100, document.y, width * each.width / 100)
        document.text(bar.text, left + width, document.y, _FIGURE_MM, _LABEL, align="R")
        document.y += ROW_MM
    document.y += 2


def _swatch(document: Document, series: Series, x: float, y: float, width: float) -> None:
    pdf, colour = document.pdf, TONES[series.tone]
    fill = colour if series.pattern == "solid" else WHITE
    with pdf.local_context(draw_color=colour, fill_color=fill, line_width=0.25):
        pdf.rect(x, y, width, _BAR_MM, style="DF")
    if series.pattern in ("solid", "hollow"):
        return
    slant = _BAR_MM if series.pattern == "hatched" else 0
    with pdf.rect_clip(x, y, width, _BAR_MM), pdf.local_context(draw_color=colour, line_width=0.45):
        if series.pattern == "dotted":
            pdf.set_dash_pattern(dash=0.45, gap=0.7)
        for step in range(int((width + slant) / _PITCH_MM) + 1):
            along = x + step * _PITCH_MM
            pdf.line(along, y, along - slant, y + _BAR_MM)


def print_tension(document: Document, chart: TensionChart) -> None:
    document.heading(chart.title, keep_mm=PLOT_MM + 17)
    pdf, plot = document.pdf, chart.plot
    left, top, width = document.left + _AXIS_MM, document.y + 5, document.width - _AXIS_MM - 1

    def at(x: float, y: float) -> tuple[float, float]:
        return left + width * x / 100, top + PLOT_MM * y / 100

    def line(ends: tuple[float, ...], colour: Colour, weight: float, dash: float = 0) -> None:
        with pdf.local_context(draw_color=colour, line_width=weight):
            pdf.set_dash_pattern(dash=dash, gap=dash)
            pdf.line(*at(*ends[:2]), *at(*ends[2:]))

    document.text(str(plot["unit"]), document.left, top - 5.5, _AXIS_MM - 2, SMALL, align="R")
    for band in plot["bands"]:
        size = width * band["width"] / 100, PLOT_MM * band["height"] / 100
        document.box(*at(band["x"], band["y"]), *size, BAND)
        line((band["x"], band["target_y"], band["x2"], band["target_y"]), TONES["ok"], 0.25, 1.4)
    for tick in plot["ticks"]:
        line((0, tick["y"], 100, tick["y"]), RULE, 0.1)
        y = at(0, tick["y"])[1] - SMALL.line_mm / 2
        document.text(tick["text"], document.left, y, _AXIS_MM - 2, SMALL, align="R")
    for x in plot["fittings"]:
        line((x, 0, x, 100), TONES["info"], 0.35, 0.5)
    for each in plot["lines"]:
        line((each["x1"], each["y1"], each["x2"], each["y2"]), MUTED, 0.3)
    for point in plot["points"]:
        _point(document, point["shown"].reading, *at(point["x"], point["y"]))
    date_text = when if plot["shows_hours"] else day
    for moment, side in zip(plot["dates"], "LCR", strict=True):
        document.text(date_text(moment, chart.drive.site), left, top + PLOT_MM + 1, width, SMALL, align=side)
    legend = _(
        "Ring: as found. Dot: as left. Dotted line: belts fitted. Shaded: the band in service. Dashed: its target."
    )
    document.y = document.text(legend, left, top + PLOT_MM + 6, width, SMALL, max_lines=2)


def _point(document: Document, reading: Any, x: float, y: float) -> None:
    colour = INK if reading.verdict == "ok" else TONES["bad"]
    fill = WHITE if reading.stage == "as_found" else colour
    with document.pdf.local_context(draw_color=colour, fill_color=fill, line_width=0.35):
        document.pdf.circle(x, y, 0.9, style="DF")
