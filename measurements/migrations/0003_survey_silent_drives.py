"""Written by hand: each drive in service with no belts recorded on it gets a survey."""

from typing import Any

from django.db import migrations
from django.db.models import Exists, OuterRef
from django.utils import timezone

from measurements.survey_windows import spread_surveys


def add_surveys(apps: Any, editor: Any) -> None:
    check, now = apps.get_model("measurements", "Check"), timezone.now()
    fitted = apps.get_model("drives", "BeltSet").objects.filter(drive=OuterRef("pk"), removed_at=None)
    silent = apps.get_model("drives", "Drive").objects.filter(~Exists(fitted), retired_at=None)
    for site_id in apps.get_model("accounts", "Site").objects.values_list("pk", flat=True):
        in_order = silent.filter(site=site_id).order_by("machine__area", "machine__name", "code_key")
        drives = list(in_order.values_list("pk", "machine__area"))
        windows = spread_surveys([area for _pk, area in drives], start=now)
        surveys = [
            check(
                drive_id=pk,
                kind="survey",
                anchor_at=now,
                opens_at=opens_at,
                due_at=due_at,
                notify_at=opens_at,
            )
            for (pk, _area), (opens_at, due_at) in zip(drives, windows, strict=True)
        ]
        check.objects.bulk_create(surveys, batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("measurements", "0002_surveys")]
    operations = [migrations.RunPython(add_surveys, migrations.RunPython.noop)]
