from typing import Any

from django.core.management.base import CommandParser

from depository.core import commands
from depository.core.actors import Actor
from depository.desk.api.tokens import create_token, find_user


class Command(commands.Command):
    help = "Prints a new API token that acts as the user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--days", type=int, default=90)

    def handle(self, *args: Any, **options: Any) -> None:
        user = find_user(options["username"])
        self.stdout.write(create_token(Actor.command(), user, options["days"]))
