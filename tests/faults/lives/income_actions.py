"""Figures that come late or are corrected, and the limit on a buyback."""

from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from depository.core.refusals import Refusal
from issues.rates import record_rates
from payments.corrections import rates
from payments.corrections.announcements import announce_income
from payments.models import Application
from tests.faults.lives import checks
from tests.faults.lives.debts import UNSENT, Unclear
from tests.faults.lives.life import REASON, START, NothingToDo
from tests.faults.lives.other_income import some_amount, some_percent, some_value


def enter_late_figure(life):
    """The model does not follow the penalty on income that comes after its nominal has gone."""
    key = life.pick([key for key, day in life.formula.late.items() if day <= life.today])
    if redemption := _enter(life, key):
        if any(each.state != UNSENT for each in life.books.select(sheet=redemption)):
            raise Unclear
        life.books.correct_rate()
        life.books.learn_last_income(redemption)


def enter_all_figures(life):
    """At the winding up, when all that could be paid without them has been."""
    for key in list(life.formula.late):
        if redemption := _enter(life, key):
            life.books.learn_last_income(redemption)
    life.traits += ["later_income"] * life.issue.payouts.filter(kind="later_income").exists()


def _enter(life, key):
    """Returns the model's redemption list, if this is the figure that it lacked."""
    formula, periods = life.formula, life.model.periods
    was_known = formula.is_known(periods[-1])
    del formula.late[key]
    life.books.has_news = True
    if isinstance(key, date):
        life.do(record_rates, formula.indexation.series, {key: formula.indexation.values[key]})
    else:
        _announce(life, key)
    if was_known or not formula.is_known(periods[-1]):
        return None
    for each in life.books.funds.transfers:
        each.is_corrected = True
    return life.books.sheets.get(len(periods))


def _announce(life, period):
    own, number = life.formula.own[period], life.model.periods.index(period) + 1
    figures = {"rate": own.rate if life.kind == "announced" else None, "amount": own.amount}
    life.do(announce_income, issue=life.issue, period=number, ground=REASON, **figures)


def correct_value(life):
    """The indexation value that a list took, or the base."""
    indexation, sheet = life.formula.indexation, life.pick(life.books.sheets.values())
    day = life.pick([life.tariff.value_day(sheet)] * 3 + [START])
    if not indexation or day in life.formula.late:
        raise NothingToDo
    value = indexation.values[day] = some_value(life.chance)
    life.books.correct_rate()
    life.do(rates.correct_rate, code=indexation.series, day=day, value=value, ground=REASON)


def restate(life):
    """The issuer corrects a rate that it announced, or states a period's amount."""
    formula, period = life.formula, life.pick(life.model.periods)
    if formula.first_price or not formula.is_known(period) or not life.books.sheets:
        raise NothingToDo
    own = formula.own_of(period)._replace(amount=some_amount(life.chance))
    if life.kind == "announced" and not formula.late and life.chance.random() < 0.7:
        own = own._replace(rate=some_percent(life.chance), amount=None)
    formula.own[period] = own
    life.books.correct_rate()
    _announce(life, period)


@contextmanager
def checking_the_limit(life, number, on, quantity, application=None):
    """An application is refused as over the limit if it is over it, and never gets through so."""
    share = life.terms["buyback"].get("max_share")
    if not share:
        yield
        return
    checks.note_exits(life)
    others = Application.objects.filter(account__number=number, buyback__date=on)
    others = others.exclude(pk=application and application.pk)
    sold = sum(each.quantity for each in others.filter(state__in=Application.SOLD))
    offered = sum(each.quantity for each in others.filter(state__in=Application.OPEN))
    held = life.model.holdings(date.max).get(number, 0) + sold
    is_over = sold + offered + quantity > held * Decimal(share) // 100
    try:
        yield
    except Refusal as refusal:
        if any(each.code == "over_buyback_limit" for each in refusal.problems):
            assert is_over
            life.traits.append("over_buyback_limit")
        raise
    assert not is_over
