from typing import Any

from django.core.management.base import CommandParser

from depository.core.commands import FormCommand, day
from depository.core.printing.form import Form
from depository.core.tables.table import Table
from issues.daily_prices import MOST_DAYS, price_form, price_table
from issues.pricing import find_issue


class Command(FormCommand):
    help = f"Prints the price of one bond for each day of a range of up to {MOST_DAYS} days."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")
        parser.add_argument("first", type=day, metavar="FROM")
        parser.add_argument("last", type=day, metavar="TO")
        parser.add_argument("--currency", default="", type=str.upper, help="BYN adds prices in BYN")

    def table(self, **options: Any) -> Table:
        return price_table(*_arguments(options))

    def form(self, **options: Any) -> Form:
        return price_form(*_arguments(options))


def _arguments(options: dict[str, Any]) -> tuple[Any, ...]:
    return find_issue(options["code"]), options["first"], options["last"], options["currency"]
