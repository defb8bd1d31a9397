"""Credits that fit the issuer's money for a list, where the depositary pays."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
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
    for booking in credits:
        if fit := _fit(booking, issuers):
            booking.payout, booking.doubt = fit.payout, Doubt.FUNDING
            booking.save()


def confirm_funding(actor: Actor, booking: Booking) -> None:
    """Records the receipt, unless a clerk has. A proposal that no longer fits is dropped."""
    fit = _fit(booking, issues_funded_by([booking]))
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


def _fit(booking: Booking, issuers: dict[int, KnownIssuer]) -> _Fit | None:
    """A receipt entered by hand comes first, so that the same money is not counted twice."""
    if not (issues := [pk for pk, issuer in issuers.items() if issuer.is_party_of(booking)]):
        return None
    ours = PayerAccount.objects.filter(issuer=None, currency=booking.currency).first()
    if ours and differ(booking.account, ours.iban):
        return None
    money = {"currency": booking.currency, "amount": booking.amount}
    entered = Receipt.objects.filter(
        payout__issue__in=issues,
        date__range=(booking.day - SAME_RECEIPT, booking.day + SAME_RECEIPT),
        other_list=None,
        booking=None,
        **money,
    )
    fits = [_Fit(each.payout, each) for each in entered] or [*map(_Fit, _lacking(booking, issues))]
    rivals = Booking.objects.filter(state=Booking.State.OPEN, doubt=Doubt.FUNDING, **money)
    if len(fits) != 1 or rivals.filter(payout=fits[0].payout).exclude(pk=booking.pk).exists():
        return None
    return fits[0]


def _lacking(booking: Booking, issues: list[int]) -> Iterator[Payout]:
    lists = Payout.objects.filter(issue__in=issues, payment_date__lte=booking.day + EARLIEST)
    for payout in lists.exclude(state__in=Payout.ENDED):
        funding = funding_of(payout).get(booking.currency)
        is_being_entered = approvals.waiting(payout).filter(kind=record_receipt.kind).exists()
        if funding and funding.shortfall == booking.amount and not is_being_entered:
            yield payout
