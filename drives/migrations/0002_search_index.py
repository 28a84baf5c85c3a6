"""Written by hand: on PostgreSQL, a trigram index for finding drives by any part of a name."""

import logging
from typing import Any

from django.db import DatabaseError, migrations, transaction


def add_index(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic(editor.connection.alias):
            editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            editor.execute("CREATE INDEX drive_search ON drives_drive USING gin (search_text gin_trgm_ops)")
    except DatabaseError as error:
        logging.getLogger(__name__).warning("Search will work without its index, and more slowly: %s", error)


def remove_index(apps: Any, editor: Any) -> None:
    editor.execute("DROP INDEX IF EXISTS drive_search")


class Migration(migrations.Migration):
    dependencies = [("drives", "0001_initial")]
    operations = [migrations.RunPython(add_index, remove_index)]
