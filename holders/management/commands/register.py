from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.commands import TableCommand, day
from depository.core.tables.table import Table
from holders.registers import current_register, form_register, is_closed
from holders.tables import preview_table, register_table
from issues.pricing import find_issue


class Command(TableCommand):
    help = "Forms the register of holders as of a date, or prints the one formed."
    has_personal_data = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")
        parser.add_argument("date", type=day)

    def table(self, **options: Any) -> Table:
        actor, issue, date = Actor.command(), find_issue(options["code"]), options["date"]
        if date == actor.today and not is_closed(actor, date) and not current_register(issue, date):
            self.tell(_("The day has not closed: this is a preview, and nothing is stored."))
            return preview_table(issue, date)
        return register_table(form_register(actor, issue, date))
