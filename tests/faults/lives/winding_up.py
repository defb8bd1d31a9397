"""Seeing an issue to its end with what a clerk can do. A refusal here is a dead end."""

from payments.entitlements import return_duties
from payments.entitlements.totals import lines_paid_with
from payments.models import Difference, PayoutLine
from payments.settlement import closing, funding, held, penalties
from tests.faults.lives import change_actions, income_actions, money_actions, money_checks
from tests.faults.lives.ledger_actions import disclose
from tests.faults.lives.life import REASON


def wind_up(life):
    issue, life.hour = life.issue, 11
    life.note("winding up")
    life.has_settled_early = life.books.has_settled_differences
    for _round in range(5 + bool(life.formula.late)):
        _start_working_day(life)
        while issue.registers.filter(is_current=True, undisclosed__gt=0).exists():
            disclose(life)
        _pay_all(life)
        _close_penalties(life)
        if life.formula.late:
            income_actions.enter_all_figures(life)
        elif not _is_anything_unpaid(life):
            break
        life.next_day()
    while Difference.objects.filter(state="open").exists():
        change_actions.close_overpayment(life)
    if return_duties.outstanding(issue).exists():
        money_actions.give_back(life)
    life.do(closing.close_issue, issue=issue, day=life.today)


def _start_working_day(life):
    while not life.model.is_worked(life.today):
        life.next_day()
    life.run_scheduler()


def _close_penalties(life):
    issue = life.issue
    for payout in issue.payouts.order_by("id") if issue.penalties.filter(state="due") else ():
        if ids := list(penalties.unlisted(payout).values_list("id", flat=True)):
            if life.chance.random() < 0.35:
                life.do(penalties.list_penalties, payout)
            else:
                waiver = {"penalty_ids": ids, "state": "waived", "ground": REASON}
                life.do(penalties.close_penalties, issue=issue, **waiver)


def _is_anything_unpaid(life):
    pending = life.issue.returns.filter(is_withdrawn=False)
    return PayoutLine.objects.exclude(status__in=["paid", "cancelled"]).exists() or pending.exists()


def _pay_all(life):
    payouts = life.issue.payouts.order_by("id")
    for _list in range(2 * payouts.count() + 1):
        while line := held.releasable_lines().order_by("id").first():
            money_actions.release(life, line)
        if not (payout := payouts.filter(state="computed").first()):
            break
        money_actions.approve(life, payout)
    money_checks.check_unsent(life)
    for payout in payouts.filter(state__in=["approved", "sent"]):
        if lines_paid_with(payout).filter(status="ready").exists():
            for each in funding.funding_of(payout).values() if life.books.depositary_pays else ():
                if each.shortfall:
                    money_actions.receive(life, payout, each.currency, each.shortfall)
            money_actions.send(life, payout)
    for dispatch in money_actions.batches_on_their_way().order_by("id"):
        money_actions.confirm_batch(life, dispatch)
