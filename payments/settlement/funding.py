"""The issuer's money, where the depositary pays for it. It is kept list by list."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.language import in_office_language
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from issues.decrees import current_calendar
from payments.entitlements.totals import lines_paid_with
from payments.models import LineEvent, Payer, Payment, Payout, PayoutLine, Receipt


@dataclass(frozen=True)
class Funding:
    currency: str
    received: Decimal
    sent: Decimal  # and not returned
    unsent: Decimal
    elsewhere: Decimal = ZERO  # came back under another list, for lines that are now on this one

    @property
    def remainder(self) -> Decimal:
        return self.received - self.sent

    @property
    def shortfall(self) -> Decimal:
        return max(self.unsent - self.remainder - self.elsewhere, ZERO)


def funding_of(payout: Payout, *, with_others: bool = True) -> dict[str, Funding]:
    live = Payment.objects.filter(
        dispatch__payout=payout,
        dispatch__payer=Payer.DEPOSITARY,
        state__in=[Payment.State.SENT, Payment.State.PAID],
    )
    ready = lines_paid_with(payout).filter(status=PayoutLine.Status.READY)
    sums = [
        dict(payout.receipts.order_by().values_list("currency").annotate(Sum("amount"))),
        dict(live.values_list("currency").annotate(Sum("amount"))),
        dict(ready.values_list("pay_currency").annotate(Sum("pay_amount"))),
        defaultdict(Decimal),
    ]
    for _source, currency, amount in _money_elsewhere(payout) if with_others else ():
        sums[-1][currency] += amount
    currencies = sorted({currency for each in sums for currency in each})
    return {code: Funding(code, *(each.get(code, ZERO) for each in sums)) for code in currencies}


def _money_elsewhere(payout: Payout) -> Iterator[tuple[Payout, str, Decimal]]:
    """What other lists of the issue can spare of the money that came back for this list's lines."""
    came_back = LineEvent.objects.filter(
        kind=LineEvent.Kind.RETURNED,
        line__in=lines_paid_with(payout).filter(status=PayoutLine.Status.READY),
        payment__dispatch__payer=Payer.DEPOSITARY,
    )
    payments = Payment.objects.filter(
        pk__in=came_back.values("payment"), state=Payment.State.RETURNED
    ).exclude(dispatch__payout=payout)
    wanted = payments.values_list("dispatch__payout", "currency").order_by("dispatch__payout")
    for pk, currency, amount in wanted.annotate(Sum("amount")):
        source = Payout.objects.get(pk=pk)
        there = funding_of(source, with_others=False).get(currency)
        if there and (spare := min(amount, there.remainder - there.unsent)) > 0:
            yield source, currency, spare


def bring_over(payout: Payout, currency: str) -> None:
    """Books that money to this list, as of the day on which it came back."""
    for source, code, amount in list(_money_elsewhere(payout)):
        if code == currency:
            returned = Payment.objects.filter(dispatch__payout=source, currency=code)
            day = returned.aggregate(last=Max("returned_on"))["last"]
            for own, other, sign in ((source, payout, -1), (payout, source, 1)):
                with in_office_language():
                    document = _("Moved between lists: %(list)s") % {"list": other}
                own.receipts.create(
                    date=day, currency=code, amount=sign * amount, document=document[:200]
                )


def funding_deadline(payout: Payout, today: date) -> date:
    """The working day before payment, or today if that has passed."""
    return max(current_calendar().working_days_before(payout.payment_date, 1), today)


def funded_on(payout: Payout, funding: Funding) -> date | None:
    """The day from which the receipts have covered all that is sent and ready."""
    covered, received = None, ZERO
    for receipt in payout.receipts.filter(currency=funding.currency):
        received += receipt.amount
        covered = (covered or receipt.date) if received >= funding.sent + funding.unsent else None
    return covered


def _figures(
    payout: Payout, day: date, currency: str, amount: Decimal, document: str
) -> Iterable[Figure]:
    return [
        Figure(_("date"), day),
        Figure(_("amount"), show_money(amount, currency)),
        Figure(_("payment document"), document),
    ]


@controlled("funding.receipt", _("The issuer's money recorded"), figures=_figures, subject="payout")
def record_receipt(
    actor: Actor, *, payout: Payout, day: date, currency: str, amount: Decimal, document: str
) -> Payout:
    """Money from the issuer for this list, or, if negative, a remainder given back."""
    payout.lock()
    check_day(actor, day)
    if currency not in payout.currencies or not amount:
        message = _("give an amount other than zero, in %(currencies)s")
        raise Refusal(
            "bad_value", message % {"currencies": show(payout.currencies)}, field="amount"
        )
    values = {"date": day, "currency": currency, "amount": amount, "document": document}
    if payout.receipts.filter(**values).exists():
        raise Refusal(
            "duplicate_row", str(_("this document is already recorded")), field="document"
        )
    Receipt.objects.create(payout=payout, **values)
    if funding_of(payout)[currency].remainder < 0:
        raise Refusal(
            "not_funded", str(_("no more than the remainder can go back")), field="amount"
        )
    audit.record(
        actor,
        _("The issuer's money recorded"),
        payout,
        _figures(payout, day, currency, amount, document),
    )
    return payout
