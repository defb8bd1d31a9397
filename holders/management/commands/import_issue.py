from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction
from django.utils.translation import gettext as _

from depository.core import commands
from depository.core.actors import Actor
from depository.core.imports.files import opened
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders import service
from holders.registration import register_issue
from issues.decrees import current_calendar
from issues.pricing import schedule_of
from issues.terms.checks import warnings_in
from issues.terms.reading import decode_terms
from issues.terms.writing import terms_of


class Command(commands.Command):
    help = "Loads terms files and registers their issues: all of them, or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument(
            "--serviced-from",
            type=commands.day,
            metavar="DATE",
            help="scheduled work covers record dates from this day; by default today",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        actor = Actor.command()
        since = options["serviced_from"] or actor.today
        issues, problems = [], list[Problem]()
        with transaction.atomic():
            for path in options["files"]:
                try:
                    with opened(path) as file:
                        text = decode_terms(file, path.name)
                    issues.append(
                        register_issue(actor, text=text, source=path.name, serviced_from=since)
                    )
                except Refusal as refusal:
                    problems += refusal.problems
            refuse_if_any(problems)
        for issue in issues:
            for warning in warnings_in(terms_of(issue), current_calendar(), issue.code):
                self.tell(warning)
            unpaid = service.unpaid_before(schedule_of(issue), issue.serviced_from, actor.today)
            for question in service.questions_about(unpaid):
                self.tell(replace(question, source=issue.code))
            self.stdout.write(_("Issue %(code)s is on file.") % {"code": issue.code})
