import shutil
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit, commands
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from issues.pricing import find_issue
from payments.settlement.sending import first_bank_file


class Command(commands.Command):
    help = "Prints the first pain.001 of an approved list, and makes it if there is none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code")
        parser.add_argument("period", type=int, help="its number in the printed schedule")
        parser.add_argument("--output", type=Path, metavar="FILE")

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        actor, number = Actor.command(), options["period"]
        payout = find_issue(options["code"]).payouts.filter(period=number).first()
        if payout is None:
            raise Refusal(
                "not_approved", _("period %(number)s has no list yet") % {"number": number}
            )
        dispatch = first_bank_file(actor, payout)
        audit.record(actor, _("Downloaded"), dispatch, [Figure(_("document"), "pain.001")])
        with self.destination(options["output"]) as output, dispatch.file.open("rb") as stored:
            shutil.copyfileobj(stored, output)
