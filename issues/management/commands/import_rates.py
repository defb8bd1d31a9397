from typing import Any

from django.core.management.base import CommandParser

from depository.core.actors import Actor
from depository.core.commands import day
from depository.core.imports.commands import ImportCommand
from issues.imports import RateResource


class Command(ImportCommand):
    help = "Imports the values of an index or a currency."
    resource = RateResource

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "series", metavar="SERIES", help="refinancing, euribor6m, USD and so on"
        )
        super().add_arguments(parser)
        parser.add_argument(
            "--known-until",
            type=day,
            metavar="DATE",
            help="no change is missing through this day (today)",
        )

    def resource_options(self, **options: Any) -> dict[str, Any]:
        return {
            "code": options["series"],
            "known_until": options["known_until"] or Actor.command().today,
        }
