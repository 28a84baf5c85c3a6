from typing import Any

from django.db import migrations


def mark_idle_readings(apps: Any, schema_editor: Any) -> None:
    entries = apps.get_model("measurements", "RunningEntry").objects
    meters = entries.filter(voided_at=None, meter_h__isnull=False).order_by("machine", "at", "kind")
    idle: list[Any] = []
    before: Any = None
    middle: Any = None
    for after in meters.values_list("machine", "meter_h", "kind", "pk").iterator():
        if before and before[:2] == middle[:2] == after[:2] and middle[2] == after[2] == "meter":
            idle.append(middle[3])
        before, middle = middle, after
    for start in range(0, len(idle), 500):
        entries.filter(pk__in=idle[start : start + 500]).update(is_idle=True)


class Migration(migrations.Migration):
    dependencies = [("measurements", "0005_follow_ups_and_backups")]

    operations = [migrations.RunPython(mark_idle_readings, migrations.RunPython.noop)]
