"""Sign-ins, failures and sign-outs, on the audit trail."""

from typing import Any

from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import Channel, User
from depository.core.sign_in import gate


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: User, **_more: Any) -> None:
    gate.start_clock(request)
    _record(request, _("Signed in"), user, by=user)


@receiver(user_logged_out)
def _signed_out(request: HttpRequest, user: User | None, **_more: Any) -> None:
    if user:
        _record(request, getattr(request, "sign_out_event", _("Signed out")), user, by=user)


@receiver(user_login_failed)
def _failed(credentials: dict[str, Any], request: HttpRequest | None = None, **_more: Any) -> None:
    # An unknown name is not recorded: it is often a password typed into the wrong box.
    user = User.objects.filter(username=credentials.get("username")).first()
    _record(request, _("Failed sign-in"), user)


def _record(
    request: HttpRequest | None, event: StrOrPromise, user: User | None, by: User | None = None
) -> None:
    address = request.META.get("REMOTE_ADDR") if request else None
    figures = [Figure(_("network address"), address)] if address else []
    audit.record(Actor(Channel.ADMIN, by), event, user, figures)
