from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core.commands import TableCommand
from depository.core.refusals import Refusal
from depository.core.tables.table import Table
from depository.core.tables.writing import write_excel_csv
from holders.imports import HolderResource


class Command(TableCommand):
    help = (
        "Prints holders' accounts with their bank details, in the form that import_holders reads."
    )
    has_personal_data = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--excel", action="store_true", help="write a CSV that opens in Excel as it is"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["excel"]:
            if options["format"] == "table" or self.format_of(options) in ("json", "xlsx"):
                message = _("--excel writes a CSV; leave it out, or ask for no other format")
                raise Refusal("bad_value", message)
            self.writers, options["format"] = {"csv": write_excel_csv}, "csv"
        super().handle(*args, **options)

    def table(self, **options: Any) -> Table:
        return HolderResource.table()
