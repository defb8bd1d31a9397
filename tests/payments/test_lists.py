from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from depository.core.models import Office
from depository.desk.due import service
from depository.desk.verification import verify
from holders.accounts import open_account
from holders.bank_accounts import set_bank_account
from holders.ledger.posting import post
from holders.ledger.routes import Movement
from holders.models import Account, Holder, Register
from issues.rates import record_rates
from payments.entitlements.scheduled import compute_payout
from tests.builders import (
    at,
    day,
    made_up_iban,
    move,
    new_account,
    new_issue,
    periods,
    place,
    refused,
)
from tests.payments.steps import DOLLAR_ISSUE, lines

pytestmark = pytest.mark.django_db

DAILY = {"type": "daily", "rate": None, "index": "refinancing", "spread": "2"}


def test_income_is_rounded_per_bond_and_redemption_adds_the_nominal():
    issue = place(new_issue(), {"01": 700})
    names = ("principal", "income", "pay_amount")
    # 29.8360… a bond: rounding the line instead would give 20,885.25.
    assert lines(compute_payout(at(), issue, 1), *names) == [("0.00", "20888.00", "20888.00")]
    assert lines(compute_payout(at(), issue, 4), *names) == [("700000.00", "21126.00", "721126.00")]


def test_a_line_waits_for_its_exchange_rate_and_completes_by_itself():
    issue = new_issue(**DOLLAR_ISSUE)
    new_account("01", currencies=["BYN", "USD"])
    new_account("02", currencies=["BYN"])
    new_account("03", currencies=["EUR"])
    place(issue, {"01": 7, "02": 7, "03": 7})
    record_rates(at(), "USD", {day("2024-04-14"): Decimal("3.1")})
    payout, names = (
        compute_payout(at("2024-04-10"), issue, 1),
        ("status", "pay_currency", "pay_amount"),
    )
    assert lines(payout, *names) == [
        ("ready", "USD", "20.86"),
        ("waiting_rate", "BYN", None),
        ("held", "", None),
    ]

    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.2718")})
    service(at("2024-04-12"), issue)
    # 2.98 × 3.2718 = 9.749964, which is 9.75 a bond.
    assert lines(payout, *names)[1] == ("ready", "BYN", "68.25")
    assert verify() == []


def test_a_provisional_coupon_is_recomputed_when_the_index_is_confirmed():
    issue = place(new_issue(coupon=DAILY), {"01": 1})
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2024-04-10"))
    payout = compute_payout(at("2024-04-10"), issue, 1)
    assert (payout.provisional, payout.income_per_bond) == (True, Decimal("29.84"))

    record_rates(at(), "refinancing", {day("2024-04-12"): Decimal(19)}, day("2024-04-15"))
    service(at("2024-04-15"), issue)
    payout.refresh_from_db()
    # 87 days at 12% and 4 at 21%, over 366.
    assert (payout.provisional, lines(payout, "income")) == (False, [("30.82",)])


def test_a_missing_index_is_refused_and_leaves_no_register():
    issue = place(new_issue(coupon=DAILY), {"01": 1})
    with refused("rate_missing"):
        compute_payout(at(), issue, 1)
    assert not Register.objects.exists()


@pytest.mark.parametrize(
    ("end", "number", "status"),
    [
        ("2017-06-30", "3012000000015", "ready"),
        ("2017-07-03", "3012000000015", "held"),  # a holiday, so it is paid on the 4th
        ("2017-07-03", "by41 врsв 3012 5194 5694 5175 5382", "ready"),
        ("2017-07-03", "BY41BPSB30125194569451755383", "held"),
        ("2017-07-03", "LT121000011101001000", "held"),
    ],
)
def test_which_bank_accounts_are_usable(end, number, status):
    issue = new_issue(
        decided_on=day("2017-01-10"),
        maturity=day(end),
        placement={"start": day("2017-02-01"), "end": day("2017-03-01")},
        schedule={"periods": periods("2017-02-01", (end, "2017-06-27"))},
    )
    set_bank_account(at(), account=new_account("01"), currency="BYN", iban=number, bic="")
    place(issue, {"01": 1}, on="2017-02-01")
    assert lines(compute_payout(at(), issue, 1), "status") == [(status,)]


def test_a_second_depo_account_is_paid_by_its_own_bank_details_or_else_the_holders():
    holder = new_account("01").holder
    open_account(at(), holder, "02")
    third = open_account(at(), holder, "03")
    set_bank_account(at(), account=third, currency="BYN", iban=made_up_iban("03"), bic="")
    payout = compute_payout(at(), place(new_issue(), {"02": 1, "03": 1}), 1)
    assert lines(payout, "iban") == [(made_up_iban("01"),), (made_up_iban("03"),)]


def test_money_on_arrested_bonds_and_the_nominal_of_pledged_ones_is_held():
    issue = place(new_issue(), {"01": 10})
    move(issue, "arrest", "2024-02-01", 2, "01")
    move(issue, "pledge", "2024-02-01", 3, "01")
    names = ("status", "hold", "principal", "income")
    assert lines(compute_payout(at(), issue, 1), *names) == [
        ("ready", "", "0.00", "238.72"),
        ("held", "arrest", "0.00", "59.68"),
    ]
    assert lines(compute_payout(at(), issue, 4), *names) == [
        ("ready", "", "5000.00", "241.44"),
        ("held", "arrest", "2000.00", "60.36"),
        ("held", "pledge", "3000.00", "0.00"),
    ]


def test_an_heir_takes_over_the_claim_to_redemption_but_not_to_a_coupon():
    issue = place(new_issue(), {"01": 10})
    new_account("02")
    coupon = compute_payout(at("2024-10-10"), issue, 3)
    move(issue, "inheritance", "2024-10-11", 1, "01", "02")
    redemption = compute_payout(at("2025-01-10"), issue, 4)
    new_account("03")
    move(issue, "inheritance", "2025-01-13", 4, "01", "03")
    assert lines(coupon, "number", "quantity") == [("01", 10)]
    assert lines(redemption, "number", "pay_amount", "iban") == [
        ("01", "5150.90", made_up_iban("01")),
        ("02", "1030.18", made_up_iban("02")),
        ("03", "4120.72", made_up_iban("03")),
    ]
    assert verify() == []


@pytest.mark.long
def test_queries_do_not_grow_with_the_number_of_holders():
    holders = Holder.objects.bulk_create(
        Holder(name=f"В {n}", kind="individual") for n in range(10_000)
    )
    Account.objects.bulk_create(
        Account(number=str(n), holder=holder, opened_on=day("2024-01-01"))
        for n, holder in enumerate(holders)
    )
    Office.get()
    counts = []
    for size in (10, 10_000):
        issue = new_issue(code=f"SIZE-{size}", quantity=size)
        post(
            at(),
            [
                Movement(issue, "placement", day("2024-01-15"), 1, f"{size}/{n}", "", str(n))
                for n in range(size)
            ],
        )
        with CaptureQueriesContext(connection) as queries:
            payout = compute_payout(at(), issue, 1)
        assert payout.register.holders == payout.lines.count() == size
        counts.append(len(queries))
    assert counts[0] == counts[1]
