"""Written by hand: the addresses and secrets of webhooks are encrypted."""

from typing import Any

from django.db import migrations


def seal(apps: Any, schema_editor: Any) -> None:
    """Read as they are, and written sealed."""
    for webhook in apps.get_model("measurements", "Webhook").objects.all():
        webhook.save(update_fields=["url", "secret"])


class Migration(migrations.Migration):
    dependencies = [("measurements", "0007_work_orders_and_chats")]
    operations = [migrations.RunPython(seal)]
