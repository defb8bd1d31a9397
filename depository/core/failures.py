"""The pages for a request that failed. They read no table, since the database may be the cause."""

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
    return _page(status, title, text)


def forbidden_page(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = _("Your role does not allow this. If your work needs it, ask the administrator.")
    return _page(HTTPStatus.FORBIDDEN, _("No access"), text)


def missing_page(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = _(
        "The address is mistyped or out of date. Find the record through the menu or the search."
    )
    return _page(HTTPStatus.NOT_FOUND, _("There is no such page"), text)


def stale_form_page(request: HttpRequest, reason: str = "") -> HttpResponse:
    """The CSRF check failed: usually the person has signed in again in another tab."""
    text = _("Nothing was changed. Open the form again; the browser must accept cookies.")
    return _page(HTTPStatus.FORBIDDEN, _("The form is out of date"), text)


def _page(status: HTTPStatus, title: str, text: str) -> HttpResponse:
    context = {"title": title, "text": text, "may_pass": status >= HTTPStatus.INTERNAL_SERVER_ERROR}
    return HttpResponse(render_to_string("failure.html", context), status=status)


def _is_busy(error: BaseException | None) -> bool:
    cause = error and error.__cause__
    if isinstance(cause, sqlite3.OperationalError):
        return getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    return getattr(cause, "sqlstate", None) in _GAVE_WAY


def _drop_announcements(request: HttpRequest) -> None:
    """An action says "Done." before its commit, which may be what failed."""
    list(messages.get_messages(request))
