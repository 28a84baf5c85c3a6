"""Beat's schedule, run in a thread of the server, for an installation without Redis."""

import logging
import threading

from celery import current_app
from django.conf import settings
from django.db import close_old_connections

logger = logging.getLogger(__name__)


def start_in_process(stop: threading.Event) -> list[threading.Thread]:
    current_app.loader.import_default_modules()
    threads = [
        threading.Thread(
            target=_repeat, args=(entry["task"], entry["schedule"], stop), name=name, daemon=True
        )
        for name, entry in settings.CELERY_BEAT_SCHEDULE.items()
    ]
    for thread in threads:
        thread.start()
    return threads


def _repeat(task: str, seconds: float, stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            close_old_connections()
            current_app.tasks[task]()
        except Exception:  # whatever went wrong, the next reminder must still go out
            logger.exception("%s failed and will run again", task)
        stop.wait(seconds)
