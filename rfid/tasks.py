from celery import shared_task

from rfid.printing import files, runs


@shared_task
def print_labels() -> None:
    runs.print_waiting()
    files.draw_waiting()
