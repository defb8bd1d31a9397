"""The Celery application: `celery -A depository.celery worker`, and the same for `beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "depository.settings")

app = Celery("depository")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
