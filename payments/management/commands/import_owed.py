from typing import Any

from django.core.management.base import CommandParser

from depository.core.imports.commands import ImportCommand
from issues.pricing import find_issue
from payments.imports import OwedResource


class Command(ImportCommand):
    help = "Imports the money that was still owed when an issue was taken over, as held lines."
    resource = OwedResource

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="CODE")
        super().add_arguments(parser)

    def resource_options(self, **options: Any) -> dict[str, Any]:
        return {"issue": find_issue(options["code"])}
