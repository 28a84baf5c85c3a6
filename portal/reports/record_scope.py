"""What the tables of a maintenance record share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from common.dates import when
from drives.models import Drive, Machine
from portal.reports.description import RECORD_ROWS, Field, ReportTable, Value
from portal.reports.filters import PeriodFilter


@dataclass
class RecordScope:
    """The caller has made sure that the user may see the machine."""

    user: User
    machine: Machine
    drive: Drive | None
    period: PeriodFilter

    @property
    def zone(self) -> ZoneInfo:
        return self.machine.site.zone

    @cached_property
    def codes(self) -> dict[int, str]:
        if self.drive:
            return {self.drive.pk: self.drive.code}
        return dict(self.machine.drives.values_list("pk", "code"))

    def rows(self, model: Any, at: str = "", until: str = "") -> QuerySet[Any]:
        """Those whose time `at` is in the period; with `until`, those that reach into it."""
        rows: QuerySet[Any] = model.objects.filter(drive_id__in=self.codes)
        if until:
            return rows.filter(self.period.lasting(at, until, self.zone))
        return rows.filter(self.period.during(at, self.zone)) if at else rows

    def table(
        self,
        name: str,
        title: str,
        fields: Sequence[Field],
        rows: QuerySet[Any],
        values_of: Callable[[Any], Sequence[Value]],
        note: str = "",
    ) -> ReportTable:
        """Puts times into the site's zone and, for a machine, names the drive of each row."""

        def values(row: Any) -> list[Value]:
            local = [v.astimezone(self.zone) if isinstance(v, datetime) else v for v in values_of(row)]
            return local if self.drive else [self.codes.get(row.drive_id), *local]

        fields = fields if self.drive else [Field(_("Drive"), 2.2), *fields]
        return ReportTable(name, title, fields, rows, values, note=note, limit=RECORD_ROWS)

    def void_text(self, record: Any) -> str:
        if not record.voided_at:
            return ""
        return _("Voided on %(when)s by %(who)s: %(reason)s") % {
            "when": when(record.voided_at, self.machine.site),
            "who": who(record.voided_by),
            "reason": record.void_reason,
        }


def who(user: User | None) -> str:
    return str(user) if user else _("Command line")
