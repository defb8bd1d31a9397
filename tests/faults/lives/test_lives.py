"""Whole lives of issues, drawn by seeds and compared with an independent model."""

import os

import pytest

from depository.core.refusals import Refusal
from depository.desk.verification import verify
from tests.faults.length import TIMES
from tests.faults.lives import (
    change_actions,
    checks,
    event_actions,
    income_actions,
    ledger_actions,
    money_actions,
    money_checks,
    winding_up,
)
from tests.faults.lives.life import CROSSINGS_EVERY, Life
from tests.faults.lives.other_income import PLAIN_SEEDS

# An undoing nearly always succeeds, so it is drawn seldom.
EVENTS = [
    {
        event_actions.apply_to_sell: 2,
        event_actions.accept: 1,
        event_actions.agree_to_sell: 2,
        event_actions.withdraw_application: 0.2,
        event_actions.undo_buyback: 0.2,
    },
    {
        event_actions.offer: 2,
        event_actions.consent: 3,
        event_actions.follow_up_consent: 0.5,
        event_actions.convert: 3,
        event_actions.cancel_offer: 0.03,
    },
    {
        event_actions.redeem_early: 2,
        event_actions.refund: 0.15,
        event_actions.cancel_redemption: 0.2,
    },
]
ROUTINE = [
    {ledger_actions.trade: 3, ledger_actions.import_buyback: 0.5, ledger_actions.reverse: 1},
    {ledger_actions.inherit: 3, ledger_actions.inherit_redeemed: 1},
    {ledger_actions.encumber: 2, ledger_actions.draw_on_encumbrance: 2},
    {ledger_actions.change_depositary: 2, ledger_actions.disclose: 2},
    {ledger_actions.correct: 3},
]
QUIET_LEDGER = [
    {ledger_actions.trade: 0.3, event_actions.sell_today: 0.3},
    {ledger_actions.inherit: 0.8, ledger_actions.inherit_redeemed: 2},
    {ledger_actions.arrest_or_pledge: 0.8, ledger_actions.lift: 0.8},
    {event_actions.redeem_between_lists: 1},
    {change_actions.correct_rate: 1.5, change_actions.close_overpayment: 1},
    {change_actions.restructure: 0.7},
]
TROUBLES = [
    {money_actions.come_back: 1.5, money_actions.undo_return: 0.7},
    {money_actions.cancel_batch: 1, money_actions.cancel_payment: 1, money_actions.reopen: 0.3},
    {money_actions.send_part: 4},
    {money_actions.hold: 0.6, money_actions.lift_hold: 1, money_actions.redirect: 0.6},
    {
        change_actions.change_bank: 0.8,
        change_actions.change_identity: 0.4,
        change_actions.narrow_currencies: 0.1,
    },
    {change_actions.decree: 0.4},
]
PAYING = (money_actions.approve, money_actions.send, money_actions.confirm)


def main_events(life):
    return EVENTS[life.seed % len(EVENTS)]


def weights_for(life):
    """Each life leaves some themes out, so that the rest meet often."""
    chance = life.chance
    weights = dict.fromkeys(PAYING, chance.choice([1, 2, 4]))
    weights |= {money_actions.release: 1, money_actions.give_back: 0.3 + life.has_crossings}
    if life.books.depositary_pays:
        weights[money_actions.fund] = 3
    for theme in (*TROUBLES, *(EVENTS + ROUTINE if life.has_crossings else QUIET_LEDGER)):
        weights |= theme if chance.random() < 0.6 else {}
    if life.has_crossings:
        weights |= {action: 2 * weight for action, weight in main_events(life).items()}
        weights[money_actions.list_penalties] = 0.5
    elif life.kind:
        weights |= {income_actions.correct_value: 0.7, income_actions.restate: 0.5}
    return weights


def live(life):
    chance, weights = life.chance, weights_for(life)
    uptime, pace = chance.choice([1, 1, 0.8, 0.4]), chance.choice([3, 4, 6])
    if life.has_crossings and event_actions.apply_to_sell in main_events(life):
        life.attempt(event_actions.agree_to_sell_after_register)
    while life.today < life.days[-1]:
        life.hour = 9
        # Most mornings of a quiet life have nothing due, and asking takes time.
        if chance.random() < (uptime if life.has_crossings or life.books.has_news else 0.1):
            life.run_scheduler()
        life.hour = 11
        for _figure in list(life.formula.late):
            life.attempt(income_actions.enter_late_figure)
        # Until there is a list, only the ledger and the details can change.
        work(life, weights, 7 if life.has_crossings else pace if life.books.sheets else 1)
        life.close_day()
        if life.has_crossings:
            life.hour = 23
            if chance.random() < uptime:
                life.run_scheduler()
            work(life, weights, 2)
            checks.check_bonds(life)
            if life.today.weekday() == 4:
                checks.check_books(life)
        life.next_day()
    assert verify() == []
    winding_up.wind_up(life)
    checks.check_the_end(life)
    if life.has_crossings:
        checks.check_totals(life)
        assert len(life.done) > 3, "nearly everything was refused, so this life shows little"
    else:
        money_checks.check_all_is_paid(life)


def work(life, weights, count):
    count = count if life.model.is_worked(life.today) else count // 3
    for action in life.chance.choices(list(weights), list(weights.values()), k=count):
        if life.attempt(action):
            money_checks.check_unsent(life)


def seeds():
    if chosen := os.environ.get("DEPOSITORY_LIVES"):
        spans = [each.partition("-") for each in chosen.split(",")]
        return [n for first, _, last in spans for n in range(int(first), int(last or first) + 1)]
    quick = [1, 2, PLAIN_SEEDS + 1]
    crossings = [CROSSINGS_EVERY * count for count in range(1, 5 * TIMES + 1)]
    other_income = range(PLAIN_SEEDS + 1, PLAIN_SEEDS + 7 * TIMES + 1)
    rest = sorted({*range(1, 12 * TIMES), *crossings, *other_income} - set(quick))
    return [*quick, *(pytest.param(seed, marks=pytest.mark.long) for seed in rest)]


@pytest.mark.parametrize("seed", seeds())
def test_bonds_are_conserved_and_each_day_of_income_is_paid_once(db, seed, record_property):
    life = Life(seed)
    try:
        live(life)
    except (AssertionError, Refusal):
        life.diary += money_checks.lines_and_penalties()
        raise
    finally:
        print(*life.diary, sep="\n")  # pytest shows it with a failure
        record_property("happened", dict(life.done) | dict.fromkeys(life.traits, 1))
