"""A list that is made after a late disclosure falls due as if it had been held until then."""

from datetime import date

from django.utils.timezone import localdate

from depository.core import sql
from payments.entitlements import history, payees
from payments.entitlements.history import Kind
from payments.models import Hold, Payout, PayoutLine


def follow(payout: Payout) -> None:
    """For a list that has just been filled."""
    register = payout.register
    for disclosure in register.disclosures.all() if register else ():
        # A corrected list of owners replaces the first, which had already ended the hold.
        first = payout.issue.registers.filter(
            date=disclosure.date, disclosures__correspondent=disclosure.correspondent_id
        ).earliest("version")
        if (day := localdate(first.formed_at)) > payout.eve:
            own = payout.lines.filter(account__in=disclosure.holdings.values("account"))
            _free(payout, list(own.values_list("id", flat=True)), day)


def _free(payout: Payout, line_ids: list[int], day: date) -> None:
    for ids in sql.batches(line_ids, 1000):
        payable = payout.lines.filter(pk__in=ids).exclude(status=PayoutLine.Status.HELD)
        histories = history.load(payout, payable, day)
        for each in histories:
            each.line.status = PayoutLine.Status.HELD
            each.add(Kind.HOLD_ENDED, hold=Hold.UNDISCLOSED)
        payees.update(payout, histories)
