"""The demo's made-up staff, each named for their role. `serve` gives them passwords."""

from dataclasses import replace

from depository.core import staff
from depository.core.actors import Actor
from depository.core.models import Channel, Role, User


def load_staff(actor: Actor) -> None:
    for role in (Role.CLERK, Role.CONTROLLER, Role.AUDITOR):
        if not User.objects.filter(username=role.value).exists():
            staff.add_person(actor, role.value, role)


def acting_as(role: Role, actor: Actor) -> Actor:
    """That member of staff, working in the admin at `actor`'s moment."""
    return replace(actor, channel=Channel.ADMIN, user=User.objects.get(username=role.value))
