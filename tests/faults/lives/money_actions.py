"""Paying the lists, with what goes wrong on the way."""

from decimal import Decimal
from fractions import Fraction

from django.db.models.functions import Coalesce

from payments.models import Dispatch, Payment, PayoutLine
from payments.settlement import (
    approving,
    bank_returns,
    confirming,
    directions,
    funding,
    held,
    part_payment,
    penalties,
    returns,
    sending,
)
from tests.builders import made_up_iban
from tests.faults.lives import money_checks
from tests.faults.lives.debts import PAID, SENT, UNSENT, Unclear
from tests.faults.lives.life import REASON, NothingToDo
from tests.faults.lives.model import DAY, rounded
from tests.faults.lives.tariff import Bank


def batches_on_their_way():
    return Dispatch.objects.filter(pk__in=Payment.objects.filter(state="sent").values("dispatch"))


def _list_with_ready_money(life):
    ready = PayoutLine.objects.filter(status="ready").values(list=Coalesce("carried_by", "payout"))
    return life.pick(life.issue.payouts.filter(state__in=["approved", "sent"], pk__in=ready))


def _payments_of_one_holder(life, *states):
    """What one batch sent to one holder, and the model's debts for it."""
    first = life.pick(Payment.objects.filter(state__in=states).select_related("line"))
    own = first.dispatch.payments.filter(line__account=first.line.account_id, state__in=states)
    life.note(f"for {first.line.number} in batch {first.dispatch_id}:")
    debts = life.books.in_batch(first.dispatch_id, first.line.number, states)
    return list(own.order_by("id")), debts


def _like_lines(life, line):
    """A holder's unsent lines on one list that stand as this one does, and the model's debts."""
    payout = line.payout
    lines = payout.lines.filter(account=line.account_id, status=line.status, hold=line.hold)
    life.note(f"for {line.number} {line.hold} on list {payout.pk}:")
    own = {"sheet": life.sheet_of(payout), "account": line.number, "held_for": line.hold}
    return list(lines.order_by("id")), life.books.select(state=UNSENT, **own)


def approve(life, payout=None):
    payout = payout or life.pick(life.issue.payouts.filter(state="computed"))
    life.note(f"{payout.kind} of {payout.scheduled_on}:")
    life.do(approving.approve_payout, payout=payout)
    if sheet := life.sheet_of(payout):
        if payout.carried_lines.filter(payout__kind="shortfall").exclude(status="paid").exists():
            raise Unclear  # the model does not follow such lines one by one
        life.books.approve(sheet)


def reopen(life):
    payout = life.pick(life.issue.payouts.filter(state="approved"))
    life.do(approving.reopen, payout, REASON)
    if sheet := life.sheet_of(payout):
        life.books.take_approval_back(sheet)


def fund(life):
    payout = life.pick(life.issue.payouts.exclude(state="paid"))
    short = life.pick([each for each in funding.funding_of(payout).values() if each.shortfall])
    share = life.pick([1, 1, 1, Fraction(999, 1000), Fraction(2, 3), Fraction(1, 5)])
    receive(life, payout, short.currency, rounded(Fraction(short.shortfall) * share))


def receive(life, payout, currency, amount):
    money = {"currency": currency, "amount": amount, "document": f"п/п {len(life.diary)}"}
    life.do(funding.record_receipt, payout=payout, day=life.today, **money)
    if sheet := life.sheet_of(payout):
        life.books.receive(sheet, currency, Fraction(amount))


def send(life, payout=None):
    payout = payout or _list_with_ready_money(life)
    dispatch = life.do(sending.send, payout)
    life.note(f"= batch {dispatch.pk}")
    life.books.has_settled_differences |= payout.kind == "shortfall"
    life.books.send(life.books.ready(life.sheet_of(payout)), dispatch.pk)
    money_checks.check_batch(life, dispatch)


def send_part(life):
    payout = _list_with_ready_money(life)
    owed = life.pick([each for each in funding.funding_of(payout).values() if each.unsent])
    amount = rounded(owed.unsent * life.pick([2, *range(100, 1000, 130)]) / Decimal(1000))
    if amount < 1:
        raise NothingToDo
    if life.books.depositary_pays and 0 < owed.remainder < owed.unsent:
        amount = owed.remainder
    ready = life.books.ready(life.sheet_of(payout), owed.currency)
    if life.books.depositary_pays and len(set(map(life.books.due_on, ready))) > 1:
        life.note("the lines have different due dates:")
    dispatch = life.do(part_payment.send_part, payout, owed.currency, amount)
    life.note(f"= batch {dispatch.pk}")
    assert sum(each.amount for each in dispatch.payments.all()) <= amount
    life.books.has_settled_differences |= payout.kind == "shortfall"
    life.books.send_part(life.sheet_of(payout), owed.currency, amount, dispatch.pk)
    money_checks.check_batch(life, dispatch)


def confirm(life):
    if life.chance.random() < 0.6:
        confirm_batch(life, life.pick(batches_on_their_way()))
    else:
        payments, debts = _payments_of_one_holder(life, SENT)
        _confirm(life, payments[0].dispatch, [each.pk for each in payments], debts)


def confirm_batch(life, dispatch):
    _confirm(life, dispatch, None, life.books.in_batch(dispatch.pk))


def _confirm(life, dispatch, ids, debts):
    """The statement may come a day after the money left."""
    is_late_news = dispatch.execute_on < life.today and life.chance.random() < 0.3
    on = life.today - is_late_news * DAY
    life.do(confirming.confirm, dispatch, ids, on, REASON)
    assert confirming.confirm(life.actor, dispatch, ids, on, REASON) == 0
    life.books.confirm(debts, on)


def cancel_batch(life):
    dispatch = life.pick(batches_on_their_way())
    life.do(sending.cancel_dispatch, dispatch=dispatch, reason=REASON)
    life.books.cancel(life.books.in_batch(dispatch.pk))


def cancel_payment(life):
    payments, debts = _payments_of_one_holder(life, SENT)
    for payment in payments:
        life.do(sending.cancel_payment, payment=payment, reason=REASON)
    life.books.cancel(debts)


def come_back(life):
    payments, debts = _payments_of_one_holder(life, SENT, PAID)
    for payment in payments:
        life.do(bank_returns.enter_return, payment=payment, day=life.today, reason=REASON)
    life.books.come_back(debts, tuple(each.pk for each in payments))


def undo_return(life):
    ids = life.pick(life.books.undoable)
    life.books.undo_return(ids)
    for payment in Payment.objects.filter(pk__in=ids).order_by("id"):
        life.do(bank_returns.undo_return, payment=payment, ground=REASON)


def _new_bank(life, line):
    currency = life.pick(
        [x for x in life.tariff.currencies if x in line.payout.currencies] or line.payout.currencies
    )
    payee = "Судебный исполнитель" if line.part else life.pick(["", "Представитель"])
    bank = Bank(currency, made_up_iban(str(9000 + len(life.diary)), currency), payee)
    life.named_ibans.setdefault(line.number, set()).add(bank.iban)
    return bank, [bank.currency, bank.iban, "ALFABY2X", bank.payee]


def release(life, line=None):
    lines, debts = _like_lines(life, line or life.pick(held.releasable_lines()))
    bank, typed = _new_bank(life, lines[0])
    papers = {"bank": typed, "ground": REASON, "has_statement": True}
    life.do(held.release, account=lines[0].account, line_ids=[x.pk for x in lines], **papers)
    life.books.release(debts, bank)


def _ready_line(life):
    return life.pick(PayoutLine.objects.filter(status="ready"))


def redirect(life):
    lines, debts = _like_lines(life, _ready_line(life))
    bank, typed = _new_bank(life, lines[0])
    for line in lines:
        life.do(directions.redirect_line, line=line, bank=typed, ground=REASON)
    life.books.release(debts, bank)


def hold(life):
    lines, debts = _like_lines(life, _ready_line(life))
    for line in lines:
        life.do(directions.hold_line, line=line, ground=REASON)
    life.books.set_hold(debts, "by_hand")


def lift_hold(life):
    frozen = PayoutLine.objects.filter(status="held", hold="by_hand")
    lines, debts = _like_lines(life, life.pick(frozen))
    for line in lines:
        life.do(directions.lift_hold, line=line, ground=REASON)
    life.books.set_hold(debts, "")


def list_penalties(life):
    if not life.issue.penalties.filter(state="due").exists():
        raise NothingToDo
    life.do(penalties.list_penalties, life.pick(life.issue.payouts))


def give_back(life):
    life.do(returns.return_bonds, issue=life.issue, day=life.today)
    life.books.give_back()
