from config.celery import app
from spreadsheets.importing import worker


@app.task
def run_imports() -> None:
    worker.work_on_imports()
    worker.forget_old_imports()
