"""The drives most often found outside their band."""

from typing import Any

from django.db.models import Count, Q
from django.utils.translation import gettext as _

from measurements.methods import TENSION_METHODS
from measurements.models import Reading, Stage, Verdict
from portal.reports.charts import Bar, BarChart, Series
from portal.reports.description import Field, Figure, Report, ReportTable, count_text, percent, percent_text
from portal.reports.drive_columns import DRIVE_PATHS, drive_fields, drive_values
from portal.reports.filters import ReportFilter

CHARTED_DRIVES = 10


def out_of_band_report(filters: ReportFilter) -> Report:
    readings = (
        filters.placed(Reading.objects.filter(stage=Stage.AS_FOUND, voided_at=None))
        .filter(filters.in_period("measured_at"))
        .filter(method__in=TENSION_METHODS)
    )
    outside = ~Q(verdict=Verdict.OK)
    counts = {"found": Count("pk"), "outside": Count("pk", filter=outside)}
    total = readings.aggregate(**counts, drives=Count("drive", filter=outside, distinct=True))
    ranking: Any = (
        readings.values(*DRIVE_PATHS)
        .annotate(**counts, low=Count("pk", filter=Q(verdict=Verdict.LOW)))
        .filter(outside__gt=0)
        .order_by("-outside", "found", "drive_id")
    )
    table = ReportTable(
        "drives",
        _("Drives"),
        [
            *drive_fields(),
            Field(_("Out of band"), 2.5, number=True),
            Field(_("Readings"), 2.5, number=True),
            Field(_("Share"), 2, number=True, unit="_pct"),
            Field(_("Too low"), 2, number=True),
            Field(_("Too high"), 2, number=True),
        ],
        ranking,
        lambda row: [
            *drive_values(row, filters),
            row["outside"],
            row["found"],
            percent(row["outside"], row["found"]),
            *_low_and_high(row),
        ],
        note=_("The highest count first, and among equals the highest share."),
    )
    table.chart = BarChart(
        [Series(_("Too low"), "warn"), Series(_("Too high"), "bad", "hatched")],
        [_bar(row) for row in table.leading[:CHARTED_DRIVES]],
    )
    return Report(
        title=_("Drives out of band"),
        scope=filters.scope,
        figures=[
            Figure.share(_("Share out of band"), total["outside"], total["found"]),
            Figure.count(_("Readings as found"), total["found"]),
            Figure.count(_("Out of band"), total["outside"]),
            Figure.count(_("Drives affected"), total["drives"]),
        ],
        tables=[table],
        notes=[
            _("Only tension as found counts, by the band that judged it at the time."),
            _("Readings as left, voided readings and slip readings do not count."),
            _("A share of few readings says little: read it with the count."),
        ],
        empty="" if total["outside"] else _("No drive was found out of band in this period."),
    )


def _low_and_high(row: dict[str, Any]) -> tuple[int, int]:
    return row["low"], row["outside"] - row["low"]


def _bar(row: dict[str, Any]) -> Bar:
    text = _("%(part)s of %(whole)s (%(share)s)") % {
        "part": count_text(row["outside"]),
        "whole": count_text(row["found"]),
        "share": percent_text(row["outside"], row["found"]),
    }
    return Bar(f"{row['drive__code']} · {row['drive__machine__name']}", _low_and_high(row), text)
