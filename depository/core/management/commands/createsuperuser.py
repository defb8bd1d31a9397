from typing import Any

from django.contrib.auth.management.commands import createsuperuser

from depository.core import staff
from depository.core.actors import Actor
from depository.core.models import Role, User


class Command(createsuperuser.Command):
    help = "Adds an administrator."

    def handle(self, *args: Any, **options: Any) -> None:
        known = list(User.objects.values_list("pk", flat=True))
        super().handle(*args, **options)
        for user in User.objects.filter(is_superuser=True).exclude(pk__in=known):
            staff.admit(Actor.command(), user, Role.ADMINISTRATOR)
