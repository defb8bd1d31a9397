from typing import Any

from django.core.management.base import CommandParser

from depository.core import commands
from depository.core.actors import Actor
from depository.core.models import User
from depository.desk.api.tokens import USUAL_DAYS, create_token, new_secret
from issues.models import Issuer


class Command(commands.Command):
    help = "Prints a new API token, for a member of staff or an issuer."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="what the token is for")
        owner = parser.add_mutually_exclusive_group(required=True)
        owner.add_argument("--user", metavar="USERNAME")
        owner.add_argument("--issuer", metavar="UNP")
        parser.add_argument("--days", type=int, default=USUAL_DAYS)

    def handle(self, *args: Any, **options: Any) -> None:
        user = User.objects.filter(username=options["user"], is_active=True).first()
        issuer = Issuer.objects.filter(unp=options["issuer"]).first()
        secret = new_secret()
        create_token(Actor.command(), secret, options["name"], options["days"], user, issuer)
        self.stdout.write(secret)
