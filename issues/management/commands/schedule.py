from typing import Any

from django.core.management.base import CommandParser

from depository.core.commands import TableCommand
from depository.core.tables.table import Table
from issues.pricing import find_issue
from issues.tables import schedule_table


class Command(TableCommand):
    help = "Prints an issue's periods with their dates and coupons."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")

    def table(self, **options: Any) -> Table:
        return schedule_table(find_issue(options["code"]))
