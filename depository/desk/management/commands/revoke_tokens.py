from typing import Any

from django.core.management.base import CommandParser

from depository.core import commands
from depository.core.actors import Actor
from depository.desk.api.tokens import find_user, revoke_tokens


class Command(commands.Command):
    help = "Ends all of a user's API tokens."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        user = find_user(options["username"])
        revoke_tokens(Actor.command(), user)
