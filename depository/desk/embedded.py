"""A real Celery worker and beat, as threads of this process. They end with it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from celery.beat import Service
from celery.concurrency.thread import TaskPool

from depository.celery import app

THREADS_PER_QUEUE = 3


class PoolByQueue(TaskPool):
    """Each queue has threads of its own, so long jobs leave some for due work."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.executors = {queue: ThreadPoolExecutor(self.limit) for queue in app.conf.task_queues}

    def on_apply(self, target: Any, args: Any = None, *more: Any, **options: Any) -> Any:
        _task, _id, request, *_message = args
        # Only the consumer's thread comes here.
        self.executor = self.executors[request["delivery_info"]["routing_key"]]
        return super().on_apply(target, args, *more, **options)


def start_worker_and_beat() -> None:
    worker = app.WorkController(
        pool_cls=PoolByQueue,
        concurrency=THREADS_PER_QUEUE,
        # With no limit on messages in hand, none waits for the broker loop to acknowledge another.
        prefetch_multiplier=0,
        use_eventloop=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    for service in (worker, Service(app, scheduler_cls=app.conf.beat_scheduler)):
        threading.Thread(target=service.start, daemon=True).start()
