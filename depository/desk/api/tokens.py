"""Giving, revoking and recognising tokens."""

import hashlib
import secrets
from collections.abc import Iterator
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.models import Approval, User
from depository.core.refusals import Refusal
from depository.desk.models import Token
from holders.succession.lineage import ended_issuers
from issues.models import Issuer

USUAL_DAYS, LONGEST_DAYS = 90, 366
CREATED = _("API token created")


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def create_token(
    actor: Actor,
    secret: str,
    name: str,
    days: int,
    user: User | None = None,
    issuer: Issuer | None = None,
) -> Token:
    """A token for a member of staff or an issuer. Only the digest of its secret is kept."""
    return _create(actor, digest=_digest(secret), name=name, days=days, user=user, issuer=issuer)


def ask_for_token(
    actor: Actor, secret: str, name: str, days: int, user: User | None, issuer: Issuer | None
) -> Approval | Token:
    """A token in any name but one's own waits for a second person."""
    create = _create if user == actor.user else _create.submit
    return create(actor, digest=_digest(secret), name=name, days=days, user=user, issuer=issuer)


def _figures(
    name: str, days: int, user: User | None, issuer: Issuer | None, **_digest: str
) -> Iterator[Figure]:
    yield Figure(_("what it is for"), name)
    yield Figure(_("acts as"), user or issuer)
    if user:
        yield Figure(_("sign-in name"), user.username)
        yield Figure(_("role"), user.role)
    yield Figure(_("lasts, days"), days)


@controlled(
    "token.create",
    _("API token in another's name"),
    figures=_figures,
    subject="name",
    if_staffed=True,
)
def _create(
    actor: Actor, *, digest: str, name: str, days: int, user: User | None, issuer: Issuer | None
) -> Token:
    if bool(user) == bool(issuer):
        message = _("name either a member of staff or an issuer that is on file")
        raise Refusal("bad_value", str(message), field="user")
    if not 1 <= days <= LONGEST_DAYS:
        message = _("a token lasts from 1 to %(days)s days")
        raise Refusal("bad_value", message % {"days": LONGEST_DAYS}, field="days")
    if Token.objects.filter(digest=digest).exists():
        raise Refusal("duplicate_row", str(_("this token has been used; open the form again")))
    token = Token(digest=digest)
    values = {
        "name": name[:100],
        "user": user,
        "issuer": issuer,
        "expires_at": actor.now + timedelta(days),
    }
    audit.save(actor, CREATED, token, values)
    return token


@transaction.atomic
def revoke_token(actor: Actor, token: Token) -> None:
    audit.save(
        actor, _("API token revoked"), token, {"expires_at": min(token.expires_at, actor.now)}
    )


def live_token(secret: str) -> Token | None:
    live = Token.objects.filter(expires_at__gt=timezone.now()).exclude(user__is_active=False)
    live = live.exclude(issuer__in=ended_issuers())  # a successor gets tokens of its own
    return live.filter(digest=_digest(secret)).select_related("user").first()


def _digest(secret: str) -> str:
    """A secret is random and long, so a quick hash is as safe as a slow one."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
