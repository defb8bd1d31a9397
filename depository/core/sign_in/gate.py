"""What every request of a signed-in person passes: the idle time-out, and steps still owed.

The time of the last request is kept in a signed cookie. In the session it would make each page
a write, and on SQLite a write waits for any long job.
"""

import time

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_otp import DEVICE_ID_SESSION_KEY
from django_stubs_ext import StrOrPromise

from depository.core.language import Handler
from depository.core.models import Office, User
from depository.core.sign_in import codes

# desk.js sets this before a progress page reloads itself, which is not a person at work.
SELF_RELOAD_COOKIE = "self_reload"


def start_clock(request: HttpRequest) -> None:
    request.session["signed_in_at"] = time.time()


def gate(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.user.is_authenticated:
            return get_response(request)
        user, office = request.user, Office.get()
        device = codes.device_of(user)
        if time.time() - _last_seen(request) > office.idle_minutes * 60:
            _sign_out(request, _("Signed out after being idle"))
            return get_response(request)
        if request.session.get(DEVICE_ID_SESSION_KEY) != (device and device.persistent_id):
            _sign_out(request, _("Signed out because the sign-in codes changed"))
            return get_response(request)
        owed = _step_owed(user, needs_codes=office.require_codes and not device)
        if owed and request.path not in map(reverse, (owed, "admin:logout", "set_language")):
            response: HttpResponse = redirect(owed)
        else:
            response = get_response(request)
        _note_activity(request, response)
        return response

    return middleware


def _step_owed(user: User, *, needs_codes: bool) -> str:
    if user.must_change_password:
        return "own_password"
    return "own_codes" if needs_codes else ""


def _sign_out(request: HttpRequest, event: StrOrPromise) -> None:
    request.sign_out_event = event  # type: ignore[attr-defined]
    auth.logout(request)
    messages.warning(request, event)


def _cookie(request: HttpRequest) -> tuple[str, str]:
    """Its name, and a salt that ties it to this sign-in."""
    salt = f"{request.user.pk}:{request.session.get('signed_in_at')}"
    return f"{settings.SESSION_COOKIE_NAME}_seen", salt


def _last_seen(request: HttpRequest) -> float:
    name, salt = _cookie(request)
    seen = request.get_signed_cookie(name, default=None, salt=salt)
    return float(seen or request.session.get("signed_in_at", 0))


def _note_activity(request: HttpRequest, response: HttpResponse) -> None:
    if SELF_RELOAD_COOKIE in request.COOKIES:
        response.delete_cookie(SELF_RELOAD_COOKIE)
    elif request.user.is_authenticated:
        name, salt = _cookie(request)
        secure = settings.SESSION_COOKIE_SECURE
        response.set_signed_cookie(
            name, str(time.time()), salt, httponly=True, samesite="Lax", secure=secure
        )
