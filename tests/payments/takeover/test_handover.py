"""Handing an issue on, and taking it over in an installation that has never seen it."""

import io
import zipfile
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal

import pytest
import time_machine
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.db import transaction

from depository.core.models import Import
from depository.core.money import BYN
from depository.core.printing.form import in_russian
from depository.desk import due
from depository.desk.verification import verify
from holders.accounts import open_account
from holders.imports import HolderResource
from holders.models import Account, Encumbrance, Holder
from holders.models.encumbrances import with_counts
from holders.registers import form_register
from issues.rates import record_rates
from payments.entitlements.amounts import amounts_of
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.totals import UNSENT
from payments.models import PayoutLine
from payments.settlement import penalties
from payments.settlement.sending import send
from payments.takeover import steps
from payments.takeover.handover import call_off, hand_over
from payments.takeover.printed import act_form
from tests.builders import at, day, held, move, new_account, new_issue, new_order, place, refused
from tests.importing import imported
from tests.payments.steps import approved, lines, pay
from tests.payments.takeover.steps import checked, confirm_details, package_of, taken_over

pytestmark = pytest.mark.django_db

NEXT_LIST = (
    "number",
    "name",
    "quantity",
    "income",
    "status",
    "hold",
    "pay_currency",
    "pay_amount",
    "iban",
)


@contextmanager
def another_installation():
    """What is done inside is gone afterwards, so the database is empty again."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def eventful():
    """A dollar issue with every kind of holding. Its first coupon was late, and partly held."""
    payment = {"currencies": ["USD", "BYN"], "issuer_penalty": "0.1"}
    issue = new_issue(currency="USD", nominal="100.00", payment=payment)
    rates = {day("2024-04-15"): Decimal("3.2705"), day("2024-07-15"): Decimal("3.1901")}
    record_rates(at(), "USD", rates)
    new_account("0000002", currencies=("USD", "BYN"))
    new_account("0000003", currencies=())
    new_account("0000005", account_kind=Account.Kind.CORRESPONDENT, kind="company")
    first = new_account("0000001")
    open_account(at(), first.holder, "0000004", Account.Kind.HOLDER)  # paid by the first's details
    place(issue, {"0000001": 300, "0000002": 200, "0000003": 77, "0000004": 10, "0000005": 40})
    new_order(issue, "pledge", 50, "0000002", beneficiary="ОАО «Банк»", ground="Залог № 1")
    pledge = Encumbrance.objects.get()
    new_order(issue, "arrest", 50, "0000002", encumbrance=pledge, beneficiary="ОПИ", ground="№ 2")
    move(issue, "buyback", "2024-03-01", 30, "0000001")
    move(issue, "annulment", "2024-03-04", 100)
    pay(approved(issue), "2024-04-19")
    move(issue, "sale", "2024-05-02", 77, "0000003", "0000001")  # still owed, with no bonds left
    return issue


def owed(issue):
    """By account: the unsent money in both currencies, and the penalties."""
    sums = Counter()
    unsent = PayoutLine.objects.filter(
        payout__issue=issue, payout__is_frozen=True, status__in=UNSENT
    )
    for line in unsent:
        if line.payout.kind == "earlier_penalty":
            sums[line.number, "penalty"] += line.due
        else:
            sums[line.number, "USD"] += line.due
            sums[line.number, BYN] += sum(amounts_of(line, BYN))
    for penalty in penalties.unpaid(issue):
        sums[penalty.account.number, "penalty"] += penalty.amount
    return sums


def books(issue):
    balances = issue.balances.filter(quantity__gt=0)
    charges = with_counts(issue.encumbrances.all())
    return (
        set(balances.values_list("account__number", "account__kind", "section", "quantity")),
        set(charges.values_list("kind", "date", "beneficiary", "ground", "over__ground", "left")),
    )


def hand_on(issue, on):
    return hand_over(at(on), issue=issue, day=day(on), receiver="ОАО «Другой»", ground="Договор")


@pytest.mark.parametrize(
    "on",
    [pytest.param("2024-06-03", marks=pytest.mark.long), "2024-07-12"],
    ids=["mid-period", "after-the-record"],
)
def test_the_receiver_makes_the_same_next_list_and_owes_the_same_money(on):
    with time_machine.travel(at(on).now):
        with another_installation():
            issue = eventful()
            due.service(at(on), issue)
            with another_installation():
                wanted = lines(compute_payout(at(), issue, 2), *NEXT_LIST)
            debts, holdings = owed(issue), books(issue)
            received = package_of(hand_on(issue, on))
            assert (verify(), owed(issue)) == ([], {})
        assert not Holder.objects.exists()

        takeover = steps.start(at(on), received)
        confirm_details(at(on), takeover, takeover.first_period)
        issue = taken_over(checked(takeover))
    assert lines(compute_payout(at(), issue, 2), *NEXT_LIST) == wanted
    assert owed(issue) == debts
    assert debts["0000003", BYN] == Decimal("750.75")  # 2.98 USD is 9.75 BYN a bond
    assert debts["0000001", "penalty"] == Decimal("3.22")
    assert books(issue) == holdings
    assert verify() == []


def test_nothing_is_formed_for_an_issue_that_has_gone_until_the_handover_is_called_off():
    issue = eventful()
    debts, holdings = owed(issue), books(issue)
    handover = hand_on(issue, "2024-06-03")
    assert held(issue, "0000001") == {}
    assert issue not in due.open_issues()
    for operation in (form_register, compute_payout):
        with refused("issue_closed"):
            operation(at(), issue, 2 if operation is compute_payout else day("2024-07-10"))
    act = in_russian(act_form, handover)
    assert dict(act.totals)["Размещено, включая выкупленные"].startswith("627 ")
    assert handover.sha256 in act.notes[-1]

    call_off(at("2024-06-04"), handover=handover, ground="Ошибка")
    assert (owed(issue), books(issue), verify()) == (debts, holdings, [])
    assert compute_payout(at(), issue, 2).totals


def test_overdue_money_goes_with_the_penalty_that_has_run():
    issue = place(new_issue(payment={"issuer_penalty": "0.1"}), {"0000001": 100})
    approved(issue)
    (row,) = hand_on(issue, "2024-04-25").manifest["owed"]
    assert (row["income"], row["penalty"]) == ("2984.00", "29.84")
    assert issue.payouts.get().state == "void"
    assert verify() == []


def test_a_payment_on_its_way_or_a_period_with_no_list_stops_the_handover():
    issue = place(new_issue(), {"0000001": 100})
    new_account("0000002")
    move(issue, "sale", "2024-04-16", 1, "0000001", "0000002")
    with refused("wrong_state"):
        hand_on(issue, "2024-04-17")
    send(at("2024-04-17"), approved(issue))
    with refused("money_owed"):
        hand_on(issue, "2024-04-17")


def test_an_edited_package_is_refused():
    received = package_of(hand_on(place(new_issue(), {"0000001": 100}), "2024-03-01"))
    edited = io.BytesIO()
    with zipfile.ZipFile(received) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b",100,", b",101,"))
    with refused("unreadable_file"):
        steps.start(at(), ContentFile(edited.getvalue(), "package.zip"))


@pytest.mark.long
def test_the_commands_load_debts_undo_an_import_and_hand_over(tmp_path):
    def run(*arguments):
        call_command(*map(str, arguments), stdout=io.StringIO(), stderr=io.StringIO())

    issue, debts = new_issue("2024-07-01"), tmp_path / "owed.csv"
    debts.write_text("account,period,income\n0000001,1,29.84\n")
    holders = [["account", "name", "quantity"], ["0000001", "ООО «А»", 1]]
    imported(HolderResource, holders, issue=issue, day=day("2024-07-02"))
    run("undo_import", Import.objects.get().pk, "--ground", "Не та дата")
    imported(HolderResource, holders, issue=issue, day=day("2024-07-01"))
    run("import_owed", "TEST-1", debts)
    run("hand_over", "TEST-1", "--to", "ОАО «Другой»", "--ground", "Акт", "--date", "2024-07-01")
    manifest = issue.handovers.get().manifest
    assert (manifest["placed"], manifest["owed"][0]["income"]) == (1, "29.84")
