from typing import Any

from django.core.management.base import CommandParser

from depository.core.commands import day
from depository.core.imports.commands import ImportCommand
from holders.imports import HolderResource
from issues.pricing import find_issue


class Command(ImportCommand):
    help = "Imports holders, accounts and bank details, and with an issue its opening balances."
    resource = HolderResource

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--issue", metavar="CODE", help="the issue that the quantities are of")
        parser.add_argument("--date", type=day, help="the date of the opening balances")

    def resource_options(self, **options: Any) -> dict[str, Any]:
        return {
            "issue": find_issue(options["issue"]) if options["issue"] else None,
            "day": options["date"],
        }
