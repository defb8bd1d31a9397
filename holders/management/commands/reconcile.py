from typing import Any

from django.core.management.base import CommandParser

from depository.core.commands import TableCommand, day
from depository.core.imports.commands import ImportCommand
from depository.core.tables.table import Table
from holders.imports import ReconciliationResource
from holders.reconciliation import in_force, reconciliation_table


class Command(TableCommand, ImportCommand):
    help = "Compares the central depositary's statement with our books, and keeps the result."
    resource = ReconciliationResource
    has_dry_run = False

    def add_arguments(self, parser: CommandParser) -> None:
        TableCommand.add_arguments(self, parser)
        ImportCommand.add_arguments(self, parser)
        parser.add_argument("--date", type=day, required=True, help="the statement's date")

    def resource_options(self, **options: Any) -> dict[str, Any]:
        return {"day": options["date"]}

    def table(self, **options: Any) -> Table:
        self.run_import(**options)
        kept = in_force(options["date"])
        assert kept
        return reconciliation_table(kept)
