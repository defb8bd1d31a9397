"""A real Celery worker and beat, as threads of this process. They end with it."""

import threading

from celery.beat import Service

from depository.celery import app

WORKER_THREADS = 6


def start_worker_and_beat() -> None:
    worker = app.WorkController(
        pool_cls="threads",
        concurrency=WORKER_THREADS,
        # With no limit on messages in hand, none waits for the broker loop to acknowledge another.
        prefetch_multiplier=0,
        use_eventloop=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    for service in (worker, Service(app, scheduler_cls=app.conf.beat_scheduler)):
        threading.Thread(target=service.start, daemon=True).start()
