"""How long belts last, by maker, belt and drive, and why they were replaced."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db.models import Avg, Count, F, Max, Min, Q
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from drives.models import BeltSet, RemovalReason
from portal.reports.charts import MOST_BARS, Bar, BarChart, Series
from portal.reports.description import (
    Field,
    Figure,
    Report,
    ReportTable,
    Value,
    count_text,
    percent,
    percent_text,
)
from portal.reports.drive_columns import DRIVE_PATHS, drive_fields, drive_values
from portal.reports.filters import ReportFilter

REASONS = (*RemovalReason.values, "")
DAY = timedelta(days=1)
Row = dict[str, Any]


@dataclass
class Lives:
    """The database's groups, added up."""

    count: int = 0
    days: float = 0
    extremes: list[float] = field(default_factory=list)
    reasons: Counter[str] = field(default_factory=Counter)
    fitted: int = 0
    refitted: int = 0

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Lives":
        lives = cls()
        for row in rows:
            lives.fitted += row["fitted"]
            lives.refitted += row["refitted"]
            if row["lives"]:
                lives.count += row["lives"]
                lives.days += row["lives"] * (row["mean"] / DAY)
                lives.extremes += [row["shortest"] / DAY, row["longest"] / DAY]
                lives.reasons += Counter({reason: row[f"reason_{reason}"] for reason in REASONS})
        return lives

    @property
    def mean_days(self) -> float:
        return self.days / self.count

    def ranked_reasons(self) -> list[tuple[str, int]]:
        """Equal counts keep a fixed order, whichever way the database returned its groups."""
        return sorted(self.reasons.items(), key=lambda each: (-each[1], REASONS.index(each[0])))

    def values(self) -> list[Value]:
        spread: list[Value] = [None] * 3
        if self.count:
            spread = [round(days, 1) for days in (self.mean_days, min(self.extremes), max(self.extremes))]
        reasons = ", ".join(f"{_reason_text(name)} {count}" for name, count in self.ranked_reasons())
        return [self.count, *spread, self.fitted, self.refitted, reasons]


def belt_life_report(filters: ReportFilter) -> Report:
    sets = filters.placed(BeltSet.objects.filter(Q(removed_at=None) | filters.in_period("removed_at")))
    groups: list[Any] = list(sets.values("belt", "maker").annotate(**_aggregates()))
    _unify_makers(groups)
    total = Lives.of(groups)
    drives: Any = sets.values(*DRIVE_PATHS).annotate(**_aggregates())
    maker, belt = Field(_("Maker"), 4), Field(_("Belt"), 4)
    return Report(
        title=_("Belt life"),
        scope=filters.scope,
        figures=[
            Figure.count(_("Mean life in days"), total.mean_days if total.count else None),
            Figure.count(_("Lives ended"), total.count),
            Figure.count(_("Sets still on a drive"), total.fitted),
            Figure.count(_("Refitted sets taken off"), total.refitted),
        ],
        tables=[
            _grouped("makers", _("By maker"), groups, {"maker": maker}),
            _reasons(total),
            _grouped("belts", _("By belt"), groups, {"belt": belt}),
            _grouped("belts-and-makers", _("By belt and maker"), groups, {"belt": belt, "maker": maker}),
            ReportTable(
                "drives",
                _("By drive"),
                [*drive_fields(), *_life_fields()],
                drives.filter(lives__gt=0).order_by("mean", "drive_id"),
                lambda row: [*drive_values(row, filters), *Lives.of([row]).values()],
                note=_("The shortest life first."),
            ),
        ],
        notes=[
            _("A life is the calendar days from fitting new belts to taking them off, within the period."),
            _("Sets still on a drive today are not lives, as they have not ended. They are counted apart."),
            _("Used belts that were refitted are not lives either, and are counted apart once taken off."),
            _("While the longest-lasting sets are still running, the mean is too low."),
            _("Makers may run on different drives and hours: compare them on the same belt."),
        ],
        empty="" if total.count else _("No set of new belts was taken off in this period."),
    )


def _aggregates() -> dict[str, Any]:
    life, length = Q(removed_at__isnull=False, used=False), F("removed_at") - F("fitted_at")
    return {
        "lives": Count("pk", filter=life),
        # Not a sum: a large plant's microseconds would overflow SQLite's integers.
        "mean": Avg(length, filter=life),
        "shortest": Min(length, filter=life),
        "longest": Max(length, filter=life),
        "fitted": Count("pk", filter=Q(removed_at=None)),
        "refitted": Count("pk", filter=Q(removed_at__isnull=False, used=True)),
        **{f"reason_{each}": Count("pk", filter=life & Q(removal_reason=each)) for each in REASONS},
    }


def _unify_makers(groups: list[Row]) -> None:
    """Makers are typed by hand. Done here, as SQLite knows the case of ASCII letters only."""
    spellings: dict[str, str] = {}
    for row in sorted(groups, key=lambda row: (-row["lives"], row["maker"])):
        name = " ".join(row["maker"].split())
        row["maker"] = spellings.setdefault(name.casefold(), name or _("Not recorded"))


def _life_fields() -> list[Field]:
    numbers = (_("Lives"), _("Mean days"), _("Shortest"), _("Longest"), _("Still on"), _("Refitted"))
    return [*(Field(label, 2.3, number=True) for label in numbers), Field(_("Reasons"), 6)]


def _grouped(name: str, title: str, groups: list[Row], keys: dict[str, Field]) -> ReportTable:
    members: dict[tuple[str, ...], list[Row]] = {}
    for row in groups:
        members.setdefault(tuple(row[key] for key in keys), []).append(row)
    rows = [(names, Lives.of(members[names])) for names in sorted(members)]
    table = ReportTable(
        name, title, [*keys.values(), *_life_fields()], rows, lambda r: [*r[0], *r[1].values()]
    )
    if len(keys) > 1:
        table.source = [row for row in rows if row[1].count]
        return table
    rows.sort(key=lambda row: (not row[1].count, row[1].count and row[1].mean_days))
    bars = [Bar(names[0], [lives.mean_days], _mean_text(lives)) for names, lives in rows if lives.count]
    table.note = _("Mean life, the shortest first.")
    table.chart = BarChart([Series(_("Mean days"))], bars[:MOST_BARS])
    return table


def _mean_text(lives: Lives) -> str:
    days = round(lives.mean_days)
    length = ngettext("%s day", "%s days", days) % count_text(days)
    return f"{length} · {ngettext('%s life', '%s lives', lives.count) % count_text(lives.count)}"


def _reasons(total: Lives) -> ReportTable:
    rows = [(_reason_text(reason), count) for reason, count in total.ranked_reasons()]
    bars = [Bar(text, [n], f"{count_text(n)} ({percent_text(n, total.count)})") for text, n in rows]
    return ReportTable(
        "reasons",
        _("Reasons for replacement"),
        [Field(_("Reason"), 6), Field(_("Sets"), 2, number=True), Field(_("Share"), 2, True, "_pct")],
        rows,
        lambda row: [*row, percent(row[1], total.count)],
        chart=BarChart([Series(_("Sets"))], bars),
    )


def _reason_text(reason: str) -> str:
    return str(RemovalReason(reason).label) if reason else _("Not recorded")
