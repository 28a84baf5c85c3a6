from celery import shared_task

from spreadsheets.importing import worker


@shared_task
def run_imports() -> None:
    worker.work_on_imports()
    worker.forget_old_imports()
