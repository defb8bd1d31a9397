from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.commands import TableCommand
from depository.core.refusals import refuse_if_any
from depository.core.tables.table import Column, Table
from depository.desk import due
from holders.models.journal import ISSUE

COLUMNS = [Column("issue", ISSUE), Column("action", _("what")), Column("date", _("record date"))]


class Command(TableCommand):
    help = "Does all scheduled work that is due and not done."

    def handle(self, *args: Any, **options: Any) -> None:
        actor, rows, problems = Actor.command(), [], []
        for issue in due.open_issues():
            outcome = due.service(actor, issue)
            made = [step for step in outcome.done if step.action]
            rows += [
                {"issue": issue.code, "action": step.action, "date": step.date} for step in made
            ]
            problems += [replace(problem, source=issue.code) for problem in outcome.problems]
        self.print_table(Table(_("Scheduled work"), COLUMNS, rows), options)
        refuse_if_any(problems)
