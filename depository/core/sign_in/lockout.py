"""Too many failed sign-ins lock a name for a while. django-axes does the counting."""

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.models import Channel, User


def is_locked(user: User) -> bool:
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    attempts = AccessAttempt.objects.filter(username=user.username, attempt_time__gte=since)
    failures = attempts.aggregate(all=Sum("failures_since_start", default=0))["all"]
    return failures >= settings.AXES_FAILURE_LIMIT


@transaction.atomic
def unlock(actor: Actor, user: User) -> None:
    if is_locked(user):
        audit.record(actor, _("Sign-in unlocked"), user)
    AccessAttempt.objects.filter(username=user.username).delete()


def turn_away(
    request: HttpRequest, response: HttpResponse, credentials: dict[str, str]
) -> HttpResponse:
    """What django-axes answers to the attempt that locks a name, and to those that follow."""
    has_just_locked = getattr(request, "axes_failures_since_start", None)
    if has_just_locked:
        user = User.objects.filter(username=credentials["username"]).first()
        audit.record(Actor(Channel.ADMIN), _("Sign-in locked"), user)
    message = _(
        "Too many failed attempts. Try again in %(minutes)s min, "
        "or ask the administrator to unlock you."
    )
    messages.error(request, message % {"minutes": settings.AXES_COOLOFF_TIME.seconds // 60})
    return redirect(settings.LOGIN_URL)
