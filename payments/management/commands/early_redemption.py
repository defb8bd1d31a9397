from typing import Any

from django.core.management.base import CommandParser

from depository.core.commands import TableCommand, day
from depository.core.tables.table import Table
from issues.pricing import find_issue
from payments.early.what_if import what_if


class Command(TableCommand):
    help = "Shows what an early redemption would come to. It stores nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")
        parser.add_argument("date", type=day)
        parser.add_argument("--quantity", type=int, metavar="N", help="by default, all the bonds")
        parser.add_argument("--record-date", type=day, metavar="D", help="by default, by the terms")

    def table(self, **options: Any) -> Table:
        issue = find_issue(options["code"])
        estimate = what_if(issue, options["date"], options["quantity"], options["record_date"])
        for remark in estimate.remarks():
            self.tell(remark)
        # With names it would be a download of personal data, which the audit trail records.
        return estimate.table(with_names=False)
