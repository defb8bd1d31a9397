from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext_lazy as _

from depository.core.commands import TableCommand, day
from depository.core.tables.table import Column, Table
from issues.pricing import find_issue, price_of

COLUMNS = [
    Column("date", _("date")),
    Column("currency", _("currency")),
    Column("price", _("current price"), numeric=True),
]


class Command(TableCommand):
    help = "Prints the price of one bond on a date, with its accrued income or its discount."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")
        parser.add_argument("date", type=day)
        parser.add_argument("--currency", default="", type=str.upper)
        parser.add_argument(
            "--provisional", action="store_true", help="go past the last known day of a daily index"
        )

    def table(self, **options: Any) -> Table:
        issue, date = find_issue(options["code"]), options["date"]
        price = price_of(issue, date, options["currency"], provisional=options["provisional"])
        row = {"date": date, "currency": price.currency, "price": price.amount}
        return Table(issue.code, COLUMNS, [row])
