"""What became of a payment: it left the payer's account, or the bank sent it back."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.packing import pack
from depository.core.refusals import Refusal
from depository.core.sql import batches
from payments.entitlements import carriers, history, holds, payees, return_duties
from payments.entitlements.amounts import OFFSETS, amounts_of
from payments.entitlements.claims import claims_of
from payments.entitlements.lists import recompute
from payments.entitlements.totals import sum_up, sum_up_lists_of
from payments.models import Dispatch, Hold, Payment, Payout, PayoutLine, Penalty
from payments.settlement import penalties, returns

Status = PayoutLine.Status

# What a return takes off a line, and undoing the return puts back.
AS_SENT = (*payees.VOUCHED, *OFFSETS, "part", "tax_rule_id", "due_on", "carried_by_id")
SENT_SUMS = "sums"  # beside those: the nominal and the income, in the currency of payment

# Follows the confirmation of payments that were sent with this list.
paid: Hook[[Actor, Payout]] = Hook()
# Follows a cancellation or a return of payments of these lines, before their lists are recomputed.
unsent_again: Hook[[Actor, QuerySet[PayoutLine]]] = Hook()


@transaction.atomic
def confirm(
    actor: Actor, dispatch: Dispatch, payment_ids: Iterable[int] | None, day: date, document: str
) -> int:
    """Marks payments of a batch, or with None all, as paid. It returns how many it marked."""
    payout = dispatch.payout
    payout.lock()
    check_day(actor, day, payout.register.date if payout.register else payout.issue.placement_start)
    on_their_way = dispatch.payments.filter(state=Payment.State.SENT)
    if payment_ids is None:
        payment_ids = list(on_their_way.values_list("id", flat=True))
    count = 0
    for ids in batches(payment_ids):
        payments = list(on_their_way.filter(pk__in=ids).select_related("line"))
        lines = [payment.line_id for payment in payments]
        count += on_their_way.filter(pk__in=ids).update(
            state=Payment.State.PAID, paid_on=day, document=document[:200]
        )
        PayoutLine.objects.filter(pk__in=lines).update(status=Status.PAID)
        Penalty.objects.filter(line__in=lines).update(state=Penalty.State.PAID)
        penalties.fix_issuers(payout.issue, payments, day, actor)
        return_duties.expect_after_payment(
            payout.issue, [payment.line for payment in payments], day
        )
    if count:
        sent = PayoutLine.objects.filter(pk__in=dispatch.payments.values("line"))
        sum_up_lists_of(sent)
        for each in Payout.objects.filter(pk__in=sent.values("payout"), revision__gt=1):
            if each.overpayments.exists() or each.lines.filter(status=Status.CANCELLED).exists():
                return_duties.fit_to_claims(each)
        returns.withdraw_paid(actor, payout.issue)
        figures = [
            Figure(_("payments"), count),
            Figure(_("paid on"), day),
            Figure(_("payment document"), document),
        ]
        audit.record(actor, _("Payments confirmed"), dispatch, figures)
        payout.refresh_from_db()
        paid(actor, payout)
    return count


def _hand_figures(
    dispatch: Dispatch, payment: Payment | None, day: date, document: str
) -> Iterable[Figure]:
    dispatch.payout.lock()
    chosen = dispatch.payments.filter(state=Payment.State.SENT)
    chosen = chosen.filter(pk=payment.pk) if payment else chosen
    yield Figure(_("payee"), payment.payee) if payment else Figure(_("payments"), chosen.count())
    for currency, amount in (
        chosen.values_list("currency").order_by("currency").annotate(Sum("amount"))
    ):
        yield Figure(_("amount"), show_money(amount, currency))
    yield Figure(_("paid on"), day)
    yield Figure(_("payment document"), document)


@controlled(
    "payments.mark_paid",
    _("Payments marked as paid by hand"),
    figures=_hand_figures,
    subject="dispatch",
)
def mark_paid(
    actor: Actor, *, dispatch: Dispatch, payment: Payment | None, day: date, document: str
) -> Payout:
    """One payment, or all of the batch that are still on their way."""
    if not confirm(actor, dispatch, [payment.pk] if payment else None, day, document):
        raise Refusal("already_paid", str(_("no payment of this batch is still on its way")))
    return dispatch.payout


def date_returned(
    dispatch: Dispatch,
    payment_ids: Iterable[int],
    day: date,
    document: str,
    actor: Actor | None = None,
) -> None:
    """Records when payments left, where their return was known first. A late issuer still owes."""
    undated = dispatch.payments.filter(state=Payment.State.RETURNED, paid_on=None)
    for ids in batches(payment_ids):
        if payments := list(undated.filter(pk__in=ids).select_related("line")):
            undated.filter(pk__in=ids).update(paid_on=day, document=document[:200])
            # Until now their penalties ran through the day of the return.
            penalties.fix_issuers(dispatch.payout.issue, payments, day, actor)


class Return(NamedTuple):
    payment_id: int
    day: date
    reason: str


def record_return(actor: Actor, payment: Payment, day: date, reason: str) -> Payment:
    record_returns(actor, payment.dispatch, [Return(payment.pk, day, reason)])
    payment.refresh_from_db()
    return payment


@transaction.atomic
def record_returns(actor: Actor, dispatch: Dispatch, returned: Iterable[Return]) -> None:
    """Holds the lines again. Paying one once more takes a release, and so a second person."""
    dispatch.payout.lock()
    by_list: dict[int, list[Payment]] = defaultdict(list)
    for payment_id, day, reason in returned:
        payment = dispatch.payments.select_related("line").get(pk=payment_id)
        if payment.state not in (Payment.State.SENT, Payment.State.PAID):
            raise Refusal("not_sent", str(_("this payment has already come back or was cancelled")))
        check_day(actor, day, payment.paid_on or date.min)
        if payment.state == Payment.State.SENT:
            # Nobody has shown that the money left any earlier.
            penalties.fix_issuers(dispatch.payout.issue, [payment], day, actor)
        values = {"state": Payment.State.RETURNED, "returned_on": day, "reason": reason[:300]}
        audit.save(actor, _("Payment returned by the bank"), payment, values)
        Penalty.objects.filter(line=payment.line_id).update(state=Penalty.State.LISTED)
        return_duties.outstanding().filter(line=payment.line_id).update(due_on=None)
        by_list[payment.line.payout_id].append(payment)
    for payout in Payout.objects.filter(pk__in=by_list):
        _hold_returned(payout, by_list[payout.pk])
    came_back = dispatch.payments.filter(state=Payment.State.RETURNED)
    lines = PayoutLine.objects.filter(pk__in=came_back.values("line"))
    sum_up_lists_of(lines)
    sum_up(Payout.objects.get(pk=dispatch.payout_id))
    undo_overpayments(actor, lines)


def _hold_returned(payout: Payout, payments: list[Payment]) -> None:
    """Money on arrested or pledged bonds goes back under that hold, if it still stands."""
    histories = history.load(payout, [each.line for each in payments], date.min)
    for payment, each in zip(payments, histories, strict=True):
        assert payment.returned_on
        line, each.day = each.line, payment.returned_on
        as_sent = {name: getattr(line, name) for name in AS_SENT}
        each.add(
            history.Kind.RETURNED,
            hold=line.part if _is_still_encumbered(line) else Hold.RETURNED,
            payment=payment,
            ground=payment.reason,
            as_sent=pack(as_sent | {SENT_SUMS: amounts_of(line, payment.currency)}),
        )
        line.status = Status.HELD
    payees.update(payout, histories)
    instalments = [each for each in payments if not (each.line.quantity or each.line.redeemed)]
    if instalments and payout.has_bonds:
        carriers.rejoin(payout, max(each.day for each in histories))


def _is_still_encumbered(line: PayoutLine) -> bool:
    if line.part not in holds.PARTS:
        return False
    if not (line.quantity or line.redeemed):
        return True
    claims, parameters = claims_of(line.payout)
    # Income that was sent stays behind its bonds until the list is recomputed.
    bonds = "redeemed" if line.redeemed else "quantity"
    query = f"""
        SELECT 1 AS found FROM ({claims}) claims WHERE account_id = %(account)s AND part = %(part)s
        GROUP BY account_id HAVING SUM({bonds}) > 0
    """
    return bool(
        list(sql.select(query, parameters | {"account": line.account_id, "part": line.part}))
    )


def undo_overpayments(actor: Actor, lines: QuerySet[PayoutLine]) -> None:
    """Recomputes the lists of lines that are unsent again.

    An arrest laid meanwhile now holds them, and money that a correction found to be somebody
    else's is not owed again.
    """
    unsent_again(actor, lines)
    for payout in Payout.objects.filter(pk__in=lines.values("payout")):
        recompute(actor, payout, is_correction=True)
