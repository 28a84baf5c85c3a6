"""Written by hand: the stored search texts lose their accents, hyphens and spaces."""

from typing import Any

from django.db import migrations

from drives.search import search_text

MACHINES = ("name", "area")
DRIVES = ("code", "machine__name", "machine__area", "revision__set_values__belt", "belt")


def rewrite(apps: Any, editor: Any) -> None:
    for name, sources in (("Machine", MACHINES), ("Drive", DRIVES)):
        model = apps.get_model("drives", name)
        rows = model.objects.values_list("pk", *sources)
        texts = [(search_text(*map(str, names)), pk) for pk, *names in rows]
        with editor.connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {model._meta.db_table} SET search_text = %s WHERE id = %s", texts)


class Migration(migrations.Migration):
    dependencies = [("drives", "0002_search_index")]
    operations = [migrations.RunPython(rewrite, migrations.RunPython.noop)]
