"""The Celery application: `celery -A depository.celery worker`, and the same for `beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "depository.settings")

app = Celery("depository")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@app.task(name="depository.run_job")
def job_task(job_id: int) -> None:
    from depository.core.jobs import run_job  # a worker reads this module before Django starts

    run_job(job_id)
