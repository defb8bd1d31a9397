"""The first administrator, and the first passwords of the demo's staff."""

import secrets
from collections.abc import Iterator

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import staff
from depository.core.actors import Actor
from depository.core.models import Office, Role, User

SECOND_PERSON_NEEDED = _(
    "What you enter needs a second person's approval. Add a controller under “Staff”, "
    "or, if you work alone, turn “A second person approves” off under “Settings”."
)


def welcome() -> Iterator[str]:
    for username, password in first_passwords().items():
        line = _("User: %(user)s   Password, shown only now: %(password)s")
        yield line % {"user": username, "password": password}
    if works_alone():
        yield str(SECOND_PERSON_NEEDED)


@transaction.atomic
def first_passwords() -> dict[str, str]:
    """Creates the administrator if there is none. Returns new passwords, which are kept nowhere."""
    people = []
    if not User.objects.filter(is_superuser=True).exists():
        people.append(staff.add_person(Actor.command(), "admin", Role.ADMINISTRATOR))
    if Office.get().is_demo:
        others = User.objects.filter(is_superuser=False).order_by("id")
        people += [user for user in others if not user.has_usable_password()]
    passwords = {user.username: secrets.token_urlsafe(12) for user in people}
    for user in people:
        user.set_password(passwords[user.username])
        user.save(update_fields=["password"])
    return passwords


def works_alone() -> bool:
    """Whether four eyes are required while there is no second person to approve."""
    workers = User.objects.filter(is_active=True).exclude(groups__name=Role.AUDITOR.value)
    return Office.get().four_eyes and workers.count() < 2
