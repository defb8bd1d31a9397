from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from depository.core import commands
from depository.core.imports.files import opened
from issues.decisions.checks import checked
from issues.decisions.files import text_of
from issues.decisions.reading import read_decision
from issues.decisions.writing import as_commented_text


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
        # Any code lets the other checks run.
        for problem in checked({"code": "draft"} | values)[1]:
            self.tell(problem)
