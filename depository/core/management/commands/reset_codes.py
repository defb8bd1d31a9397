from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core import commands
from depository.core.actors import Actor
from depository.core.models import User
from depository.core.refusals import Refusal
from depository.core.sign_in import codes, lockout


class Command(commands.Command):
    help = "For a lost phone: lets a person sign in by password and set up their codes again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        user = User.objects.filter(username=options["username"]).first()
        if user is None:
            raise Refusal("bad_value", _("nobody has the sign-in name %(username)s") % options)
        codes.reset(Actor.command(), user)
        lockout.unlock(Actor.command(), user)
        self.stdout.write(str(codes.RESET))
