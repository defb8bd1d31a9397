"""Penalties: they run by the calendar day, are fixed when the duty is met, and are rounded once."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.money import ZERO, round_half_up
from depository.core.refusals import Refusal
from depository.core.sql import batches
from depository.core.texts import required_text
from issues.decrees import current_calendar
from issues.models import Issue
from payments.entitlements import fixed_penalties, history, lateness, payees, penalty_lines
from payments.entitlements.funding_queue import if_apart
from payments.entitlements.history import History
from payments.entitlements.lateness import Delay, Lateness
from payments.entitlements.revising import revise
from payments.entitlements.totals import (
    UNPAID,
    due_in_all,
    has_lines,
    has_money_left,
    live_lines,
    sum_up,
)
from payments.models import BondReturn, Dispatch, Hold, Payment, Payout, PayoutLine, Penalty

Status = PayoutLine.Status


def penalty_on(base: Decimal, percent: Decimal | None, due_on: date, through: date) -> Decimal:
    return round_half_up(Delay(base, due_on, through).exact(percent))


def running_on_list(payout: Payout, today: date) -> Decimal:
    """What the issuer would owe if it paid all that is late today, beside what is already fixed."""
    if payout.payment_date >= today or not has_lines(payout, *UNPAID):
        return ZERO
    late, total = Lateness(payout.issue), ZERO
    keys = ("principal", "income", "due_on", "pay_currency", "carried_by_id", "account_id")
    unsent = payout.lines.filter(status__in=[Status.READY, Status.WAITING_RATE])
    own_id = late.returns.if_returned("id", "id")
    groups = unsent.values_list(own_id, *keys[:-1], if_apart(payout.issue_id, "account"))
    for pk, *values, count in groups.annotate(Count("id")):
        line = PayoutLine(pk=pk, payout=payout, **dict(zip(keys, values, strict=True)))
        total += count * _rounded(late, late.of_line(line, today))
    sent = Payment.objects.filter(line__payout=payout, state=Payment.State.SENT)
    alike = sent.values_list(
        late.returns.if_returned("line", "line_id"),
        *("dispatch", "currency", "due_on", "line__principal", "line__income"),
        if_apart(payout.issue_id, "line__account"),
    )
    dispatches = Dispatch.objects.filter(pk__in=sent.values("dispatch")).in_bulk()
    for line_id, pk, currency, due_on, *values, count in alike.annotate(Count("id")):
        own = dict(zip(("principal", "income", "account_id"), values, strict=True))
        line = PayoutLine(pk=line_id, payout=payout, **own)
        payment = Payment(dispatch=dispatches[pk], line=line, currency=currency, due_on=due_on)
        total += count * _rounded(late, late.of_payment(payment, today))
    return total


def running_on_line(late: Lateness, line: PayoutLine, today: date) -> Decimal:
    """`running_on_list` for one line."""
    return next(running_on_lines(late, [line], today))


def running_on_lines(late: Lateness, lines: Sequence[PayoutLine], today: date) -> Iterator[Decimal]:
    """`running_on_list` for each of a few thousand lines, with no query for each."""
    on_their_way = [line for line in lines if line.status == Status.SENT]
    sent = Payment.objects.filter(line__in=on_their_way, state=Payment.State.SENT)
    payments = {each.line_id: each for each in sent.prefetch_related("dispatch__payout")}
    for line in lines:
        if payment := payments.get(line.pk):
            payment.line = line
            yield _rounded(late, late.of_payment(payment, today))
        else:
            yield _rounded(late, late.of_line(line, today)) if line.status in UNPAID else ZERO


def _rounded(late: Lateness, delays: list[Delay]) -> Decimal:
    return round_half_up(sum((each.exact(late.percent) for each in delays), Fraction()))


def running_on_return(duty: BondReturn, today: date) -> Decimal:
    issue = duty.issue
    if duty.due_on is None:
        return ZERO
    return penalty_on(
        issue.nominal * duty.quantity, issue.holder_penalty, duty.due_on, duty.returned_on or today
    )


def fix_issuers(
    issue: Issue, payments: Sequence[Payment], paid_on: date, actor: Actor | None = None
) -> None:
    """Each late payment gets its own record. What was fixed for later days is taken back."""
    fixed = set()
    if issue.penalties.exists():
        fixed = set(issue.penalties.filter(payment__in=payments).values_list("payment", flat=True))
        fixed_penalties.follow_debit(actor or Actor.command(), issue, payments, paid_on)
    overdue = [each for each in payments if paid_on > each.due_on and each.pk not in fixed]
    if not overdue or not issue.issuer_penalty:
        return
    late, lists = Lateness(issue), issue.payouts.in_bulk()
    dispatches = Dispatch.objects.in_bulk({payment.dispatch_id for payment in overdue})
    for payment in overdue:
        payment.line.payout = lists[payment.line.payout_id]
        payment.dispatch = dispatches[payment.dispatch_id]
    lateness.fix(late.pay(each, paid_on) for each in overdue)


def fix_holders(issue: Issue, duties: Sequence[BondReturn], returned_on: date) -> None:
    _fix(
        Penalty(
            issue=issue,
            debtor=Penalty.Debtor.HOLDER,
            account_id=duty.account_id,
            base=issue.nominal * duty.quantity,
            due_on=duty.due_on,
            met_on=returned_on,
            rate=issue.holder_penalty or ZERO,
        )
        for duty in duties
        if duty.due_on and returned_on > duty.due_on
    )


def _fix(penalties: Iterable[Penalty]) -> None:
    owed = []
    for penalty in penalties:
        penalty.amount = penalty_on(penalty.base, penalty.rate, penalty.due_on, penalty.met_on)
        if penalty.amount:
            owed.append(penalty)
    Penalty.objects.bulk_create(owed)


def unpaid(issue: Issue) -> QuerySet[Penalty]:
    """The issuer's fixed penalties that are still owed, on a list of their own or not."""
    owed = [Penalty.State.DUE, Penalty.State.LISTED]
    return issue.penalties.filter(debtor=Penalty.Debtor.ISSUER, state__in=owed)


def unlisted(payout: Payout) -> QuerySet[Penalty]:
    """The issuer's penalties for this list that are neither waived nor on a list of their own."""
    return waivable(payout).filter(state=Penalty.State.DUE)


def waivable(payout: Payout) -> QuerySet[Penalty]:
    """The unsent penalties for this list, or, on a list of penalties, those that it pays."""
    key = "line" if payout.kind == Payout.Kind.PENALTY else "late_line"
    # With a join, SQLite would go through the list's lines, and not through the few penalties.
    on_list = PayoutLine.objects.filter(pk=OuterRef(key), payout=payout)
    return payout.issue.penalties.filter(Exists(on_list), penalty_lines.UNSENT_PENALTY)


@transaction.atomic
def list_penalties(actor: Actor, late: Payout) -> Payout:
    """A list that pays the penalties for `late` to the same payees, at its exchange rate."""
    late.lock()
    owed = list(unlisted(late).select_related("late_line").order_by("id"))
    if not owed:
        raise Refusal("nothing_to_send", str(_("no penalty on this list is waiting to be paid")))
    payout = Payout.objects.create(
        issue=late.issue,
        kind=Payout.Kind.PENALTY,
        scheduled_on=late.scheduled_on,
        payment_date=current_calendar().following(actor.today),
        # A refund may have a currency of its own. Other money goes as the terms now allow.
        currencies=late.currencies if late.kind == Payout.Kind.REFUND else late.issue.currencies,
        principal_per_bond=ZERO,
        income_per_bond=ZERO,
        exchange_rate=late.exchange_rate,
        exchange_day=late.exchange_day,
        computed_at=actor.now,
    )
    late_lines = history.load(
        late, [each.late_line for each in owed if each.late_line], actor.today
    )
    lines = [_line(payout, *pair) for pair in zip(owed, late_lines, strict=True)]
    payees.update(payout, lines)
    revise(payout, is_correction=False)
    for penalty, each in zip(owed, lines, strict=True):
        penalty.line, penalty.state = each.line, Penalty.State.LISTED
    Penalty.objects.bulk_update(owed, ["line", "state"], batch_size=500)
    sum_up(payout)
    audit.record(actor, _("List computed"), payout, [Figure(_("payout list"), late)])
    return payout


def _line(payout: Payout, penalty: Penalty, late: History) -> History:
    line = PayoutLine(payout=payout, quantity=0, redeemed=0, principal=ZERO, income=penalty.amount)
    if late.line.status == Status.CANCELLED and _was_lifted_for_heirs(late):
        late.add(history.Kind.HOLD_ENDED, hold=Hold.BY_HAND)
    return late.instruct(line, payout.eve)


def _was_lifted_for_heirs(late: History) -> bool:
    """A hold by hand passes to the lines that replace this one, and is lifted there."""
    if not late.story.is_held_by_hand:
        return False
    *_earlier, hold = (
        x for x in late.events if (x.kind, x.hold) == (history.Kind.HELD, Hold.BY_HAND)
    )
    same = {f"events__{name}": getattr(hold, name) for name in ("kind", "hold", "date", "ground")}
    holds = set(live_lines(late.line.payout).filter(**same).values_list("hold", flat=True))
    return bool(holds) and Hold.BY_HAND not in holds


def can_withdraw(payout: Payout) -> bool:
    is_standing = payout.kind == Payout.Kind.PENALTY and not payout.superseded_on
    return is_standing and not has_money_left(payout)


def _withdrawal_figures(payout: Payout, reason: str) -> Iterator[Figure]:
    payout.lock()
    owed = show_money(due_in_all(payout), payout.issue.currency)
    yield Figure(_("penalties that stay owed"), owed)
    yield Figure(_("reason"), reason)


@controlled(
    "penalty.withdraw_list",
    _("Withdrawal of a list of penalties"),
    figures=_withdrawal_figures,
    subject="payout",
)
def withdraw_list(actor: Actor, *, payout: Payout, reason: str) -> Payout:
    """Its penalties stay owed, and can be listed again. Holds and payees set on it are lost."""
    payout.lock()
    reason = required_text(reason, "reason")
    if not can_withdraw(payout):
        message = _("only a list of penalties can be withdrawn, while none of its money has left")
        raise Refusal("wrong_state", str(message))
    listed = list(waivable(payout))
    penalty_lines.cancel(actor, listed)
    payout.issue.penalties.filter(line__payout=payout, state=Penalty.State.LISTED).update(
        state=Penalty.State.DUE, line=None
    )
    payout.refresh_from_db()
    audit.record(
        actor, _("Withdrawal of a list of penalties"), payout, [Figure(_("reason"), reason)]
    )
    return payout


def _closing_figures(
    issue: Issue, penalty_ids: list[int], state: str, ground: str
) -> Iterator[Figure]:
    issue.lock()
    chosen = _open(issue, penalty_ids)
    yield Figure(_("state"), Penalty.State(state), Penalty.State.DUE)
    yield Figure(_("penalties"), len(chosen))
    yield Figure(
        _("amount"), show_money(sum((each.amount for each in chosen), ZERO), issue.currency)
    )
    if len(chosen) == 1:
        yield Figure(_("depo account"), chosen[0].account)
    yield Figure(_("ground"), ground)


@controlled(
    "penalty.close", _("Penalty waived or received"), figures=_closing_figures, subject="issue"
)
def close_penalties(
    actor: Actor, *, issue: Issue, penalty_ids: list[int], state: str, ground: str
) -> Issue | Penalty:
    """Waives penalties with a reason, or records that a holder has paid theirs."""
    issue.lock()
    chosen = _open(issue, penalty_ids)
    by_list = state == Penalty.State.PAID and any(
        each.debtor == Penalty.Debtor.ISSUER for each in chosen
    )
    if not chosen or by_list:
        raise Refusal("bad_value", str(_("this penalty is closed, or is paid only through a list")))
    for penalty in chosen:
        audit.save(
            actor, _("Penalty waived or received"), penalty, {"state": state, "ground": ground}
        )
    penalty_lines.cancel(actor, chosen)
    return chosen[0] if len(chosen) == 1 else issue


def _open(issue: Issue, ids: list[int]) -> list[Penalty]:
    due = issue.penalties.filter(penalty_lines.UNSENT_PENALTY)
    return [penalty for batch in batches(ids) for penalty in due.filter(pk__in=batch)]
