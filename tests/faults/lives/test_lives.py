"""Whole lives of issues, drawn by seeds and compared with an independent model."""

import os

import pytest

from tests.faults.length import TIMES
from tests.faults.lives import checks, event_actions, ledger_actions, money_actions
from tests.faults.lives.life import Life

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
    {
        money_actions.come_back: 1,
        money_actions.cancel_batch: 0.5,
        money_actions.reopen: 0.5,
        money_actions.release: 2,
    },
]
PAYING = (money_actions.approve, money_actions.send, money_actions.confirm, money_actions.give_back)


def weights_for(life):
    """Each life dwells on one kind of event and leaves some themes out, so the rest meet often."""
    weights = dict.fromkeys(PAYING, life.chance.choice([0.5, 2, 4]))
    for theme in (*EVENTS, *ROUTINE):
        weights |= theme if life.chance.random() < 0.6 else {}
    main = EVENTS[life.seed % len(EVENTS)]
    return weights | {action: 2 * weight for action, weight in main.items()}


def live(life):
    chance, weights = life.chance, weights_for(life)
    uptime, pace = chance.choice([1, 1, 0.8, 0.4]), chance.choice([6, 12])
    for today in life.days:
        life.today = today
        # The day closes between the clerks' two spells of work.
        for life.hour, count in [(9, 0), (11, pace), (23, 2)]:
            if life.hour != 11 and chance.random() < uptime:
                life.run_scheduler()
            count = count if life.today.weekday() < 5 else count // 3
            for action in chance.choices(list(weights), list(weights.values()), k=count):
                life.attempt(action)
        checks.check_bonds(life)
        if life.today.weekday() == 4:
            checks.check_books(life)
    money_actions.wind_up(life)
    checks.check_the_end(life)
    assert len(life.done) > 3, "nearly everything was refused, so this life shows little"


def seeds():
    first, _, last = os.environ.get("DEPOSITORY_LIVES", f"1-{9 * TIMES}").partition("-")
    wanted = range(int(first), int(last or first) + 1)
    quick, rest = wanted[:2], wanted[2:]
    return [*quick, *(pytest.param(seed, marks=pytest.mark.long) for seed in rest)]


@pytest.mark.parametrize("seed", seeds())
def test_bonds_are_conserved_and_each_day_of_income_is_paid_once(db, seed):
    life = Life(seed)
    try:
        live(life)
    finally:
        print(*life.diary, sep="\n")  # pytest shows it with a failure
