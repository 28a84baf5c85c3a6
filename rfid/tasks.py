from celery import shared_task

from rfid.printing import runs


@shared_task
def print_labels() -> None:
    runs.print_waiting()
