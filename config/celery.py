import os
from typing import Any

from celery import Celery, signals
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("spanwise")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# Without this, only the thread that made the app would find it.
app.set_default()


@signals.worker_init.connect
def wait_for_migrations(**_: Any) -> None:
    from operations import startup  # needs the apps loaded

    startup.wait_for_migrations()


@signals.beat_init.connect
def leave_signs_of_life(**_: Any) -> None:
    """Beat answers no ping, so its container's health check reads this file's age."""

    def touch(**_: Any) -> None:
        (settings.DATA_DIR / "beat-alive").touch()

    signals.after_task_publish.connect(touch, weak=False)
