"""The schedule's work. The database says what is due; a task only looks."""

from django.utils import timezone

from config.celery import app
from measurements import notices, outbox


@app.task
def sweep() -> dict[str, int]:
    return {"checks": notices.announce_due_checks(timezone.now()), "sent": outbox.deliver_pending()}
