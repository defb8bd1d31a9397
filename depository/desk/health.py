"""`/health/`, for a monitor. It is middleware so that it needs no session and no known host."""

import logging
from datetime import datetime, timedelta
from typing import Any

import redis
from django.conf import settings
from django.db import Error, connection
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone

from depository.core.language import Handler
from depository.core.models import Job, Office
from depository.desk.tasks import service_issue
from depository.desk.today.machinery import scheduler_is_alive, unattended

logger = logging.getLogger(__name__)

PATH = "/health/"
TIMEOUT_SECONDS = 2
DUE_WORK_PATIENCE = timedelta(minutes=15)


def health(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info != PATH:
            return get_response(request)
        parts = _report(timezone.now())
        ok = all(part["ok"] for part in parts.values())
        return JsonResponse(
            {"ok": ok, **parts}, status=200 if ok else 503, headers={"Cache-Control": "no-store"}
        )

    return middleware


def _report(now: datetime) -> dict[str, dict[str, Any]]:
    ran_at = overdue = None
    try:
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:  # the connection ends with the request
                cursor.execute(f"SET statement_timeout = '{TIMEOUT_SECONDS}s'")
        ran_at = Office.objects.values_list("scheduler_ran_at", flat=True).first()
        overdue = _overdue_jobs(now)
    except Error as error:
        logger.warning("The database does not answer: %s", error.__cause__ or error)
    return {
        "database": {"ok": overdue is not None},
        "broker": {"ok": _broker_answers()},
        "scheduler": {"ok": scheduler_is_alive(ran_at, now), "last_run": ran_at},
        "work": {"ok": overdue == 0, "overdue": overdue},
    }


def _overdue_jobs(now: datetime) -> int:
    # A failed job keeps its problems while it is tried again, so the answer does not flicker.
    late = Q(queued_at__lt=now - DUE_WORK_PATIENCE) | ~Q(problems=[])
    open_jobs = Job.objects.exclude(state=Job.State.DONE)
    return open_jobs.filter(Q(late, kind=service_issue.kind) | unattended(now)).count()


def _broker_answers() -> bool:
    if not settings.REDIS_URL:
        return True  # it is the memory of this process
    limits = {"socket_connect_timeout": TIMEOUT_SECONDS, "socket_timeout": TIMEOUT_SECONDS}
    try:
        with redis.Redis.from_url(settings.REDIS_URL, **limits) as client:
            return bool(client.ping())
    except redis.RedisError as error:
        logger.warning("The broker does not answer: %s", error)
        return False
