from typing import Any

from django.core.management.base import CommandParser

from depository.core.commands import day
from depository.core.imports.commands import ImportCommand
from issues.imports import ScheduleResource
from issues.pricing import find_issue


class Command(ImportCommand):
    help = "Replaces an issue's table of periods, as a new version of its terms."
    resource = ScheduleResource

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="CODE")
        super().add_arguments(parser)
        parser.add_argument("--date", type=day, required=True, help="the date of the amendment")
        parser.add_argument("--ground", required=True, help="the document that makes it")

    def resource_options(self, **options: Any) -> dict[str, Any]:
        return {
            "issue": find_issue(options["code"]),
            "day": options["date"],
            "ground": options["ground"][:300],
        }
