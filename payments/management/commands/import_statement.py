from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.commands import TableCommand
from depository.core.imports.commands import add_choices, choices_in
from depository.core.imports.files import opened
from depository.core.tables.table import Table
from payments.banks.readers.spreadsheet_columns import COLUMNS, CURRENCIES, Side
from payments.settlement.statements.confirmation import confirm_proposed, proposed_in
from payments.settlement.statements.importing import import_statement
from payments.settlement.statements.resolving import alarms_after
from payments.settlement.statements.tables import bookings_table

KEYS = [each.key for each in COLUMNS]


class Command(TableCommand):
    help = "Confirms payments from a bank's statement, and prints its new bookings."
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
        add_choices(parser, KEYS)
        parser.add_argument(
            "--confirm-proposed",
            action="store_true",
            help="also confirm the matches by account, amount and currency, now or on a later run",
        )

    def table(self, **options: Any) -> Table:
        path, currency, unsigned = options["file"], options["currency"], options["unsigned"]
        actor, choices = Actor.command(), choices_in(options, KEYS)
        with opened(path) as file:
            statement, is_new = import_statement(
                actor, file, path.name, currency or "", unsigned or "", choices
            )
        proposed = proposed_in(statement).count()
        if proposed and options["confirm_proposed"]:
            confirm_proposed(actor, statement=statement)
            is_new = True
        elif proposed:
            message = _(
                "Matches proposed by account, amount and currency: %(count)s. They settle nothing"
                " until you confirm them on the statement's page, or with --confirm-proposed."
            )
            self.tell(message % {"count": proposed})
        if not is_new:
            self.tell(_("This file was imported before. Nothing has changed."))
        if count := alarms_after(statement).count():
            self.stderr.write(
                _("Possible double payment! Debits to check with the bank: %(count)s.")
                % {"count": count}
            )
        bookings = statement.bookings.all() if is_new else statement.bookings.none()
        return bookings_table(str(statement), bookings, in_doubt=True)
