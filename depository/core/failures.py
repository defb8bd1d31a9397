"""The page for a request that failed. It reads no table, since the database may be the cause."""

import sqlite3
import sys
from http import HTTPStatus

from django.contrib import messages
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

# PostgreSQL's codes for a deadlock, a serialization failure and a lock time-out.
_GAVE_WAY = ("40P01", "40001", "55P03")


def failure_page(request: HttpRequest) -> HttpResponse:
    """Django's handler of status 500, which it calls while the exception is being handled."""
    error, status = sys.exception(), HTTPStatus.SERVICE_UNAVAILABLE
    if _is_busy(error):
        title = _("The system is busy")
        text = _("Other work took too long. Nothing was changed. Try again in a minute.")
    elif isinstance(error, OperationalError | InterfaceError):
        # A connection may break during the commit itself, so nothing can be said of the outcome.
        title = _("The database is not answering")
        text = _(
            "Try again in a minute with the button below: the operation will not be done twice."
            " If that does not help, tell the administrator."
        )
    else:
        status, title = HTTPStatus.INTERNAL_SERVER_ERROR, _("An unexpected error")
        text = _("Tell the administrator what you were doing, and when. The log has the details.")
    _drop_announcements(request)
    page = render_to_string("failure.html", {"title": title, "text": text})
    return HttpResponse(page, status=status)


def _is_busy(error: BaseException | None) -> bool:
    cause = error and error.__cause__
    if isinstance(cause, sqlite3.OperationalError):
        return getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    return getattr(cause, "sqlstate", None) in _GAVE_WAY


def _drop_announcements(request: HttpRequest) -> None:
    """An action says "Done." before its commit, which may be what failed."""
    list(messages.get_messages(request))
