"""The people who work in the office."""

from django.contrib.auth.models import Group
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import Role, User


@transaction.atomic
def add_person(actor: Actor, username: str, role: Role, password: str | None = None) -> User:
    """Without a password they cannot sign in until they are given one."""
    user = User.objects.create_user(
        username, password=password, is_staff=True, is_superuser=role == Role.ADMINISTRATOR
    )
    user.groups.add(Group.objects.get(name=role.value))
    audit.record(actor, _("User created"), user, [Figure(_("role"), role.label)])
    return user
