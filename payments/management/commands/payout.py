from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.commands import FormCommand
from depository.core.printing.form import Form
from depository.core.tables.table import Table
from holders.service import problems_if_before_opening
from issues.pricing import find_issue
from payments.entitlements.scheduled import compute_payout
from payments.models import Payout
from payments.printed.lists import payout_form
from payments.tables import payout_table


class Command(FormCommand):
    help = "Computes a period's payout list with its register, or prints the one on file."
    has_personal_data = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("code")
        parser.add_argument("period", type=int, help="its number in the printed schedule")

    def table(self, **options: Any) -> Table:
        return payout_table(self._payout(options))

    def form(self, **options: Any) -> Form:
        return payout_form(self._payout(options))

    def _payout(self, options: dict[str, Any]) -> Payout:
        payout = compute_payout(Actor.command(), find_issue(options["code"]), options["period"])
        assert payout.register
        for problem in problems_if_before_opening(payout.issue, payout.register.date):
            self.tell(problem)
        if payout.provisional:
            self.tell(
                _("The income is provisional: the index is not confirmed through the period.")
            )
        if payout.awaits_income:
            self.tell(_("The income is not yet known. This list pays the nominal alone."))
        self.subject = payout
        return payout
