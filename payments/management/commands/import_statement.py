from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.commands import TableCommand
from depository.core.imports.files import opened
from depository.core.tables.table import Table
from payments.banks.spreadsheet_columns import CURRENCIES, Side
from payments.settlement.statements.importing import import_statement
from payments.settlement.statements.resolving import alarms
from payments.settlement.statements.tables import bookings_table


class Command(TableCommand):
    help = "Confirms payments from a camt.053 or a bank's spreadsheet, and prints its new bookings."
    has_personal_data = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--currency", type=str.upper, choices=list(CURRENCIES), help="if the file names none"
        )
        parser.add_argument(
            "--unsigned",
            choices=Side.values,
            help="what the amounts are, if their signs do not tell",
        )

    def table(self, **options: Any) -> Table:
        path, said = options["file"], [options[name] or "" for name in ("currency", "unsigned")]
        with opened(path) as file:
            statement, is_new = import_statement(Actor.command(), file, path.name, *said)
        if not is_new:
            self.tell(_("This file was imported before. Nothing has changed."))
        if count := alarms().filter(statement=statement).count():
            self.stderr.write(
                _("Possible double payment! Debits to check with the bank: %(count)s.")
                % {"count": count}
            )
        bookings = statement.bookings.all() if is_new else statement.bookings.none()
        return bookings_table(str(statement), bookings, in_doubt=True)
