import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword

from depository.core import audit, staff
from depository.core.actors import Actor
from depository.core.models import User
from depository.core.sign_in import lockout


class Command(changepassword.Command):
    help = "Sets a person's password and lifts their lock-out."

    def handle(self, *args: Any, **options: Any) -> Any:
        outcome = super().handle(*args, **options)
        username = options["username"] or getpass.getuser()
        actor, user = Actor.command(), User.objects.get(username=username)
        audit.record(actor, staff.PASSWORD_RESET, user)
        lockout.unlock(actor, user)
        return outcome
