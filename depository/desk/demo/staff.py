"""The demo's made-up staff, each named for their role. `serve` gives them passwords."""

from dataclasses import replace
from datetime import date, datetime, time

from django.utils import timezone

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


def on(day: date, actor: Actor) -> Actor:
    """The actor on the evening of a past day."""
    return replace(actor, now=timezone.make_aware(datetime.combine(day, time(18))))
