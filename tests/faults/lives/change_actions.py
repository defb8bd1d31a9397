"""What changes while money is owed: holders' details, the calendar, the rates and the terms."""

from decimal import Decimal

import tomli_w

from holders.accounts import find_account, save_holder
from holders.amendments import amend_terms
from holders.bank_accounts import set_bank_account
from issues.decrees import move_day
from payments.corrections import overpayments, rates
from payments.models import Difference
from tests.builders import made_up_iban, terms
from tests.faults.lives.debts import SENT, UNSENT, Unclear
from tests.faults.lives.formula import Own
from tests.faults.lives.life import HOLDERS, REASON, START, NothingToDo
from tests.faults.lives.model import DAY, Period
from tests.faults.lives.other_income import schedule_terms, some_percent


def change_bank(life):
    """Now and then the account is closed, or its number is mistyped."""
    number, currency = life.pick([*HOLDERS, "06"]), life.pick(life.tariff.currencies)
    if life.books.has_news:
        raise NothingToDo  # a list that is formed late would start with these details
    usable = made_up_iban(str(5000 + len(life.diary)), currency)
    iban, ibans = life.pick([usable] * 4 + ["", usable[:-1]]), life.tariff.holders[number].ibans
    details = {"currency": currency, "iban": iban, "bic": "ALFABY2X"}
    life.do(set_bank_account, account=find_account(number), **details)
    ibans.pop(currency, None)
    if iban == usable:
        ibans[currency] = iban
    life.books.review()


def change_identity(life):
    number = life.pick(HOLDERS)
    holder = life.tariff.holders[number]
    holder.name = f"Фамилия {len(life.diary)}"
    if not life.books.is_overdue_and_funded():
        holder.country = life.pick(["BY", "PL"])
    life.note(f"for {number}:")
    details = {"name": holder.name, "country": holder.country}
    life.do(save_holder, find_account(number).holder, details)


def decree(life):
    """A day ahead becomes a day off, often a payment day, and a Saturday may be worked for it."""
    model, ahead = life.model, [life.today + count * DAY for count in range(1, 8)]
    paydays = [model.following(each.end) for each in model.periods]
    day_off = life.pick([each for each in ahead + paydays * 4 if each in ahead])
    worked_on = life.pick([None, *(each for each in ahead if each.weekday() == 5)])
    if life.books.coming or sum(not each for each in model.decreed.values()) > 1:
        raise NothingToDo
    on_their_way = life.books.select(state=SENT)
    life.do(move_day, day_off, worked_on, REASON)
    model.decreed |= {day_off: False} | ({worked_on: True} if worked_on else {})
    if any(model.record_date(each) >= model.following(each.end) for each in model.periods):
        raise Unclear
    if any(life.books.due_on(each) != each.transfer.terms.due_on for each in on_their_way):
        raise Unclear  # the rules move a payment day only until the money is sent


def correct_rate(life):
    """The exchange rate of a list's date, or the index from some day on."""
    books, sheet = life.books, life.pick(life.books.sheets.values())
    if life.has_index:
        code, rates_by_day = "refinancing", life.model.rates
        on = sheet.scheduled_on - life.chance.randint(0, (sheet.scheduled_on - START).days) * DAY
        value = some_percent(life.chance)
    elif life.tariff.currency == "BYN":
        raise NothingToDo
    else:
        code, rates_by_day, on = "USD", life.tariff.exchange_rates, life.tariff.value_day(sheet)
        value = rates_by_day[on] + life.pick([Decimal("0.09"), Decimal("-0.1234")])
    rates_by_day[on] = value
    books.correct_rate()
    if life.chance.random() < 0.15 and not life.has_index:
        life.do(rates.correct_rate, code=code, day=on, value=None, ground=REASON)
    life.do(rates.correct_rate, code=code, day=on, value=value, ground=REASON)


def close_overpayment(life):
    difference = life.pick(Difference.objects.filter(state="open"))
    closing = {"difference_ids": [difference.pk], "state": "recovered", "ground": REASON}
    life.do(overpayments.close_overpayments, payout=difference.payout, **closing)
    life.books.has_settled_differences = True


def _amend(life, changes):
    changes = schedule_terms(life.formula) | changes
    text = tomli_w.dumps(terms(**life.terms | changes))
    life.note(f"amend_terms({changes.get('payment') or life.model.periods[-1]})")
    amend_terms(life.actor, issue=life.issue, text=text, source="", day=life.today, ground=REASON)
    life.terms |= changes


def narrow_currencies(life):
    if len(life.tariff.currencies) == 1 or life.books.has_news:
        raise NothingToDo
    life.tariff.currencies = ["BYN"]
    life.books.review()
    _amend(life, {"payment": life.terms["payment"] | {"currencies": ["BYN"]}})


def restructure(life):
    """An issue in default gets one more period, or a longer last one."""
    books, rows, end = life.books, life.model.periods, life.today + life.chance.randint(5, 8) * DAY
    sheet = books.sheets.get(len(rows))
    if not sheet or life.today < books.payment_day(sheet) or life.done["restructure"]:
        raise NothingToDo
    if not books.select(sheet=sheet, state=UNSENT, side="principal"):
        raise NothingToDo
    if life.formula.late:
        raise Unclear  # the model cannot fix a penalty on income that is not yet known
    keeps_coupon, old = life.chance.random() < 0.5, rows[-1]
    books.reschedule(len(rows), keeps_coupon=keeps_coupon)
    first = rows[-1].end + DAY if keeps_coupon else rows.pop().first
    rows.append(Period(first, end, life.model.working_days_before(end, 2)))
    if not keeps_coupon:
        life.formula.lengthen(old, rows[-1])
    elif life.kind == "announced":
        life.formula.own[rows[-1]] = Own(rate=some_percent(life.chance))
    _amend(life, {})
    life.days_after_maturity = 2
    sheet.was_approved = any(
        x.is_frozen for x in life.issue.payouts.all() if life.sheet_of(x) is sheet
    )
