import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword

from depository.core import staff
from depository.core.actors import Actor
from depository.core.models import User


class Command(changepassword.Command):
    help = "Sets a person's password and lifts their lock-out."

    def handle(self, *args: Any, **options: Any) -> Any:
        outcome = super().handle(*args, **options)
        username = options["username"] or getpass.getuser()
        staff.note_reset(Actor.command(), User.objects.get(username=username))
        return outcome
