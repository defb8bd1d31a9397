"""Whatever is done to a list, in whatever order, each kopeck due is in exactly one place."""

import random
from collections import Counter
from contextlib import suppress
from decimal import Decimal

import pytest
from django.db import transaction

from depository.core.refusals import Refusal
from depository.desk.verification import verify
from holders.ledger.posting import post
from holders.ledger.routes import Movement
from holders.registers import replace_register
from issues.rates import record_rates
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule
from payments.models import Payment
from payments.settlement.approving import approve_payout, reopen
from payments.settlement.confirming import confirm, record_return
from payments.settlement.funding import funding_of
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import at, day, move, new_account, new_issue, place
from tests.payments.steps import DOLLAR_ISSUE, depositary_pays, fund, release

pytestmark = [pytest.mark.django_db, pytest.mark.long]

COUPON = {"USD": Decimal("2.98"), "BYN": Decimal("9.75")}
BANKS = {"01": ["USD"], "02": ["BYN"], "03": [], "04": ["BYN", "USD"], "05": ["EUR"]}


class Office:
    def __init__(self, chance):
        self.chance, self.holdings = (
            chance,
            Counter({number: chance.randint(3, 40) for number in BANKS}),
        )
        for number, currencies in BANKS.items():
            new_account(
                number, currencies=currencies, kind=chance.choice(["individual", "company"])
            )
        record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.2718")})
        add_tax_rule(
            at(),
            holder_kind="individual",
            rate=Decimal(13),
            first_day=day("2024-01-01"),
            ground="Ст. 1",
        )
        self.issue = place(new_issue(**DOLLAR_ISSUE), self.holdings)
        move(self.issue, "arrest", "2024-02-01", 2, "02")
        depositary_pays(self.issue)
        self.payout = compute_payout(at(), self.issue, 1)

    def pick(self, records):
        return self.chance.choice(list(records.order_by("id")) or [None])

    def approve(self):
        approve_payout(at(), payout=self.payout)

    def reopen(self):
        reopen(at(), self.payout, "Проверка")

    def send(self):
        if self.chance.random() < 0.8:
            fund(self.payout)
        send(at(), self.payout, self.chance.choice([[], ["USD"], ["BYN"]]))

    def confirm(self):
        if payment := self.pick(Payment.objects.all()):
            confirm(at(), payment.dispatch, [payment.pk], day("2024-04-15"), "п/п")

    def cancel(self):
        if dispatch := self.pick(self.payout.dispatches):
            cancel_dispatch(at(), dispatch=dispatch, reason="Не принят")

    def come_back(self):
        if payment := self.pick(Payment.objects.all()):
            record_return(at(), payment, day("2024-04-17"), "Счёт закрыт")

    def release(self):
        if line := self.pick(self.payout.lines):
            release(line, currency=self.chance.choice(list(COUPON)))

    def correct(self):
        (source, target), quantity = self.chance.sample(list(BANKS), 2), self.chance.randint(1, 6)
        reference = f"late/{self.chance.random()}"
        post(
            at(),
            [Movement(self.issue, "sale", day("2024-03-01"), quantity, reference, source, target)],
            behind_seal=True,
        )
        replace_register(at(), self.payout.register)
        self.holdings.update({source: -quantity, target: quantity})

    def check(self):
        self.payout.refresh_from_db()
        lines = list(self.payout.lines.exclude(status="cancelled"))
        overpaid = Counter(
            dict(self.payout.overpayments.values_list("account__number", "quantity"))
        )
        listed, due, placed = Counter(), Counter(), Counter()
        for line in lines:
            currency = line.pay_currency or "USD"
            listed[line.number] += line.quantity
            due[currency] += COUPON[currency] * line.quantity
            placed[currency] += line.tax or 0
            placed[currency] += {"held": line.income, "ready": line.pay_amount}.get(line.status, 0)
        # What is paid or in transit is counted from the payments, not from the lines.
        gone = Counter()
        for payment in Payment.objects.filter(state__in=["sent", "paid"]):
            placed[payment.currency] += payment.amount
            gone[payment.line.number] += payment.line.quantity
        assert listed == self.holdings + overpaid
        assert placed == due
        assert overpaid == gone - self.holdings
        assert all(each.remainder >= 0 for each in funding_of(self.payout).values())


@pytest.mark.parametrize("seed", range(8))
def test_what_is_due_is_paid_or_in_transit_or_held_or_unsent_or_tax(seed):
    office = Office(random.Random(seed))
    weights = {
        "approve": 5,
        "send": 5,
        "confirm": 4,
        "come_back": 3,
        "release": 6,
        "correct": 2,
        "cancel": 1,
        "reopen": 1,
    }
    for step in office.chance.choices(list(weights), list(weights.values()), k=60):
        with suppress(Refusal), transaction.atomic():
            getattr(office, step)()
        office.check()
    assert Payment.objects.exists()
    assert verify() == []
