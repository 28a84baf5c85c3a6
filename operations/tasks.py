from celery import shared_task

from operations.backup import daily


@shared_task
def back_up_daily() -> None:
    daily.back_up_if_due()
