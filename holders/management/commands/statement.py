from typing import Any

from django.core.management.base import CommandParser

from depository.core.actors import Actor
from depository.core.commands import FormCommand, day
from depository.core.printing.form import Form
from depository.core.tables.table import Table
from holders.accounts import find_account
from holders.models import Account
from holders.printed.statements import statement_form
from holders.tables import statement_table


class Command(FormCommand):
    help = "Prints the holdings of a depo account at the close of a date."
    has_personal_data = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("account")
        parser.add_argument("date", type=day)

    def table(self, **options: Any) -> Table:
        return statement_table(Actor.command(), self._account(options), options["date"])

    def form(self, **options: Any) -> Form:
        return statement_form(Actor.command(), [self._account(options)], options["date"])

    def _account(self, options: dict[str, Any]) -> Account:
        self.subject = account = find_account(options["account"])
        return account
