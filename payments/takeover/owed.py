"""Money that was still owed when we took an issue over. It comes in as held lines with no bonds."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.language import in_every_language, in_office_language
from depository.core.money import BYN, ZERO
from depository.core.refusals import Refusal
from issues.decrees import current_calendar
from issues.models import Issue
from issues.rates import exchange_rate
from payments.entitlements import amounts, history, payees
from payments.entitlements.history import Bank, History, Kind
from payments.entitlements.revising import revise
from payments.entitlements.totals import UNSENT, due_in_all, live_lines, sum_up, sum_up_lists_of
from payments.models import Hold, LineEvent, Payout, PayoutLine
from payments.tables import DUE

Status = PayoutLine.Status
# These end here as they would have there. Any other reason becomes a hold by hand.
KEPT_HOLDS = (Hold.NO_ACCOUNT, Hold.RETURNED, Hold.ARREST, Hold.PLEDGE, Hold.BY_HAND)
# The ground of a hold that nothing but the takeover explains. Such lines are found by it.
NO_REASON = _("Taken over with no reason to hold it")


class Occasion(NamedTuple):
    """What the debts of one list share."""

    kind: str
    day: date
    rate_day: date | None  # of the exchange rate, if it is another


class Debt(NamedTuple):
    account_id: int
    principal: Decimal
    income: Decimal
    principal_byn: Decimal | None  # where the sum in BYN is known to the kopeck
    income_byn: Decimal | None
    hold: str
    ground: str
    bank: Bank | None = None  # if a payee or an account was named for this money


def taken_over_lines(issue: Issue) -> QuerySet[PayoutLine]:
    lists = issue.payouts.filter(kind__in=Payout.TAKEN_OVER)
    return PayoutLine.objects.filter(payout__in=lists).exclude(status=Status.CANCELLED)


def lines_with_no_reason(issue: Issue | None = None) -> QuerySet[PayoutLine]:
    """Those still under the hold that they came in with, for which the file gave no reason."""
    lists = Payout.objects.filter(kind__in=Payout.TAKEN_OVER, superseded_on=None)
    lines = PayoutLine.objects.filter(
        payout__in=lists.filter(issue=issue) if issue else lists,
        status=Status.HELD,
        hold=Hold.BY_HAND,
        part="",
    )
    holds = LineEvent.objects.filter(line__in=lines, kind=Kind.HELD, hold=Hold.BY_HAND)
    explained = holds.exclude(ground__in=in_every_language(NO_REASON))
    return lines.exclude(pk__in=explained.values("line"))


def open_list(actor: Actor, issue: Issue, occasion: Occasion, debts: Sequence[Debt]) -> Payout:
    """The list is approved with its import, so each line can be released by itself."""
    converts = issue.currency != BYN and BYN in issue.currencies
    rate_day = occasion.rate_day or occasion.day
    payout = Payout.objects.create(
        issue=issue,
        kind=occasion.kind,
        state=Payout.State.APPROVED,
        is_frozen=True,
        revision=1,
        scheduled_on=occasion.day,
        payment_date=current_calendar().following(occasion.day),
        currencies=issue.currencies,
        principal_per_bond=ZERO,
        income_per_bond=ZERO,
        exchange_rate=exchange_rate(issue.currency, rate_day) if converts else None,
        exchange_day=occasion.rate_day,
        computed_at=actor.now,
    )
    for batch in sql.batches(debts, 1000):
        with in_office_language():
            ground, no_reason = str(_("Owed before we took the issue over")), str(NO_REASON)
            lines = [_line(actor, payout, debt, ground) for debt in batch]
        payees.restate(payout, lines)
        for each, debt in zip(lines, batch, strict=True):
            if each.line.status != Status.HELD:  # its holder could be paid, and nobody said why not
                each.events = [event for event in each.events if event.kind == Kind.DIRECTED]
                each.line.status = Status.HELD
                each.add(Kind.HELD, hold=Hold.BY_HAND, ground=debt.ground or no_reason)
        payees.update(payout, lines)
    revise(payout, is_correction=False)  # an arrest holds such money too
    sum_up(payout)
    audit.record(actor, _("List computed"), payout, [Figure(_("due in all"), due_in_all(payout))])
    return payout


def _line(actor: Actor, payout: Payout, debt: Debt, ground: str) -> History:
    line = PayoutLine(
        payout=payout, account_id=debt.account_id, quantity=0, redeemed=0, status=Status.HELD
    )
    amounts.shift(line, "principal", debt.principal, debt.principal_byn)
    amounts.shift(line, "income", debt.income, debt.income_byn)
    each = History(line, day=actor.today)
    if debt.bank:
        each.name_account(Kind.DIRECTED, debt.bank, ground)
    if debt.hold:
        hold = debt.hold if debt.hold in KEPT_HOLDS else Hold.BY_HAND
        line.part = hold if hold in (Hold.ARREST, Hold.PLEDGE) else ""
        reason = "" if hold == debt.hold else f" ({Hold(debt.hold).label})"
        each.add(Kind.HELD, hold=hold, ground=f"{debt.ground or ground}{reason}"[:500])
    return each


def _to_release(payout: Payout) -> QuerySet[PayoutLine]:
    payout.lock()
    return lines_with_no_reason(payout.issue).filter(payout=payout).order_by("id")


def _release_figures(payout: Payout, ground: str) -> Iterator[Figure]:
    lines = _to_release(payout)
    yield Figure(_("held lines"), lines.count())
    amount = lines.aggregate(due=DUE)["due"] or ZERO
    yield Figure(_("amount"), show_money(amount, payout.issue.currency))
    yield Figure(_("ground"), ground)


@controlled("owed.release", _("Release of held money"), figures=_release_figures, subject="payout")
def release_unexplained(actor: Actor, *, payout: Payout, ground: str) -> Payout:
    """Ends, under one approval, the holds that only the takeover caused."""
    if not (ids := list(_to_release(payout).values_list("id", flat=True))):
        raise Refusal("not_held", str(_("every line that is still held has a reason of its own")))
    audit.record(actor, _("Held money released"), payout, _release_figures(payout, ground))
    for batch in sql.batches(ids, 1000):
        lines = history.load(payout, payout.lines.filter(pk__in=batch), actor.today)
        for each in lines:
            each.add(Kind.HOLD_ENDED, hold=Hold.BY_HAND, ground=ground)
        payees.update(payout, lines)
        if any(each.line.status == Status.WAITING_RATE for each in lines):
            payout.state = Payout.State.COMPUTED
    payout.revision += 1
    sum_up(payout)
    return payout


def _unsent(payout: Payout, line: PayoutLine | None) -> QuerySet[PayoutLine]:
    payout.lock()
    lines = taken_over_lines(payout.issue).filter(payout=payout, status__in=UNSENT)
    return lines.filter(pk=line.pk) if line else lines


def _figures(payout: Payout, line: PayoutLine | None, ground: str) -> Iterator[Figure]:
    amount = _unsent(payout, line).aggregate(due=DUE)["due"] or ZERO
    yield Figure(_("line of a payout list"), line or _("all that are not sent"))
    yield Figure(_("amount"), show_money(amount, payout.issue.currency))
    yield Figure(_("ground"), ground)


@controlled("owed.strike", _("Striking off a debt"), figures=_figures, subject="payout")
def strike_off(actor: Actor, *, payout: Payout, line: PayoutLine | None, ground: str) -> Payout:
    """For a sum that came in wrong. The right one can then be imported."""
    lines = _unsent(payout, line)
    if not lines.exists():
        raise Refusal("wrong_state", str(_("this money has been sent, or is already struck off")))
    audit.record(actor, _("Striking off a debt"), payout, _figures(payout, line, ground))
    for ids in sql.batches(list(lines.values_list("id", flat=True))):
        PayoutLine.objects.filter(pk__in=ids).update(status=Status.CANCELLED)
        sum_up_lists_of(PayoutLine.objects.filter(pk__in=ids))
    payout.refresh_from_db()
    if not live_lines(payout).exists():
        payout.superseded_on = actor.today
        sum_up(payout)
    return payout
