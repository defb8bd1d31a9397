"""A return that a clerk enters by hand, and undoing one that was a mistake."""

from collections.abc import Iterator, Sequence
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.packing import unpack
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from payments.entitlements import amounts, fixed_penalties, heirs, return_duties
from payments.entitlements.lists import overpaid, recompute
from payments.entitlements.totals import GONE, sum_up, sum_up_lists_of
from payments.models import Adjustment, LineEvent, Payment, Payout, PayoutLine, Penalty
from payments.settlement import confirming

State, Status = Payment.State, PayoutLine.Status

# Follows the undoing of a return, with the line as it was held and the two sums that were sent.
undone: Hook[[Actor, PayoutLine, Sequence[Decimal]]] = Hook()


def _payment_figures(payment: Payment) -> Iterator[Figure]:
    payment.dispatch.payout.lock()
    payment.refresh_from_db()
    yield Figure(_("payout list"), payment.line.payout)
    yield Figure(_("payee"), f"{payment.payee} {payment.iban}")
    yield Figure(_("amount"), show_money(payment.amount, payment.currency))


def _return_figures(
    payment: Payment, day: date, reason: str, left_on: date | None = None
) -> Iterator[Figure]:
    yield from _payment_figures(payment)
    yield Figure(_("state"), State.RETURNED, State(payment.state))
    if paid_on := payment.paid_on or left_on:
        yield Figure(_("paid on"), paid_on)
    yield Figure(_("returned on"), day)
    yield Figure(_("reason"), reason)


@controlled(
    "payment.return", _("Return entered by hand"), figures=_return_figures, subject="payment"
)
def enter_return(
    actor: Actor, *, payment: Payment, day: date, reason: str, left_on: date | None = None
) -> PayoutLine:
    """`left_on` dates a payment that was never confirmed. Without it the penalty runs to `day`."""
    if left_on:
        check_day(actor, left_on, field="left_on")
        confirming.confirm(actor, payment.dispatch, [payment.pk], left_on, "")
    return confirming.record_return(actor, payment, day, reason).line


def _undoing_figures(payment: Payment, ground: str) -> Iterator[Figure]:
    yield from _payment_figures(payment)
    yield Figure(_("state"), _state_before(payment), State(payment.state))
    if _was_rescheduled(payment):
        owed_again = _("the debt was since rescheduled in full, so this becomes an overpayment")
        yield Figure(owed_again, show_money(payment.amount, payment.currency))
    for match in payment.matches.filter(is_debit=False):
        yield Figure(_("a statement shows this return"), match.booking)
    yield Figure(_("ground"), ground)


@controlled(
    "payment.undo_return", _("Undoing of a return"), figures=_undoing_figures, subject="payment"
)
def undo_return(actor: Actor, *, payment: Payment, ground: str) -> PayoutLine:
    """The payment stands again as it did, and the money held since the return is no longer owed."""
    payment.dispatch.payout.lock()
    payment.refresh_from_db()
    ground, line = required_text(ground, "ground"), payment.line
    if payment.state != State.RETURNED:
        raise Refusal("wrong_state", str(_("this payment is not marked as returned")))
    returned = LineEvent.objects.filter(kind=LineEvent.Kind.RETURNED, payment=payment)
    successors = PayoutLine.objects.filter(pk__in=returned.values("line"))
    if _was_rescheduled(payment):
        return _restore_as_overpaid(actor, payment, returned.earliest("id"), ground)
    successors = successors.exclude(status=Status.CANCELLED)
    _take_bonds(line, list(successors))
    _take_back(line, successors)
    values = unpack(returned.earliest("id").as_sent)
    sums = values.pop(confirming.SENT_SUMS)
    if "pay_amount" not in values:
        values |= _as_released(payment, sum(sums))
    PayoutLine.objects.filter(pk=line.pk).update(
        **values | {"status": _state_before(payment)},
        quantity=line.quantity,
        redeemed=line.redeemed,
    )
    _record_undoing(actor, payment, ground)
    undone(actor, line, sums)
    _restore_obligations(actor, payment)
    lines = PayoutLine.objects.filter(pk=line.pk)
    recompute(actor, Payout.objects.get(pk=line.payout_id), is_correction=True)
    _end_needless_approval(Payout.objects.get(pk=line.payout_id))
    sum_up_lists_of(lines)
    sum_up(batch_list := Payout.objects.get(pk=payment.dispatch.payout_id))
    confirming.paid(actor, batch_list)
    return lines.get()


def _state_before(payment: Payment) -> Payment.State:
    return State.PAID if payment.paid_on else State.SENT


def _record_undoing(actor: Actor, payment: Payment, ground: str) -> None:
    payment.line.events.create(
        date=actor.today, kind=LineEvent.Kind.RETURN_UNDONE, payment=payment, ground=ground
    )
    values = {"state": _state_before(payment), "returned_on": None, "reason": ""}
    audit.save(actor, _("Undoing of a return"), payment, values)


def _was_rescheduled(payment: Payment) -> bool:
    returned = LineEvent.objects.filter(kind=LineEvent.Kind.RETURNED, payment=payment)
    return returned.filter(line__events__kind=LineEvent.Kind.RESCHEDULED).exists()


def _restore_as_overpaid(
    actor: Actor, payment: Payment, returned: LineEvent, ground: str
) -> PayoutLine:
    """The new terms owe this money again, so the payment stands on a line of its own, overpaid."""
    values, old = unpack(returned.as_sent), payment.line
    sums, payout = values.pop(confirming.SENT_SUMS), old.payout
    values |= {"status": _state_before(payment), "part": "", "due_on": actor.today}
    line = PayoutLine(payout=payout, account_id=old.account_id, number=old.number, **values)
    line.quantity = line.redeemed = 0
    amounts.clear_offsets(line)
    is_converted = payment.currency != payout.issue.currency
    excess: dict[str, Decimal | None] = {}
    for side, sent in zip(amounts.SIDES, sums, strict=True):
        amounts.shift(line, side, getattr(line, side), sent if is_converted else None)
        excess |= {side: -getattr(line, side), f"{side}_byn": -sent if is_converted else None}
    line.save()
    bank = {"currency": line.pay_currency, "iban": line.iban, "bic": line.bic, "payee": line.payee}
    line.events.create(date=actor.today, kind=LineEvent.Kind.DIRECTED, **bank)
    Adjustment.objects.create(line=line, currency=payment.currency, **excess)
    payment.line, payment.due_on = line, payment.due_on if payment.paid_on else actor.today
    payment.save()
    _record_undoing(actor, payment, ground)
    payout.refresh_from_db()
    overpaid(actor, payout)
    sum_up_lists_of(PayoutLine.objects.filter(pk=line.pk))
    return line


def _take_bonds(line: PayoutLine, successors: list[PayoutLine]) -> None:
    """A returned instalment may have taken over its bonds. The restored line keeps them."""
    if line.status != Status.CANCELLED or not line.payout.has_bonds:
        return
    if line.events.filter(kind=LineEvent.Kind.PART_PAID).exists() and successors:
        amounts.clear_offsets(line)
        line.quantity = sum(each.quantity for each in successors)
        line.redeemed = sum(each.redeemed for each in successors)
        for each in map(copy, successors):
            amounts.move_offsets(each, line)


def _take_back(line: PayoutLine, successors: QuerySet[PayoutLine]) -> None:
    """Cancels the lines that have taken the returned money over."""
    if again := Payment.objects.filter(line__in=successors, state__in=GONE).first():
        message = _(
            "this money has since been sent again as payment %(payment)s; cancel that payment, or"
            " record its return once the payee has sent it back"
        )
        raise Refusal("already_paid", message % {"payment": again})
    for each in successors.exclude(pk=line.pk):
        if each.account_id != line.account_id:
            if (each.quantity or each.redeemed) and not each.returns.exists():
                message = _(
                    "this money has passed to account %(number)s;"
                    " first correct or reverse the entry that moved the bonds"
                )
                raise Refusal("already_paid", message % {"number": each.number})
            heirs.move_claim(each, line.account_id, each.quantity, each.redeemed)
        each.returns.update(line=line)
        each.penalties.update(late_line=line)
        PayoutLine.objects.filter(pk=each.pk).update(status=Status.CANCELLED)


def _end_needless_approval(payout: Payout) -> None:
    """The lines that awaited approval may all have been those that were just cancelled."""
    payable = payout.lines.filter(status__in=[Status.READY, Status.WAITING_RATE])
    if payout.is_frozen and not payout.is_approved and not payable.exists():
        payout.state = Payout.State.APPROVED
        payout.save()


def _as_released(payment: Payment, gross: Decimal) -> dict[str, Any]:
    """A return that an earlier version recorded kept only the line's sums and its payment."""
    line = payment.line
    return {
        "hold": "",
        "pay_currency": payment.currency,
        "pay_amount": payment.amount,
        "tax": gross - payment.amount or None,
        "payee": "" if payment.payee == line.name else payment.payee,
        "iban": payment.iban,
        "bic": payment.bic,
    }


def _restore_obligations(actor: Actor, payment: Payment) -> None:
    if payment.paid_on:
        Penalty.objects.filter(line=payment.line_id).update(state=Penalty.State.PAID)
        deadline = return_duties.deadline_after(payment.paid_on)
        return_duties.outstanding().filter(line=payment.line_id).update(due_on=deadline)
        return
    # The payment is on its way again, so its penalty runs on: from the start, unless it is closed.
    fixed = Penalty.objects.filter(payment=payment)
    fixed_penalties.erase(actor, fixed)
    if closed := fixed.first():
        Payment.objects.filter(pk=payment.pk).update(due_on=closed.met_on)
        PayoutLine.objects.filter(pk=payment.line_id).update(due_on=closed.met_on)
        fixed.update(payment=None)
