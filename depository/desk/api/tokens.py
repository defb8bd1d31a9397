"""Giving, revoking and recognising tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.models import User
from depository.core.refusals import Refusal
from depository.desk.models import Token

LONGEST_DAYS = 366


def find_user(username: str) -> User:
    if user := User.objects.filter(username=username).first():
        return user
    raise Refusal("bad_value", str(_("no member of staff has this user name")))


@transaction.atomic
def create_token(actor: Actor, user: User, days: int) -> str:
    """The new token's secret, which cannot be had again."""
    if not 1 <= days <= LONGEST_DAYS:
        message = _("a token lasts from 1 to %(days)s days") % {"days": LONGEST_DAYS}
        raise Refusal("bad_value", message, field="days")
    secret = secrets.token_urlsafe(32)
    Token.objects.create(user=user, digest=_digest(secret), expires_at=actor.now + timedelta(days))
    audit.record(actor, _("API token created"), user)
    return secret


@transaction.atomic
def revoke_tokens(actor: Actor, user: User) -> None:
    if Token.objects.filter(user=user, expires_at__gt=actor.now).update(expires_at=actor.now):
        audit.record(actor, _("API tokens revoked"), user)


def owner_of(secret: str) -> User | None:
    live = Token.objects.filter(expires_at__gt=timezone.now(), user__is_active=True)
    token = live.filter(digest=_digest(secret)).select_related("user").first()
    return token.user if token else None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
