from typing import Any

from django.core.management.base import CommandParser

from depository.core.commands import TableCommand
from depository.core.tables.table import Table
from issues.pricing import find_issue
from payments.buybacks.tables import dates_table


class Command(TableCommand):
    help = "Prints an issue's buyback dates with their deadlines and prices."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")

    def table(self, **options: Any) -> Table:
        return dates_table(find_issue(options["code"]))
