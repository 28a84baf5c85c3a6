"""Written by hand: the drives that have a reading are marked as measured."""

from typing import Any

from django.db import migrations


def mark(apps: Any, schema_editor: Any) -> None:
    readings = apps.get_model("measurements", "Reading").objects.filter(voided_at=None)
    apps.get_model("drives", "Drive").objects.filter(pk__in=readings.values("drive")).update(is_measured=True)


class Migration(migrations.Migration):
    dependencies = [("measurements", "0008_seal_webhooks"), ("drives", "0008_fill_designations")]
    operations = [migrations.RunPython(mark, migrations.RunPython.noop)]
