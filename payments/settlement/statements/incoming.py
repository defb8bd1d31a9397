"""Credits that fit the issuer's money for a list, where the depositary pays."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from functools import cache
from typing import NamedTuple

from depository.core import approvals
from depository.core.actors import Actor
from payments.models import Arrangement, Booking, Doubt, Payer, PayerAccount, Payout, Receipt
from payments.settlement.funding import funding_of, record_receipt
from payments.settlement.statements.issuers import HasParty, KnownIssuer
from payments.settlement.statements.matching import differ

EARLIEST = timedelta(days=31)  # before a list's payment day; older money is for an older list
SAME_RECEIPT = timedelta(days=7)  # a clerk may have dated it by the issuer's order


def issues_funded_by(credits: Sequence[HasParty]) -> dict[int, KnownIssuer]:
    """The issues that we pay for, whose issuers are among those who sent the money."""
    if not credits:
        return {}
    ours = Arrangement.objects.filter(payer=Payer.DEPOSITARY).select_related("issue__issuer")
    issuers = {each.issue_id: KnownIssuer(each.issue.issuer) for each in ours}
    return {pk: issuer for pk, issuer in issuers.items() if any(map(issuer.is_party_of, credits))}


class _Fit(NamedTuple):
    payout: Payout
    receipt: Receipt | None = None  # the one that a clerk has entered for this money


def propose_funding(credits: Iterable[Booking], issuers: dict[int, KnownIssuer]) -> None:
    needs = _Needs(issuers)
    for booking in credits:
        if fit := needs.fit(booking):
            booking.payout, booking.doubt = fit.payout, Doubt.FUNDING
            booking.save()


def confirm_funding(actor: Actor, booking: Booking) -> None:
    """Records the receipt, unless a clerk has. A proposal that no longer fits is dropped."""
    fit = _Needs(issues_funded_by([booking])).fit(booking)
    if fit and fit.payout == booking.payout:
        booking.receipt = fit.receipt or _record(actor, booking, fit.payout)
        booking.state, booking.doubt = Booking.State.MATCHED, ""
    else:
        booking.payout, booking.doubt = None, Doubt.NO_REFERENCE
    booking.save()


def _record(actor: Actor, booking: Booking, payout: Payout) -> Receipt:
    number = f", документ № {booking.number}" if booking.number else ""
    record_receipt(
        actor,
        payout=payout,
        day=booking.day,
        currency=booking.currency,
        amount=booking.amount,
        document=f"Выписка банка «{booking.statement.name[:100]}», строка {booking.row}{number}",
    )
    return payout.receipts.latest("id")


class _Needs:
    """What the issuers' money may be for. It is read once, however many credits there are."""

    def __init__(self, issuers: dict[int, KnownIssuer]) -> None:
        self.issuers = issuers
        self.ours = dict(PayerAccount.objects.filter(issuer=None).values_list("currency", "iban"))
        untied = Receipt.objects.filter(payout__issue__in=issuers, other_list=None, booking=None)
        self.receipts = list(untied.select_related("payout"))
        self.lists = list(Payout.objects.filter(issue__in=issuers).exclude(state__in=Payout.ENDED))
        self.funding_of = cache(funding_of)

    def fit(self, booking: Booking) -> _Fit | None:
        """A receipt entered by hand comes first, so that the same money is not counted twice."""
        issues = {pk for pk, issuer in self.issuers.items() if issuer.is_party_of(booking)}
        if differ(booking.account, self.ours.get(booking.currency, "")):
            return None
        fits = [*self._entered(booking, issues)] or [*self._lacking(booking, issues)]
        money = {"currency": booking.currency, "amount": booking.amount}
        rivals = Booking.objects.filter(state=Booking.State.OPEN, doubt=Doubt.FUNDING, **money)
        if len(fits) != 1 or rivals.filter(payout=fits[0].payout).exclude(pk=booking.pk).exists():
            return None
        return fits[0]

    def _entered(self, booking: Booking, issues: set[int]) -> Iterator[_Fit]:
        for each in self.receipts:
            is_same = (each.amount, each.currency) == (booking.amount, booking.currency)
            is_near = abs(each.date - booking.day) <= SAME_RECEIPT
            if is_same and is_near and each.payout.issue_id in issues:
                yield _Fit(each.payout, each)

    def _lacking(self, booking: Booking, issues: set[int]) -> Iterator[_Fit]:
        for payout in self.lists:
            if payout.issue_id in issues and payout.payment_date <= booking.day + EARLIEST:
                funding = self.funding_of(payout).get(booking.currency)
                being_entered = approvals.waiting(payout).filter(kind=record_receipt.kind)
                if funding and funding.shortfall == booking.amount and not being_entered.exists():
                    yield _Fit(payout)
