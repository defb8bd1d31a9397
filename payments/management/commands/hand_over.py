from typing import Any

from django.core.management.base import CommandParser

from depository.core import commands
from depository.core.actors import Actor
from depository.core.pages.panels import url_of
from depository.core.texts import required_text
from issues.pricing import find_issue
from payments.takeover.handover import hand_over


class Command(commands.Command):
    help = "Hands an issue to another depositary. The act and the package are then in the admin."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="CODE")
        parser.add_argument("--to", required=True, metavar="NAME", help="the receiving depositary")
        parser.add_argument("--ground", required=True, metavar="TEXT")
        parser.add_argument("--date", type=commands.day, help="by default today")

    def handle(self, *args: Any, **options: Any) -> None:
        actor = Actor.command()
        handover = hand_over(
            actor,
            issue=find_issue(options["code"]),
            day=options["date"] or actor.today,
            receiver=required_text(options["to"], "to")[:300],
            ground=required_text(options["ground"], "ground")[:300],
        )
        self.stdout.write(f"{handover}: {url_of(handover)}")
