"""How a row of a ranking names its drive."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from portal.reports.description import Field, Marked, Value
from portal.reports.filters import ReportFilter

DRIVE_PATHS = ("drive_id", "drive__code", "drive__machine__name", "drive__machine__area", "drive__site_id")


def drive_fields() -> list[Field]:
    return [Field(_("Drive"), 4), Field(_("Machine")), Field(_("Area"), 4), Field(_("Site"))]


def drive_values(row: dict[str, Any], filters: ReportFilter) -> list[Value]:
    pk, code, machine, area, site_id = (row[path] for path in DRIVE_PATHS)
    return [Marked(code, reverse("drive", args=[pk])), machine, area, filters.site_name(site_id)]
