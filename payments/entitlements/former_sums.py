"""Records overdue sums that today's lines no longer show, so that past days keep their queue."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max

from depository.core.money import ZERO
from payments.entitlements.amounts import amounts_of
from payments.entitlements.returned_money import Returns
from payments.entitlements.tax import tax_on
from payments.models import Dispatch, FormerSum, Payment, PayoutLine, Penalty


class Ending(NamedTuple):
    """An amount of a saved line that was asked of a list through a day, and is asked no more."""

    line: PayoutLine
    list_id: int
    currency: str
    amount: Decimal
    due_on: date
    until: date


def net_of(line: PayoutLine) -> Decimal:
    """What a ready line asks for by its own tax rule, also while it is being split."""
    principal, income = amounts_of(line, line.pay_currency)
    return principal + income - tax_on(income, line.tax_rule.rate if line.tax_rule else ZERO)


def of_stopped(penalties: Iterable[Penalty]) -> list[Ending]:
    """A carried line that was funded took none of its carrier's money, and is left out."""
    return [
        Ending(x.late_line, x.funded_with_id, x.pay_currency, x.pay_amount, x.due_on, x.stopped_on)
        for x in penalties
        if x.late_line and x.funded_with_id and x.pay_amount and x.stopped_on
        if x.base or x.funded_with_id == x.late_line.payout_id
    ]


def record_new_tax(passed: Iterable[tuple[PayoutLine, PayoutLine, date]]) -> None:
    """For money as it was, the heir's line that has it now, and the day on which it passed."""
    endings = []
    for was, line, day in passed:
        asked = net_of(was)
        was.tax_rule_id = PayoutLine.objects.values_list("tax_rule", flat=True).get(pk=line.pk)
        if amount := asked - net_of(was):
            list_id, due = line.carried_by_id or line.payout_id, line.due_on
            due = due or line.payout.payment_date
            endings.append(Ending(line, list_id, line.pay_currency, amount, due, day))
    record(endings)


def record(endings: Sequence[Ending]) -> None:
    if not endings:
        return
    returns = Returns(endings[0].line.payout.issue_id)
    last_batch = Dispatch.objects.aggregate(last=Max("id", default=0))["last"]
    FormerSum.objects.bulk_create(
        (
            FormerSum(
                payout_id=each.list_id,
                source_id=each.line.payout_id,
                account_id=each.line.account_id,
                returned_payment_id=returns.last_of(each.line.pk, each.due_on),
                currency=each.currency,
                amount=each.amount,
                due_on=each.due_on,
                until=each.until,
                last_batch=last_batch,
            )
            for each in endings
        ),
        batch_size=500,
    )


def forget_undone(line: PayoutLine) -> None:
    """The line's return was a mistake, so its money was never owed again."""
    own = FormerSum.objects.filter(returned_payment__line=line)
    own.exclude(returned_payment__state=Payment.State.RETURNED).delete()
