"""What the import commands share."""

from collections.abc import Collection
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar

from django.core.management.base import CommandParser
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.commands import Command
from depository.core.display import show
from depository.core.imports.flow import COUNTS, import_file
from depository.core.imports.resources import CHANGED, Plan, SheetResource
from depository.core.refusals import Refusal
from depository.core.tables.reading import Choices

OPTIONS = {
    "column": ("TITLE=KEY", "read a column as one of {keys}; TITLE= skips it"),
    "value": ("KEY:TEXT=VALUE", "read a column's TEXT as VALUE; KEY:TEXT= leaves its rows out"),
    "set": ("KEY=VALUE", "the value for rows that give none"),
    "only": ("TITLE=TEXT", "read only the rows with this text in this column"),
    "skip": ("TITLE=TEXT", "leave out the rows with this text in this column"),
    "skip-rows": ("ROWS", "leave out rows: 5,7-9, or struck, hidden, wrapped or repeated"),
    "join-rows": ("ROWS", "join rows to the one above: 5,7-9, or wrapped"),
    "dates": ("FORM", "how unclear dates are written: day-first, month-first or serial"),
    "ignore": ("TOPIC", "set aside the doubts about a topic that a refusal names"),
}


def add_choices(parser: CommandParser, keys: Collection[str]) -> None:
    parser.add_argument("--sheet", default="", help="the sheet to read, if several would do")
    parser.add_argument("--no-header", action="store_true", help="columns go by their letters")
    for option, (metavar, explanation) in OPTIONS.items():
        parser.add_argument(
            f"--{option}",
            action="append",
            default=[],
            metavar=metavar,
            help=explanation.format(keys=", ".join(keys)),
        )


def choices_in(options: dict[str, Any], keys: Collection[str]) -> Choices:
    for text in options["column"]:
        _title, equals, key = text.rpartition("=")
        if not equals or (key and key not in keys):
            message = _("write --column as TITLE=KEY, where KEY is one of: %(keys)s")
            raise Refusal("bad_value", message % {"keys": ", ".join(keys)})
    choices = Choices(options["sheet"], no_header=options["no_header"])
    for option in OPTIONS:
        for argument in options[option.replace("-", "_")]:
            choices = choices.with_option(option, argument)
    return choices


class ImportCommand(Command):
    resource: ClassVar[type[SheetResource]]
    has_dry_run = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        if self.has_dry_run:
            parser.add_argument(
                "--dry-run", action="store_true", help="check the file and write nothing"
            )
        add_choices(parser, self.resource.fields)

    def resource_options(self, **options: Any) -> dict[str, Any]:
        return {}

    def run_import(self, **options: Any) -> Plan:
        plan = import_file(
            Actor.command(),
            self.resource,
            Path(options["file"]),
            dry_run=self.has_dry_run and options["dry_run"],
            choices=choices_in(options, self.resource.fields),
            **self.resource_options(**options),
        )
        for problem in chain(plan.reading.skipped, plan.reading.understood, plan.warnings):
            self.tell(problem)
        return plan

    def handle(self, *args: Any, **options: Any) -> None:
        plan = self.run_import(**options)
        if options["dry_run"]:
            self._list_changes(plan)
        counts = (f"{label}: {plan.totals[outcome]}" for outcome, label in COUNTS.items())
        self.stdout.write(f"{capfirst(', '.join(counts))}.")
        if plan.changes_nothing:
            self.stdout.write(_("Nothing changed: all of this is already on record."))
        elif options["dry_run"]:
            self.stdout.write(_("This was a check: nothing was written."))

    def _list_changes(self, plan: Plan) -> None:
        for change in plan.changes:
            for key, old in change.old.items() if change.outcome == CHANGED else ():
                what = f"{change.subject}, {self.resource.fields[key].title}"
                sides = (show(value) or "—" for value in (old, change.values[key]))
                self.stdout.write(f"{what}: {' → '.join(sides)}")
