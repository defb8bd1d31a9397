"""The first administrator."""

import secrets

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.models import User


@transaction.atomic
def create_user(username: str, *, is_superuser: bool = False) -> tuple[User, str]:
    """A member of staff and their random password, which is kept nowhere."""
    password = secrets.token_urlsafe(12)
    user = User.objects.create_user(
        username, password=password, is_staff=True, is_superuser=is_superuser
    )
    audit.record(Actor.command(), _("User created"), user)
    return user, password


def first_passwords() -> dict[str, str]:
    """Creates the administrator if there is nobody yet, and returns the passwords to show."""
    if User.objects.exists():
        return {}
    user, password = create_user("admin", is_superuser=True)
    return {user.username: password}
