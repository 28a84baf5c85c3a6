"""Written by hand: each drive gets the belt and the family of its revision."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery
from django.db.models.fields.json import KT


def fill(apps: Any, schema_editor: Any) -> None:
    revision = apps.get_model("drives", "Revision").objects.filter(pk=OuterRef("revision"))
    apps.get_model("drives", "Drive").objects.update(
        designation=Subquery(revision.values(text=KT("set_values__belt"))),
        family=Subquery(revision.values(text=KT("set_values__family"))),
    )


class Migration(migrations.Migration):
    dependencies = [("drives", "0007_equipment_numbers")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
