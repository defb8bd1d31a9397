from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from depository.core import approvals
from depository.core.models import Approval
from depository.desk.verification import verify
from holders.bank_accounts import set_bank_account
from holders.models import Account
from issues.rates import record_rates
from payments.entitlements.explaining import explain
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule, end_tax_rule
from payments.models import Payment, Penalty
from payments.settlement import penalties
from payments.settlement.approving import approve_payout, reopen
from payments.settlement.confirming import confirm, mark_paid, record_return
from payments.settlement.funding import funding_of, record_receipt
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import at, day, made_up_iban, move, new_account, new_issue, place, refused
from tests.payments.steps import DOLLAR_ISSUE, approved, depositary_pays, fund, lines, pay, release

pytestmark = pytest.mark.django_db

DAILY = {"type": "daily", "rate": None, "index": "refinancing", "spread": "2"}


@pytest.fixture
def issue():
    """01 can be paid; 02 has no bank account."""
    new_account("02", currencies=[])
    yield place(new_issue(payment={"issuer_penalty": "0.1"}), {"01": 100, "02": 10})
    assert verify() == []


def test_a_list_goes_from_computed_to_paid(issue):
    payout = compute_payout(at(), issue, 1)
    with refused("not_approved"):
        send(at(), payout)
    assert approve_payout(at(), payout=payout).state == "approved"
    dispatch = send(at("2024-04-15"), payout)
    assert (payout.state, lines(payout, "status")) == ("sent", [("sent",), ("held",)])
    with refused("nothing_to_send"):
        send(at(), payout)
    with refused("future_date"):
        confirm(at("2024-04-15"), dispatch, None, day("2024-04-16"), "п/п 1")
    mark_paid(at(), dispatch=dispatch, payment=None, day=day("2024-04-15"), document="п/п 1")
    assert (payout.state, lines(payout, "status")) == ("paid", [("paid",), ("held",)])
    assert not Penalty.objects.exists()


def test_the_database_allows_a_line_one_live_payment(issue):
    payment = pay(approved(issue)).payments.get()
    payment.pk, payment.reference, payment.state = None, "OTHER", "sent"
    with pytest.raises(IntegrityError), transaction.atomic():
        payment.save()


def test_a_provisional_or_waiting_list_cannot_be_approved():
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2024-04-10"))
    with refused("provisional"):
        approved(place(new_issue(coupon=DAILY), {"01": 1}))
    with refused("rate_missing"):
        approved(place(new_issue(code="TEST-2", **DOLLAR_ISSUE), {"01": 1}))


def test_an_approval_lapses_if_the_figures_change(issue, clerk, controller):
    payout = compute_payout(at(), issue, 1)
    request = approve_payout.submit(at(user=clerk), payout=payout)
    with refused("own_request"):
        approvals.approve(at(user=clerk), request)
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Статья 1")
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)
    payout.refresh_from_db()
    assert (payout.state, Approval.objects.get(pk=request.pk).state) == ("computed", "lapsed")


def test_a_rule_is_approved_whatever_order_the_database_keeps_its_arguments_in(clerk, controller):
    values = {
        "rate": Decimal(13),
        "holder_kind": "company",
        "first_day": day("2024-01-01"),
        "ground": "Ст. 1",
    }
    request = add_tax_rule.submit(at(user=clerk), **values)
    Approval.objects.update(arguments=dict(reversed(request.arguments.items())))
    assert approvals.approve(at(user=controller), request).state == "approved"


def test_a_rate_that_an_approved_list_used_stands_until_the_approval_is_taken_back():
    record_rates(at(), "USD", {day("2024-04-15"): Decimal(3)})
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2024-05-01"))
    payout = approved(place(new_issue(coupon=DAILY, **DOLLAR_ISSUE), {"01": 1}))
    for code, on in [("USD", "2024-04-15"), ("refinancing", "2024-03-01")]:
        with refused("already_approved"):
            record_rates(at(), code, {day(on): Decimal(4)})
    record_rates(at(), "refinancing", {day("2024-04-16"): Decimal(4)})
    reopen(at(), payout, "Ошибка в курсе")
    record_rates(at(), "USD", {day("2024-04-15"): Decimal(4)})
    assert lines(approve_payout(at(), payout=payout), "pay_amount") == [("11.92",)]
    pay(payout)
    with refused("already_paid"):
        reopen(at(), payout, "Поздно")


def test_no_more_is_sent_than_was_funded(issue):
    depositary_pays(issue)
    payout = approved(issue)

    def receive(amount, document):
        record_receipt(
            at(),
            payout=payout,
            day=day("2024-04-12"),
            currency="BYN",
            amount=Decimal(amount),
            document=document,
        )

    receive("2983.99", "1")
    with refused("duplicate_row"):
        receive("2983.99", "1")
    with refused("not_funded"):
        send(at(), payout)
    receive("16.01", "2")
    pay(payout)
    assert funding_of(payout)["BYN"].remainder == Decimal("16.00")
    with refused("not_funded"):
        receive("-16.01", "3")
    receive("-16.00", "3")
    release(payout.lines.get(number="02"))
    assert funding_of(payout)["BYN"].shortfall == Decimal("298.40")


def test_a_cancelled_batch_frees_its_lines_for_another(issue):
    payout = approved(issue)
    first = cancel_dispatch(at(), dispatch=send(at(), payout), reason="Банк не принял файл")
    assert confirm(at(), first, None, day("2024-04-15"), "п/п 1") == 0
    pay(payout)
    assert list(Payment.objects.order_by("id").values_list("state", flat=True)) == [
        "cancelled",
        "paid",
    ]


def test_a_returned_payment_is_held_and_then_paid_again(issue):
    payout = approved(issue)
    payment = pay(payout).payments.get()
    line = record_return(at(), payment, day("2024-04-17"), "Счёт закрыт").line
    assert lines(payout, "status", "hold", "pay_amount")[0] == ("held", "returned", None)
    with refused("not_sent"):
        record_return(at(), payment, day("2024-04-17"), "Ещё раз")
    release(line, on="2024-06-07")
    with refused("not_held"):
        release(line)
    again = pay(payout, "2024-06-10").payments.get()
    assert (again.amount, again.iban, again.due_on) == (
        Decimal("2984.00"),
        made_up_iban("999"),
        day("2024-06-10"),
    )
    assert not Penalty.objects.exists()


def test_held_money_is_released_after_the_bonds_are_sold_and_abroad_only_by_decision(issue):
    line = compute_payout(at(), issue, 1).lines.get(number="02")
    with refused("not_held"):
        release(line)
    approved(issue)
    move(issue, "sale", "2024-05-02", 10, "02", "01")
    for bank in (
        {"iban": "LT121000011101001000"},
        {"iban": "BY00", "abroad": True},
        {"currency": "USD"},
    ):
        with refused("bad_value"):
            release(line, **bank)
    release(line, iban="LT12 1000 0111 0100 1000", abroad=True)
    assert (line.status, line.pay_amount, line.iban) == (
        "ready",
        Decimal("298.40"),
        "LT121000011101001000",
    )


def test_redemption_picks_up_earlier_held_lines_once(issue):
    first, second, third = (approved(issue, period) for period in (1, 2, 3))
    release(first.lines.get(number="02"), on="2024-05-02")
    pay(first)
    record_return(at(), pay(second).payments.get(), day("2024-07-16"), "Счёт закрыт")
    pay(third)
    set_bank_account(
        at(),
        account=Account.objects.get(number="02"),
        currency="BYN",
        iban=made_up_iban("02"),
        bic="",
    )

    sent = pay(approved(issue, 4)).payments.order_by("line")
    # 01's returned coupon is not picked up: the bank has already refused that account.
    assert [(each.line.payout.period, each.line.number, str(each.amount)) for each in sent] == [
        (2, "02", "298.40"),
        (3, "02", "301.60"),
        (4, "01", "103018.00"),
        (4, "02", "10301.80"),
    ]
    for payout in (first, second, third):
        with refused("nothing_to_send"):
            send(at(), payout)


def test_a_late_issuer_owes_a_penalty_on_all_but_held_money(issue):
    payout = approved(issue)
    assert penalties.running_on_list(payout, day("2024-04-15")) == 0
    assert penalties.running_on_list(payout, day("2024-04-18")) == Decimal("8.95")
    pay(payout, "2024-04-22")
    penalty = Penalty.objects.get()
    assert (penalty.days, penalty.amount) == (7, Decimal("20.89"))
    assert penalties.running_on_list(payout, day("2024-05-01")) == 0

    listed = approve_payout(at(), payout=penalties.list_penalties(at("2024-04-22"), payout))
    with refused("nothing_to_send"):
        penalties.list_penalties(at(), payout)
    assert pay(listed, "2024-05-20").payments.get().amount == Decimal("20.89")
    assert Penalty.objects.get().state == "paid"


def test_the_penalty_of_the_rules_example():
    amount = penalties.penalty_on(
        Decimal("2520.00"), Decimal("0.1"), day("2023-01-03"), day("2023-01-09")
    )
    assert amount == Decimal("15.12")


@pytest.mark.parametrize(
    ("funded_on", "owed"), [("2024-04-15", []), ("2024-04-17", [Decimal("5.97")])]
)
def test_where_the_depositary_pays_the_issuers_duty_ends_with_its_funding(issue, funded_on, owed):
    depositary_pays(issue)
    payout = approved(issue)
    fund(payout, funded_on)
    assert penalties.running_on_list(payout, day("2024-04-22")) == sum(owed)
    pay(payout, "2024-04-22")
    assert [each.amount for each in Penalty.objects.all()] == owed


def test_a_waived_penalty_is_not_paid(issue):
    payout = approved(issue)
    pay(payout, "2024-04-22")
    ids = [Penalty.objects.get().pk]
    penalties.close_penalties(
        at(), issue=issue, penalty_ids=ids, state="waived", ground="Отказ владельца"
    )
    with refused("nothing_to_send"):
        penalties.list_penalties(at(), payout)


def test_tax_follows_the_most_particular_rule_in_force_and_spares_the_nominal():
    new_account("02", kind="company", country="LT")
    exempt = new_account("03").holder
    new_account("04", kind="company")
    issue = place(new_issue(), {"01": 7, "02": 7, "03": 7, "04": 7})
    since = {"first_day": day("2024-05-01"), "ground": "Статья 1"}
    on_people = add_tax_rule(at(), holder_kind="individual", rate=Decimal(13), **since)
    add_tax_rule(at(), residence="non_resident", rate=Decimal(10), **since)
    add_tax_rule(at(), holder=exempt, rate=Decimal(0), **since)
    with refused("bad_value"):
        add_tax_rule(at(), holder_kind="individual", rate=Decimal(9), **since)

    assert lines(compute_payout(at(), issue, 1), "tax") == [(None,)] * 4
    redemption = compute_payout(at(), issue, 4)
    assert lines(redemption, "tax", "pay_amount") == [
        ("27.46", "7183.80"),
        ("21.13", "7190.13"),
        ("0.00", "7211.26"),
        (None, "7211.26"),
    ]
    end_tax_rule(at(), rule=on_people, last_day=day("2024-12-31"))
    assert lines(redemption, "tax")[0] == (None,)
    assert verify() == []


def test_a_line_explains_itself():
    record_rates(at(), "USD", {day("2025-01-15"): Decimal("3.4567")})
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Статья 1")
    line = compute_payout(at(), place(new_issue(**DOLLAR_ISSUE), {"01": 7}), 4).lines.get()
    assert [f"{what}: {text}".replace("\u00a0", " ") for what, text in explain(line)] == [
        "16.10.2024 – 15.01.2025: 100,00 × 12% × (15/365 + 77/366) ≈ 3,017741",
        "income per bond, rounded: 3,02 USD",
        "income: 3,02 × 7 = 21,14 USD",
        "nominal: 100,00 × 7 = 700,00 USD",
        "the National Bank's rate on 15.01.2025: 3,4567",
        "nominal, BYN: 100,00 × 3,4567 ≈ 345,67; 345,67 × 7 = 2 419,69 BYN",
        "income, BYN: 3,02 × 3,4567 ≈ 10,44; 10,44 × 7 = 73,08 BYN",
        "before tax: 2 492,77 BYN",
        "tax: 13 percent of the income = 9,50 BYN (Статья 1)",
        "to pay: 2 483,27 BYN",
    ]
