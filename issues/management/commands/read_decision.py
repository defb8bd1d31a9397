from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from depository.core import commands
from depository.core.imports.files import opened
from depository.core.refusals import Problem
from issues.decisions.checks import checked
from issues.decisions.files import text_of
from issues.decisions.findings import UNREAD, Remark
from issues.decisions.reading import read_decision
from issues.decisions.writing import as_commented_text, unread_warning


class Command(commands.Command):
    help = "Drafts a terms file from an issue's decision in DOCX, PDF or TXT. It stores nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--code", help="your name for the issue, which no decision gives")
        parser.add_argument("--output", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        with opened(path) as file:
            findings = read_decision(text_of(file, path.name), path.name)
        values = findings.settled() | ({"code": options["code"]} if options["code"] else {})
        with self.destination(options["output"]) as output:
            output.write(as_commented_text(values, findings).encode())
        if UNREAD in findings:
            self.tell(Problem("check_terms", unread_warning(), path.name))
            for finding in findings[UNREAD]:
                self.tell(f"> {finding.passage}")
        for key in findings:
            for finding in findings.shown(key):
                if finding.remark == Remark.OLD_ROUBLES:
                    self.tell(Problem("check_terms", finding.note, path.name, column=key))
        # Any code lets the other checks run.
        for problem in checked({"code": "draft"} | values)[1]:
            self.tell(problem)
