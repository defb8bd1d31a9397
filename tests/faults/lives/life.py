"""One made-up issue from placement to closure, with its terms and its events drawn by a seed."""

import pickle
import random
from collections import Counter
from datetime import date
from decimal import Decimal

from django.db import transaction

from depository.core.refusals import Refusal
from depository.desk.due import due_steps, service
from holders.accounts import find_account
from issues.rates import record_rates
from payments.entitlements.tax_rules import add_tax_rule
from tests.builders import at, day, made_up_iban, new_account, new_issue, place
from tests.faults.lives import other_income
from tests.faults.lives.cashbook import Cashbook
from tests.faults.lives.debts import Unclear
from tests.faults.lives.model import CORRESPONDENT, DAY, KIN, SINGLES, Model, Move, Period
from tests.faults.lives.tariff import Holder, Tariff, TaxRule
from tests.payments.buybacks.steps import DETAILS
from tests.payments.conversion.steps import later_issue
from tests.payments.steps import depositary_pays

START = day("2024-01-15")
HORIZON = START + 75 * DAY  # rates are on file through this day
HOLDERS = (*SINGLES, *KIN)
REASON = "Письмо"
CROSSINGS_EVERY = 20  # such a life takes several times as long
OTHER_CROSSINGS_EVERY = 5  # with other kinds of income, where events have most to get wrong


def _schedule(chance, lengths, leads):
    """Short periods, so that many days fall between a record date and a payment."""
    rows, end = [], START
    for shortest, longest in lengths:
        first, end = end + DAY, end + chance.randint(shortest, longest) * DAY
        rows.append(Period(first, end, end - chance.choice(leads) * DAY))
    return rows


class Life:
    """In a life of crossings, all kinds of event meet, and the model follows the totals.

    In any other, the ledger is quieter, and the model also follows each payment.
    """

    def __init__(self, seed):
        self.seed, self.kind = seed, other_income.kind_of(seed)
        self.has_crossings = seed % (OTHER_CROSSINGS_EVERY if self.kind else CROSSINGS_EVERY) == 0
        self.chance = chance = random.Random(seed)
        self.diary, self.today, self.hour = [], START, 11
        self.entries = {}  # the model's moves, by the id of their journal entry
        self.done = Counter()  # the actions that went through
        self.has_settled_early = False  # a rate's difference was settled before the winding up
        self.traits = []  # what the terms and the setting have that a plain issue has not
        self.named_ibans = {number: set() for number in HOLDERS}
        if self.has_crossings:
            rows = _schedule(chance, [(11, 14)] * chance.choice([1, 2, 2]), [1, 2, 4, 5, 6])
        else:
            rows = _schedule(chance, [(5, 9), (7, 9)][: chance.choice([1, 1, 2])], [1, 3, 4])
        rows = rows[:1] if self.kind == "discount" else rows
        self.days_after_maturity = 4 if self.has_crossings else chance.randint(3, 7)
        currencies = chance.choice([["BYN"], ["BYN"], ["USD", "BYN"], ["USD", "BYN"], ["USD"]])
        model = Model(rows, {START: Decimal(chance.choice([12, 36]))})
        tariff = Tariff(model, currencies[0], currencies, Decimal(chance.choice(["0.1", "1", "1"])))
        self.books = Cashbook(tariff, START, depositary_pays=chance.random() < 0.4)
        self.terms = other_income.schedule_terms(self.formula)
        self.terms |= self._money_terms() | self._event_terms()
        if self.kind:
            other_income.draw(self, HORIZON)
        self.diary.append(str({k: v for k, v in self.terms.items() if k != "schedule"}))
        self.diary += [f"period to {each.end}, record {model.record_date(each)}" for each in rows]
        self._open_accounts()
        self._place()
        self._enter_tax_rules()
        if self.books.depositary_pays:
            depositary_pays(self.issue)
            self.traits.append("depositary_pays")
        self.diary += [str(self.traits), str(tariff.tax_rules)]

    def _money_terms(self):
        tariff, rate = self.tariff, self.model.rates[START]
        coupon = {"rate": str(rate)}
        self.has_index = tariff.currency == "BYN" and not (self.has_crossings or self.kind)
        if self.has_index:
            coupon = {"type": "daily", "rate": None, "index": "refinancing", "spread": "0"}
            record_rates(at(), "refinancing", {START: rate}, known_until=HORIZON)
        elif tariff.currency != "BYN":
            for count in range((HORIZON - START).days):
                value = Decimal(self.chance.randint(31000, 33000)) / 10000
                tariff.exchange_rates[START + count * DAY] = value
            record_rates(at(), tariff.currency, tariff.exchange_rates)
            self.traits.append("foreign_currency")
        payment = {"currencies": list(tariff.currencies), "issuer_penalty": str(tariff.penalty)}
        return {"currency": tariff.currency, "coupon": coupon, "payment": payment}

    def _event_terms(self):
        chance = self.chance
        self.early_notice = chance.choice([1, 2, 4] if self.has_crossings else [1, 2])
        terms = {
            "placement": {"end": self.maturity - DAY},
            "record": {"on_day_off": "following"},
            "early_redemption": {
                "record_working_days_before": self.early_notice,
                "notice_working_days": 0,
            },
        }
        self.price_moves = self.has_crossings and chance.random() < 0.5
        if not self.has_crossings:
            return terms
        listed = [each.end for each in self.model.periods[:-1]] + chance.sample(self.days[3:-6], 3)
        self.buyback_dates = sorted(set(listed))
        return terms | {
            "buyback": {
                "dates": self.buyback_dates,
                "notice_working_days": 1,
                "deliver_working_days_before": chance.choice([0, 0, 1, 3]),
                "price_on_day_off": "current" if self.price_moves else "nominal",
            },
            "conversion": {"allowed": True, "contract_working_days": chance.choice([2, 30])},
        }

    def _open_accounts(self):
        own = self.tariff.currency
        for number in HOLDERS:
            currencies = self.chance.choice([[own], [own], ["BYN"], ["BYN", "USD"]])
            currencies = [] if number == "06" else currencies
            country = self.chance.choice(["BY", "BY", "PL"])
            account = new_account(number, currencies=currencies, country=country, **DETAILS)
            ibans = {code: made_up_iban(number, code) for code in currencies}
            self.tariff.holders[number] = Holder(account.holder.name, country, ibans)
            self.diary.append(f"{number} {country} {currencies}")
        if self.has_crossings:
            new_account(CORRESPONDENT, account_kind="correspondent", kind="company")

    def _place(self):
        first = HOLDERS if self.has_crossings else self.chance.sample(HOLDERS, 3)
        holdings = {number: self.chance.randint(3, 30) for number in first}
        self.issue = place(new_issue(**self.terms), holdings)
        self.new_issue = later_issue(currency=self.tariff.currency) if self.has_crossings else None
        for number, bonds in holdings.items():
            self.model.moves.append(Move(START, "", number, bonds))
            self.books.move("", number, bonds)
        self.diary.append(f"placed {holdings}")

    def _enter_tax_rules(self):
        chance = self.chance
        for whom, percent in chance.sample([("non_resident", 13), ("", 6), ("04", 9)], 2):
            if chance.random() < 0.5:
                rule = TaxRule(whom, chance.choice([START, START, *self.days[::4]]), percent)
                values = {"first_day": rule.first_day, "rate": Decimal(percent), "ground": REASON}
                if whom in HOLDERS:
                    values["holder"] = find_account(whom).holder
                else:
                    values["residence"] = whom
                add_tax_rule(at(START), **values)
                self.tariff.tax_rules.append(rule)
        self.traits += ["tax"] * bool(self.tariff.tax_rules)

    @property
    def tariff(self):
        return self.books.tariff

    @property
    def formula(self):
        return self.tariff.formula

    @property
    def model(self):
        return self.books.model

    @property
    def maturity(self):
        return self.model.periods[-1].end

    @property
    def days(self):
        length = (self.maturity - START).days + self.days_after_maturity
        return [START + count * DAY for count in range(length + 1)]

    def sheet_of(self, payout):
        """The model's own version of a list, if it follows that one."""
        is_superseded = payout.superseded_on and payout.kind == "redemption"
        kind = "superseded" if is_superseded else payout.kind
        return self.books.sheets.get(payout.period or (kind, payout.scheduled_on))

    def next_day(self):
        self.today += DAY
        self.books.open_day(self.today)

    def close_day(self):
        if not self.has_crossings:
            self.books.close_day()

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
        """Says whether it went through. It may be refused; any other error is a fault."""
        told, books = len(self.diary), pickle.dumps(self.books)
        try:
            with transaction.atomic():
                action(self)
        except (Refusal, NothingToDo, Unclear):
            del self.diary[told:]
            self.books = pickle.loads(books)
            return False
        self.done[action.__name__] += 1
        return True

    def run_scheduler(self):
        outcome, self.books.has_news = service(self.actor, self.issue), False
        if outcome.done:
            self.note(f"scheduler: {len(outcome.done)} steps")
        if self.formula.late:
            # A list waits for its figure, and with it whatever must come after that list.
            assert {each.code for each in outcome.problems} <= {"rate_missing"}
            self.books.has_news = self.tariff.has_waiting_list(self.books.sheets.values())
            return
        assert outcome.problems == []
        # One step can bring another due, as the next beat would find.
        if outcome.done and due_steps(self.actor, self.issue):
            assert service(self.actor, self.issue).problems == []
            assert due_steps(self.actor, self.issue) == []

    def pick(self, records):
        options = list(records.order_by("id") if hasattr(records, "order_by") else records)
        if not options:
            raise NothingToDo
        return self.chance.choice(options)

    def recently(self):
        if not self.has_crossings:
            return self.today
        return max(START, self.today - self.chance.choice([0, 0, 0, 0, 1, 2, 4]) * DAY)

    def soon(self):
        """Often a day on which the rules change: around a record date or a period's end."""
        edges = [
            edge + shift * DAY
            for each in self.model.periods
            for edge in (self.model.record_date(each), each.end)
            for shift in (-1, 0, 0, 1)
        ]
        near = [self.today + count * DAY for count in range(8)]
        return self.chance.choice(near + [edge for edge in edges if edge >= self.today][:8])

    def holder_with(self, section="free"):
        balances = self.issue.balances.filter(section=section, quantity__gt=0)
        own = balances.filter(account__number__in=HOLDERS).values_list("account__number", flat=True)
        return self.pick(own)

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
