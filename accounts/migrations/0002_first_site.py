from typing import Any

from django.db import migrations


def create_first_site(apps: Any, schema_editor: Any) -> None:
    apps.get_model("accounts", "Site").objects.create(name="Main site")


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]
    operations = [migrations.RunPython(create_first_site, migrations.RunPython.noop)]
