"""One made-up issue from placement to closure, with its terms and its events drawn by a seed."""

import random
from collections import Counter
from datetime import date

from django.db import transaction

from depository.core.refusals import Refusal
from depository.desk.due import due_steps, service
from tests.builders import at, day, new_account, new_issue, periods, place
from tests.faults.lives.model import (
    CORRESPONDENT,
    DAY,
    KIN,
    SINGLES,
    Model,
    Move,
    Period,
    following,
)
from tests.payments.buybacks.steps import DETAILS
from tests.payments.conversion.steps import later_issue

START = day("2024-01-15")
HOLDERS = (*SINGLES, *KIN)


def _schedule(chance):
    """Short periods, so that many days fall between a record date and a payment."""
    rows, end = [], START
    for _number in range(chance.choice([1, 2, 2, 3])):
        first, end = end + DAY, end + chance.randint(11, 14) * DAY
        rows.append(Period(first, end, end - chance.choice([1, 2, 4, 5, 6]) * DAY))
    return rows


class Life:
    def __init__(self, seed):
        self.seed = seed
        self.chance = chance = random.Random(seed)
        self.diary, self.today, self.hour = [], START, 11
        self.entries = {}  # the model's moves, by the id of their journal entry
        self.done = Counter()  # the actions that went through
        printed = _schedule(chance)
        self.model = Model([each._replace(record=following(each.record)) for each in printed])
        self.maturity = printed[-1].end
        self.days = [START + count * DAY for count in range((self.maturity - START).days + 5)]
        listed = [each.end for each in printed[:-1]] + chance.sample(self.days[3:-6], 3)
        self.buyback_dates = sorted(set(listed))
        self.price_moves = chance.random() < 0.5
        terms = {
            "maturity": self.maturity,
            "placement": {"end": self.maturity - DAY},
            "record": {"on_day_off": "following"},
            "schedule": {
                "periods": periods(str(START), *((str(p.end), str(p.record)) for p in printed))
            },
            "buyback": {
                "dates": self.buyback_dates,
                "notice_working_days": 1,
                "deliver_working_days_before": chance.choice([0, 0, 1, 3]),
                "price_on_day_off": "current" if self.price_moves else "nominal",
            },
            "early_redemption": {
                "record_working_days_before": chance.choice([1, 2, 4]),
                "notice_working_days": 0,
            },
            "conversion": {"allowed": True, "contract_working_days": chance.choice([2, 30])},
        }
        self.diary.append(f"{terms['buyback']} {terms['early_redemption']} {terms['conversion']}")
        self.diary += [f"period to {each.end}, record {each.record}" for each in self.model.periods]
        for number in HOLDERS:
            new_account(number, currencies=[] if number == "06" else ["BYN"], **DETAILS)
        new_account(CORRESPONDENT, account_kind="correspondent", kind="company")
        holdings = {number: chance.randint(3, 30) for number in HOLDERS}
        self.issue, self.new_issue = place(new_issue(**terms), holdings), later_issue()
        self.model.moves += [Move(START, "", *holding) for holding in holdings.items()]
        self.diary.append(f"placed {holdings}")

    @property
    def actor(self):
        return at(f"{self.today} {self.hour:02}:00")

    def note(self, text):
        self.diary.append(f"{self.today:%a %m-%d} {self.hour:02}h {text}")

    def do(self, operation, *arguments, **named):
        """Carries an operation out. A refusal ends the action that asked for it."""
        name = getattr(operation, "kind", None) or operation.__name__
        told = [_brief(each) for each in arguments]
        told += [f"{key}={_brief(each)}" for key, each in named.items() if key != "issue"]
        self.note(f"{name}({', '.join(told)})")
        return operation(self.actor, *arguments, **named)

    def attempt(self, action):
        """It may be refused; any other error is a fault."""
        told = len(self.diary)
        try:
            with transaction.atomic():
                action(self)
        except (Refusal, NothingToDo):
            del self.diary[told:]
        else:
            self.done[action.__name__] += 1

    def run_scheduler(self):
        outcome = service(self.actor, self.issue)
        if outcome.done:
            self.note(f"scheduler: {len(outcome.done)} steps")
        assert outcome.problems == []
        # One step can bring another due, as the next beat would find.
        if outcome.done:
            assert service(self.actor, self.issue).problems == []
            assert due_steps(self.actor, self.issue) == []

    def pick(self, records):
        options = list(records.order_by("id") if hasattr(records, "order_by") else records)
        if not options:
            raise NothingToDo
        return self.chance.choice(options)

    def recently(self):
        return max(START, self.today - self.chance.choice([0, 0, 0, 0, 1, 2, 4]) * DAY)

    def soon(self):
        """Often a day on which the rules change: around a record date or a period's end."""
        edges = [
            edge + shift * DAY
            for each in self.model.periods
            for edge in (each.record, each.end)
            for shift in (-1, 0, 0, 1)
        ]
        near = [self.today + count * DAY for count in range(8)]
        return self.chance.choice(near + [edge for edge in edges if edge >= self.today][:8])

    def some_of(self, number, section="free"):
        """Now and then all of them, which leaves the other procedures nothing to spare."""
        held = self.issue.balances.filter(account__number=number, section=section).first()
        most = max(held.quantity if held else 0, 1)
        some = self.chance.randint(1, most)
        return self.chance.choice([most, some, some, (some + 2) // 3, (some + 2) // 3])


class NothingToDo(Exception):
    pass


def _brief(value):
    if isinstance(value, date):
        return f"{value:%m-%d}"
    if hasattr(value, "pk"):
        is_account = type(value).__name__ == "Account"
        return value.number if is_account else f"{type(value).__name__}#{value.pk}"
    if isinstance(value, dict):
        return "{" + ", ".join(map(_brief, value.values())) + "}"
    return str(value)
