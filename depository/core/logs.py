"""Log lines name their request or job, and quote nothing that a person typed or a table holds."""

import logging
import re
import time
import traceback
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import Any

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger(__name__)

HEADER = "X-Request-ID"
_FIT_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_QUOTED_BY_CELERY = ("exc", "traceback", "args", "kwargs", "return_value")
_origin: ContextVar[str] = ContextVar("origin", default="-")


@contextmanager
def marked(origin: str) -> Iterator[None]:
    token = _origin.set(origin)
    try:
        yield
    finally:
        _origin.reset(token)


def request_ids(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        given, started = request.headers.get(HEADER, ""), time.monotonic()
        request_id = given if _FIT_ID.fullmatch(given) else uuid.uuid4().hex
        # Django logs a refused request after the middleware has returned.
        request.META["depository.origin"] = origin = f"request={request_id}"
        with marked(origin):
            response = get_response(request)
            if request.resolver_match:
                facts = (request.method, _route(request), response.status_code)
                logger.info("%s %s %s %.3fs", *facts, time.monotonic() - started)
        response[HEADER] = request_id
        return response

    return middleware


class Formatter(logging.Formatter):
    """Gives an address as its pattern, and an error as its type and place without its text."""

    def format(self, record: logging.LogRecord) -> str:
        record, request = copy(record), getattr(record, "request", None)
        record.origin, record.exc_text = _origin.get(), None
        hidden = {}
        if isinstance(request, HttpRequest):
            record.origin = request.META.get("depository.origin", "-")
            escaped = request.path.encode("unicode_escape").decode()
            hidden = dict.fromkeys((request.path, escaped), _route(request))
        if isinstance(record.args, Mapping):
            record.args = {**record.args, **dict.fromkeys(_QUOTED_BY_CELERY, "…")}
        elif record.args:
            record.args = tuple(_discreet(each, hidden) for each in record.args)
        record.msg = _discreet(record.msg, hidden)
        return super().format(record)

    def formatException(self, exc_info: Any) -> str:
        chain, error = [], exc_info[1]
        while error is not None and error not in chain:
            chain.append(error)
            error = error.__cause__ or error.__context__
        return "\n".join(
            "Traceback (most recent call last):\n"
            f"{''.join(traceback.format_tb(each.__traceback__))}{_described(each)}"
            for each in reversed(chain)
        )


def _route(request: HttpRequest) -> str:
    return f"/{request.resolver_match.route}" if request.resolver_match else "(no route)"


def _discreet(value: object, hidden: Mapping[str, str]) -> object:
    if isinstance(value, BaseException):
        return _described(value)
    return hidden.get(value, value) if isinstance(value, str) else value


def _described(error: BaseException) -> str:
    """Any error's text may quote a value. Only what tells of the machinery is kept."""
    import psycopg  # both are slow to import
    import redis

    details: list[object] = []
    if isinstance(error, psycopg.Error) and error.sqlstate:
        details = [error.sqlstate, error.diag.constraint_name, error.diag.column_name]
    elif isinstance(error, psycopg.OperationalError | redis.ConnectionError | ImportError):
        details = [error]
    elif isinstance(error, OSError):
        details = [error.strerror]
    elif name := getattr(error, "sqlite_errorname", None):
        details = [name]
    kind = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    return " ".join(map(str, filter(None, [kind, *details])))
