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
from payments.models import Dispatch, PayeeList, Payment
from payments.settlement.sending import first_bank_file


class Command(commands.Command):
    help = "Prints the first bank file of an approved list, and makes it if there is none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code")
        parser.add_argument("period", type=int, help="its number in the printed schedule")
        parser.add_argument("--output", type=Path, metavar="FILE")
        parser.add_argument(
            "--list",
            type=str.upper,
            metavar="CURRENCY",
            help="the batch's list of payees in the bank's own layout, in place of its pain.001",
        )
        parser.add_argument(
            "--ground",
            default="",
            help="for a batch made without a file: how you know that the issuer has not paid it",
        )

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        actor, number = Actor.command(), options["period"]
        payout = find_issue(options["code"]).payouts.filter(period=number).first()
        if payout is None:
            raise Refusal(
                "not_approved", _("period %(number)s has no list yet") % {"number": number}
            )
        dispatch = first_bank_file(actor, payout, options["ground"])
        # By the value of --list. The pain.001 comes first, and so is printed by default.
        files: dict[str, Dispatch | PayeeList] = {"": dispatch} if dispatch.file else {}
        files |= {each.currency: each for each in dispatch.payee_lists.all()}
        wanted = options["list"] or next(iter(files))
        if wanted not in files:
            message = _("batch %(number)s has no list of payees in %(currency)s")
            raise Refusal("bad_value", message % {"number": dispatch, "currency": wanted})
        chosen = files.pop(wanted)
        name = str(chosen) if wanted else "pain.001"
        audit.record(actor, _("Downloaded"), dispatch, [Figure(_("document"), name)])
        with self.destination(options["output"]) as output, chosen.file.open("rb") as stored:
            shutil.copyfileobj(stored, output)
        for currency in filter(None, () if options["list"] else files):
            message = _("The payments in %(currency)s are in another file: add --list %(currency)s")
            self.stderr.write(message % {"currency": currency})
        self._warn_of_second_payment(dispatch)

    def _warn_of_second_payment(self, dispatch: Dispatch) -> None:
        """The stored file never changes, and so can be taken for that of a later batch."""
        if dispatch.payments.exclude(state=Payment.State.SENT).exists():
            message = _(
                "Some payments of batch %(number)s are already made or cancelled. A file made"
                " before that still has them, and the bank would pay them again."
            )
            self.stderr.write(message % {"number": dispatch})
        later = dispatch.payout.dispatches.filter(pk__gt=dispatch.pk, cancelled_on=None)
        if numbers := [each.reference for each in later.order_by("id")]:
            message = _(
                "This is the list's first file. Later batches have theirs on their own pages:"
                " %(numbers)s."
            )
            self.stderr.write(message % {"numbers": ", ".join(numbers)})
