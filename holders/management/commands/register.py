import datetime
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.commands import FormCommand, day
from depository.core.printing.form import Form
from depository.core.tables.table import Table
from holders.models import Register
from holders.printed.registers import preview_form, register_form
from holders.registers import current_register, form_register, is_closed
from holders.service import problems_if_before_opening
from holders.tables import preview_table, register_table
from issues.models import Issue
from issues.pricing import find_issue


class Command(FormCommand):
    help = "Forms the register of holders as of a date, or prints the one formed."
    has_personal_data = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")
        parser.add_argument("date", type=day)

    def table(self, **options: Any) -> Table:
        issue, date = find_issue(options["code"]), options["date"]
        register = self._register(issue, date)
        return register_table(register) if register else preview_table(issue, date)

    def form(self, **options: Any) -> Form:
        issue, date = find_issue(options["code"]), options["date"]
        register = self._register(issue, date)
        return register_form(register) if register else preview_form(issue, date)

    def _register(self, issue: Issue, date: datetime.date) -> Register | None:
        actor = Actor.command()
        if date == actor.today and not is_closed(actor, date) and not current_register(issue, date):
            self.tell(_("The day has not closed: this is a preview, and nothing is stored."))
            self.subject = issue
            return None
        self.subject = register = form_register(actor, issue, date)
        for problem in problems_if_before_opening(issue, date):
            self.tell(problem)
        return register
