"""Merges of two records, and successions of holders and issuers, with all that must follow."""

from decimal import Decimal

import pytest

from depository.core import approvals
from depository.core.figures import thaw
from depository.desk.api.tokens import live_token
from depository.desk.verification import verify
from holders.accounts import open_account, save_holder
from holders.bank_accounts import set_bank_account
from holders.imports import HolderResource
from holders.models import (
    Account,
    BankAccount,
    Holder,
    LikelyPair,
    RegisterLine,
    Succession,
    Transfer,
)
from holders.registers import form_register
from holders.succession import duplicates
from holders.succession.holders import merge_holders, succeed_holder
from holders.succession.issuers import succeed_issuer
from holders.succession.undoing import undo
from issues.duties.reports import add_report, missing_reports
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule, end_tax_rule
from payments.printed.income import tax_form, tax_table
from payments.settlement.changed_holders import changes_to_review
from payments.settlement.payers import payer_accounts, set_payer_account
from tests.builders import (
    at,
    day,
    held,
    made_up_iban,
    move,
    new_account,
    new_issue,
    new_order,
    place,
    press,
    refused,
    run_queued_jobs,
)
from tests.desk.api.conftest import secret_for
from tests.importing import imported, refusal_of, warnings
from tests.payments import early
from tests.payments.buybacks import steps as buybacks
from tests.payments.conversion import steps as conversion
from tests.payments.steps import approved, lines, pay, release

pytestmark = pytest.mark.django_db

UNP, OTHER_UNP, PERSONAL_ID = "811001644", "100582333", "3010190A001PB4"


def holder(number):
    return Account.objects.get(number=number).holder


def merge(kept, duplicate, on="2024-04-12"):
    return merge_holders(at(on), holder=holder(kept), duplicate=holder(duplicate), ground="Анкета")


def succeed(former, successor, on="2024-04-12", *, keeps_banks=False):
    parties = {"holder": holder(former), "successor": holder(successor)}
    return succeed_holder(at(on), **parties, ground="Акт", keeps_banks=keeps_banks)


def undone(succession, on="2024-04-13"):
    return undo(at(on), succession=succession, ground="Ошибка")


def companies():
    new_account("01", name="ООО «Прежнее»", kind="company", unp=UNP)
    new_account("02", name="ЗАО «Новое»", kind="company", unp=OTHER_UNP)


def tax(number, rate):
    rule = {"rate": Decimal(rate), "first_day": day("2024-01-01"), "ground": "Статья 1"}
    return add_tax_rule(at(), holder=holder(number), **rule)


def past():
    return list(Transfer.objects.values()), list(RegisterLine.objects.values())


def test_a_merge_takes_money_and_tax_along_and_can_be_undone(clerk, controller):
    kept = new_account("01", name="Тестов Иван", address="Минск").holder
    duplicate = new_account("02", name="Тестов И.", personal_id=PERSONAL_ID, address="Брест").holder
    tax("02", 10)
    payout = approved(place(new_issue(), {"01": 10, "02": 100}))
    shown = ("name", "pay_amount", "iban")
    history, owed = past(), lines(payout, *shown)

    request = merge_holders.submit(
        at(user=clerk), holder=kept, duplicate=duplicate, ground="Анкета"
    )
    assert "2\xa0984,00\xa0BYN" in [each.new for each in thaw(request.figures)]
    assert holder("02") == duplicate
    approvals.approve(at("2024-04-12", controller), request)
    assert (holder("02"), holder("02").personal_id, holder("02").address) == (
        kept,
        PERSONAL_ID,
        "Минск",
    )
    assert lines(payout, *shown) == [
        ("Тестов Иван", "268.56", made_up_iban("01")),
        ("Тестов Иван", "2685.60", made_up_iban("02")),
    ]
    payout.refresh_from_db()
    assert not payout.is_approved
    assert "02 ← Тестов И." in [each.new for each in changes_to_review(payout)]
    assert (past(), verify()) == (history, [])
    with refused("superseded"):
        open_account(at(), duplicate, "03")

    undone(Succession.objects.get())
    assert (holder("01").personal_id, holder("02").personal_id) == ("", PERSONAL_ID)
    assert (lines(payout, *shown), past(), verify()) == (owed, history, [])


def test_what_cannot_be_merged_says_how_to_go_on():
    companies()
    with refused("different_holders"):
        merge("01", "02")
    with refused("bad_value"):
        merge("01", "01")
    save_holder(at(), holder("02"), {"unp": ""})
    tax("01", 10)
    rival = tax("02", 13)
    with refused("bad_value"):
        merge("01", "02")
    end_tax_rule(at(), rule=rival, last_day=day("2023-12-31"))
    first = merge("01", "02")
    new_account("03", kind="company")
    second = merge("03", "01")
    with refused("superseded"):
        undone(first)
    undone(second), undone(first)
    assert [holder(each).unp for each in ("01", "02", "03")] == [UNP, "", ""]
    with refused("wrong_state"):
        undone(first)


def test_a_successor_gets_unsent_money_by_its_own_details_and_not_the_past():
    companies()
    former, issue = holder("01"), place(new_issue(), {"01": 100})
    tax("01", 10)
    pay(approved(issue))
    form_register(at(), issue, day("2024-10-10"))
    payout = approved(issue, 2)
    history, succession = past(), succeed("01", "02", "2024-07-12")
    shown, new = ("name", "tax", "iban"), ("ЗАО «Новое»", None, made_up_iban("02"))
    assert lines(payout, *shown) == lines(compute_payout(at(), issue, 3), *shown) == [new]
    assert (past(), verify()) == (history, [])
    assert [len(tax_form(at(), each, 2024).tables[0].rows) for each in (former, holder("01"))] == [
        1,
        0,
    ]
    assert [row[0] for row in tax_table(at(), 2024)] == ["ООО «Прежнее»"]
    listed = [["account", "name", "unp"], ["05", former.name, UNP]]
    assert [code for code, *_place in refusal_of(HolderResource, listed)] == ["superseded"]

    bank = {"currency": "BYN", "iban": made_up_iban("5"), "bic": "ALFABY2X"}
    set_bank_account(at("2024-07-12"), account=Account.objects.get(number="01"), **bank)
    undone(succession, "2024-07-13")
    assert lines(payout, *shown) == [("ООО «Прежнее»", "298.40", made_up_iban("01"))]
    assert verify() == []


@pytest.mark.parametrize("unp", [UNP, None])
def test_an_older_list_gives_a_successor_neither_the_former_name_nor_the_former_bank(unp):
    companies()
    succeed("01", "02")
    titles, bank = ["account", "name", "unp", "iban"], made_up_iban("01")
    older = [titles, ["01", 'ООО "Прежнее"', unp, bank]]
    assert refusal_of(HolderResource, older) == [("superseded", 2, "name")]
    imported(HolderResource, [titles, ["01", "ООО «Прежнее»", OTHER_UNP, bank]])
    assert holder("02").name == "ООО «Прежнее»"


def test_an_older_list_does_not_give_a_holder_their_duplicates_details():
    older = [
        ["account", "name", "kind", "address"],
        ["0000002", "Тестов И.", "individual", "Брест"],
        ["0000001", "Тестов Иван", "individual", "Минск"],
    ]
    imported(HolderResource, older)
    merge("0000001", "0000002")
    again = imported(HolderResource, older)
    assert (again.changes_nothing, warnings(again)) == (True, [("details_differ", 2)])
    imported(HolderResource, [older[0], ["0000002", "Тестов И.", "individual", "Гомель"]])
    assert (holder("0000001").name, holder("0000001").address) == ("Тестов Иван", "Гомель")


def test_whoever_approves_an_undoing_sees_the_account_that_the_successor_named(clerk):
    new_account("01", kind="company"), new_account("02", kind="company", currencies=())
    payout = approved(place(new_issue(), {"01": 100}))
    succession = succeed("01", "02")
    release(payout.lines.get(status="held"), "2024-04-12", iban=made_up_iban("55"))
    request = undo.submit(at(user=clerk), succession=succession, ground="Ошибка")
    assert made_up_iban("55") in [each.new for each in thaw(request.figures)]


def test_an_individual_has_heirs_and_no_successor():
    new_account("01"), new_account("02")
    with refused("bad_value"):
        succeed("01", "02")


@pytest.mark.parametrize("listed", [{"name": "Банк", "unp": UNP}, {"name": 'OOO "Прежнее"'}])
def test_a_successor_may_buy_in_a_closed_sale_until_it_is_undone(listed):
    companies()
    issue = new_issue(placement={"sale": "closed", "buyers": [listed]})
    succession = succeed("01", "02")
    move(issue, "placement", "2024-02-01", 1, target="02")
    undone(succession)
    move(issue, "placement", "2024-02-01", 1, target="01")
    with refused("not_eligible"):
        move(issue, "placement", "2024-02-01", 1, target="02")


@pytest.mark.long
def test_encumbrances_and_applications_stay_on_their_account():
    issue = buybacks.issue_with()
    new_order(issue, "arrest", 5, "02", beneficiary="Суд")
    application = buybacks.accepted(issue, number="02")
    merge("01", "02", "2024-04-02")
    assert held(issue, "02") == {"free": 35, "arrested": 5, "reserved": 10}
    buybacks.run(issue, "2024-04-15")
    assert buybacks.state(application) == "delivered"
    assert lines(application.payouts.get(), "name", "iban") == [("Владелец 01", made_up_iban("02"))]
    assert ("Владелец 01", 5, "arrest") in lines(
        issue.payouts.get(period=1), "name", "quantity", "hold"
    )


@pytest.mark.long
def test_a_consent_stands_after_a_merge():
    offer = conversion.offered()
    first, second = offer.issue.balances.filter(section="free").order_by("id")[:2]
    consent = conversion.consent(offer, second.account.number, 5, contract=True)
    merge(first.account.number, second.account.number, "2024-03-05")
    consent.refresh_from_db()
    assert (consent.account.holder, verify()) == (first.account.holder, [])
    assert held(offer.issue, second.account.number)["reserved"] == 5


def test_a_merge_after_the_register_changes_no_share_of_a_partial_redemption():
    issue = early.redeemable({"01": 1, "11": 1, "02": 2})
    redemption = early.announced(issue, "2024-03-15", 2)
    early.run(issue, redemption.record_date, redemption)
    shares = early.bonds(redemption.payout)
    merge("01", "11", "2024-03-14")
    early.run(issue, "2024-03-15", redemption)
    assert (early.bonds(redemption.payout), redemption.quantity) == (shares, 3)
    assert [held(issue, each) for each in ("01", "11")] == [{"awaiting_return": 1}] * 2


@pytest.mark.parametrize("keeps_banks", [True, False])
def test_an_issuers_open_issues_pass_to_its_successor_and_back(keeps_banks):
    issue = place(new_issue(disclosure={"quarterly_report_calendar_days": 35}), {"01": 10})
    former, today = issue.issuer, day("2024-04-12")
    for report in missing_reports(issue, today):
        add_report(at(today), issue, report)
    assert issue.duties.exists()
    set_payer_account(at(), issuer=former, currency="BYN", iban=made_up_iban("1"), bic="ALFABY2X")
    secret = secret_for(issuer=former)
    approved(issue)
    history = past()

    def succeed_by(**successor):
        return succeed_issuer(
            at(today), issuer=former, successor=successor, ground="Акт", keeps_banks=keeps_banks
        )

    for successor, code in [
        ({"unp": former.unp}, "bad_value"),
        ({"unp": "811001645", "name": "ЗАО"}, "bad_unp"),
        ({"unp": UNP}, "missing_value"),
    ]:
        with refused(code):
            succeed_by(**successor)
    succession = succeed_by(unp=UNP, name="ЗАО «Новое»")
    issue.refresh_from_db()
    assert issue.issuer.name == issue.ledger.issuer_account.issuer.name == "ЗАО «Новое»"
    assert bool(payer_accounts(issue, "issuer")) is keeps_banks
    assert (live_token(secret), missing_reports(issue, today)) == (None, [])
    assert (past(), verify()) == (history, [])
    with refused("superseded"):
        new_issue(code="TEST-2", number=2)

    undone(succession)
    issue.refresh_from_db()
    assert (issue.issuer, list(payer_accounts(issue, "issuer"))) == (former, ["BYN"])
    assert (live_token(secret).issuer, missing_reports(issue, today)) == (former, [])


def test_pairs_are_proposed_by_each_sign_but_not_for_known_namesakes():
    def record(name, kind="individual", **details):
        return Holder.objects.create(name=name, kind=kind, **details).pk

    person = record("Первый", personal_id=PERSONAL_ID)
    expected = {
        (person, record("ИП Первый", "entrepreneur", personal_id=PERSONAL_ID)): ["identifier"],
        (
            record("Вторая", document="паспорт МР 1234567, выдан 01.02.2020"),
            record("Вторая-Иная", document="MP1234567"),
        ): ["document"],
        (record("ООО «Сок»", "company", unp=UNP), record('"COK" OOO', "company")): ["name"],
        (record("Ёлкин Пётр"), record("Петр Елкин")): ["name"],
        (new_account("01").holder_id, new_account("02").holder_id): ["iban"],
    }
    BankAccount.objects.update(iban=made_up_iban("01"))
    record("Первый", personal_id="3010190A002PB1", document="паспорт")
    record("Третий", document="паспорт")
    assert duplicates.likely_pairs() == expected


def test_a_crowd_of_namesakes_gives_no_more_pairs_than_people():
    Holder.objects.bulk_create(Holder(name="Иванов Иван", kind="individual") for _n in range(200))
    assert len(duplicates.likely_pairs()) == 199


def test_a_clerk_dismisses_one_pair_and_merges_another(client, clerk, approve):
    for number, name in enumerate(
        ["Тестов Иван", "Тестов Ивaн", "Пробная Анна", "Пробная Анна"], 1
    ):
        new_account(f"0{number}", name=name)
    client.force_login(clerk)
    pairs = "/admin/holders/likelypair/"
    press(client, f"{pairs}search/")
    run_queued_jobs()
    same, namesakes = LikelyPair.objects.all()
    press(client, f"{pairs}{namesakes.pk}/dismiss/", reason="Разные люди")
    duplicates.find_duplicates(at())
    assert list(client.get(pairs).context["cl"].result_list) == [same]
    assert list(client.get(f"{pairs}?dismissed=yes").context["cl"].result_list) == [namesakes]
    press(client, f"{pairs}{same.pk}/merge/", kept="second", ground="Анкета")
    approve()
    assert holder("01") == same.second
    assert not client.get(pairs).context["cl"].result_list
    assert same.first not in client.get("/admin/holders/holder/").context["cl"].result_list
    page = client.get(f"/admin/holders/holder/{same.first_id}/change/").text
    assert "no longer used" in page
    assert "Open an account" not in page
