"""Each decision's own way through a replacement of collateral."""

from decimal import Decimal

import pytest

from depository.core import approvals
from depository.core.models import Approval
from depository.core.packing import unpack
from depository.desk.due import service
from depository.desk.verification import verify
from holders.amendments import amend_terms
from holders.models import Account
from issues.duties.calendar import duties_about
from issues.rates import record_rates
from issues.security.facts import record_loss
from payments.buybacks.applications import withdraw
from payments.collateral import objecting, replacing, standing
from payments.collateral.cover import cover_of
from payments.collateral.pledging import add_collateral, new_item, release_item, with_collateral
from payments.early.announcing import cancel as call_off
from payments.models import Replacement
from payments.settlement.approving import approve_payout
from tests.builders import at, day, held, move, new_account, press, real_issue, refused
from tests.payments.steps import pay

pytestmark = pytest.mark.django_db

WAREHOUSE = {"inventory_number": "1/С-1", "name": "Склад", "value": Decimal("600000.00")}


def account(number):
    return Account.objects.get(number=number)


def announced(name, on, holdings):
    issue = real_issue(name, serviced_from=on)
    for number, quantity in holdings.items():
        new_account(number, currencies=[issue.currency], kind="company")
        move(issue, "opening", issue.placement_start, quantity, target=number)
    notice = {"proposal": "Склад", "document": "Решение № 9", "day": day(on)}
    return replacing.announce(at(on), issue, outgoing=[issue.pledged_items.first()], **notice)


def objects(replacement, number, on, quantity=None):
    return objecting.record_objection(
        at(on), replacement, account(number), day(on), "Заявление № 1", quantity
    )


def buy_back(replacement, number, on, today, **more):
    request = objecting.buy_back(at(today), replacement, account(number), day(on), **more)
    return unpack(request.result)


def complete(replacement, on):
    incoming = [WAREHOUSE | {"valued_on": day(on)}]
    amendment = {"day": day(on), "ground": "Изменения № 1", "incoming": incoming}
    return replacing.complete(at(on), replacement=replacement, **amendment)


def listed(replacement, on, kind):
    assert service(at(on), replacement.issue).problems == []
    return replacement.issue.payouts.get(kind=kind)


def deadlines(replacement):
    duties = duties_about(replacement).filter(done_on=None)
    return [(duty.key.partition(".")[0], str(duty.due_on)) for duty in duties]


def test_delmar_counts_from_publication_and_buys_back_at_the_current_price():
    replacement = announced("delmar-3", "2022-07-04", {"01": 100, "02": 50})
    issue, old = replacement.issue, replacement.outgoing.get()
    with refused("bad_value"):
        objecting.record_receipt(at("2022-07-05"), replacement, day("2022-07-05"))
    objects(replacement, "01", "2022-08-03", 40)
    assert deadlines(replacement) == [("objections", "2022-08-03"), ("remedy", "2022-09-14")]
    with refused("objections_open", "money_owed"):
        complete(replacement, "2022-08-03")
    with refused("late_objection"):
        objects(replacement, "02", "2022-08-04")
    with refused("bad_value"):
        buy_back(replacement, "01", "2022-08-10", "2022-08-04", price=Decimal(105))
    buy_back(replacement, "01", "2022-08-10", "2022-08-04")
    with refused("bad_value"):
        buy_back(replacement, "01", "2022-08-11", "2022-08-04")

    payout = listed(replacement, "2022-08-10", "buyback")
    assert payout.lines.get().pay_amount == Decimal("101.12") * 40  # 41 days at 10%
    with refused("money_owed"):
        complete(replacement, "2022-08-10")
    pay(approve_payout(at("2022-08-10"), payout=payout))
    service(at("2022-08-10"), issue)
    assert deadlines(replacement) == []
    with refused("amendment_missing"):
        replacing.complete(at("2022-08-11"), replacement=replacement)

    complete(replacement, "2022-08-11")
    old.refresh_from_db()
    assert (old.state, old.released_on) == ("released", day("2022-08-11"))
    assert [row.name for row in issue.collateral.all()] == ["Склад"]
    backing = [cover_of(issue, day(on)).backing for on in ("2022-08-10", "2022-08-11")]
    assert backing == [54_800, 600_000]
    assert issue.duties.get(key="amendment_registered.disclose").due_on == day("2022-08-18")
    assert (held(issue, "01"), verify()) == ({"free": 60}, [])
    with refused("wrong_state"):
        complete(replacement, "2022-08-12")


def test_belaz_counts_from_each_receipt_and_buys_back_at_an_agreed_price():
    replacement = announced("belaz-3", "2016-02-01", {"01": 2, "02": 1})
    objecting.record_receipt(at("2016-02-02"), replacement, day("2016-02-02"), account("01"))
    objects(replacement, "01", "2016-03-03")
    buy_back(replacement, "01", "2016-03-04", "2016-03-04", price=Decimal(100_500))
    payout = listed(replacement, "2016-03-04", "buyback")
    assert payout.lines.get().pay_amount == 201_000
    pay(approve_payout(at("2016-03-04"), payout=payout))
    with refused("notice_missing"):
        complete(replacement, "2016-03-10")
    objecting.record_receipt(at("2016-03-10"), replacement, day("2016-02-10"))
    with refused("objections_open"):
        complete(replacement, "2016-03-11")
    complete(replacement, "2016-03-12")
    assert deadlines(replacement) == [("collateral_replaced", "2016-03-22")] * 2


def redeem(replacement, **more):
    decision = {"document": "Решение № 10", "notice_days": 2, "day": day("2014-03-28")}
    decision |= dict.fromkeys(["decided_on", "notified_on"], day("2014-03-19"))
    request = objecting.redeem(
        at("2014-03-19"), replacement, record_date=day("2014-03-25"), **decision, **more
    )
    return unpack(request.result)


@pytest.fixture
def bksm():
    replacement = announced("bksm-3", "2014-03-03", {"01": 10, "02": 30})
    record_rates(at(), "euribor6m", {day("2013-10-16"): Decimal("0.34")})
    objecting.record_receipt(at("2014-03-04"), replacement, day("2014-03-04"))
    return replacement


@pytest.mark.parametrize(
    ("whole_issue", "redeemed"), [(False, {"01": 10}), (True, {"01": 10, "02": 30})]
)
def test_bksm_counts_working_days_and_redeems(bksm, whole_issue, redeemed):
    with refused("bad_value"):
        objects(bksm, "01", "2014-03-18", 4)
    objects(bksm, "01", "2014-03-18")
    with refused("late_objection"):
        objects(bksm, "02", "2014-03-19")
    with refused("bad_value"):
        buy_back(bksm, "01", "2014-03-20", "2014-03-19")
    redeem(bksm, whole_issue=whole_issue)
    payout = listed(bksm, "2014-03-28", "early_redemption")
    assert dict(payout.lines.values_list("number", "redeemed")) == redeemed
    with refused("money_owed"):
        complete(bksm, "2014-03-28")
    pay(approve_payout(at("2014-03-28"), payout=payout))
    complete(bksm, "2014-03-31")
    assert deadlines(bksm) == [("collateral_replaced", "2014-04-10")] * 2


def test_a_remedy_that_is_called_off_is_owed_again(bksm):
    answer = objects(bksm, "01", "2014-03-18")
    redemption = redeem(bksm)
    assert standing.remedy_of(answer).state == "under_way"
    call_off(at("2014-03-20"), redemption=redemption, reason="ошибка")
    assert standing.remedy_of(answer).unarranged == 10


def test_an_objection_is_withdrawn_only_once_its_buyback_is():
    replacement = announced("delmar-3", "2022-07-04", {"01": 100})
    answer, now = objects(replacement, "01", "2022-07-05"), at("2022-07-06")
    application = buy_back(replacement, "01", "2022-07-20", "2022-07-05")
    with refused("wrong_state"):
        objecting.record_consent(now, replacement, account("01"), now.today, "Письмо")
    withdraw(now, application=application, reason="передумал")
    assert standing.remedy_of(answer).unarranged == 100
    objecting.record_consent(now, replacement, account("01"), now.today, "Письмо")
    assert complete(replacement, "2022-07-06").state == "done"


def test_a_buyer_after_the_notice_has_a_say_and_the_seller_no_longer():
    replacement = announced("belaz-3", "2016-02-01", {"01": 2})
    objects(replacement, "01", "2016-02-02")
    new_account("02", kind="company")
    move(replacement.issue, "sale", "2016-02-03", 2, "01", "02")
    with refused("notice_missing"):
        complete(replacement, "2016-04-01")


def test_bad_answers_and_a_second_replacement_are_refused():
    replacement = announced("delmar-3", "2022-07-04", {"01": 100})
    new_account("02")
    for number, quantity in (("02", None), ("01", 101), ("01", 0)):
        with refused("insufficient_bonds"):
            objects(replacement, number, "2022-07-05", quantity)
    with refused("bad_value"):
        objects(replacement, "01", "2022-07-01")
    assert not replacement.answers.exists()
    objects(replacement, "01", "2022-07-05")
    with refused("already_decided"):
        objects(replacement, "01", "2022-07-06")
    with refused("wrong_state"):
        replacing.announce(
            at(), replacement.issue, outgoing=[], proposal="-", document="-", day=day("2022-07-05")
        )
    replacing.cancel(at(), replacement, "эмитент отказался")
    assert deadlines(replacement) == []


def test_an_amendment_alone_releases_nothing():
    replacement = announced("delmar-3", "2022-07-04", {"01": 100})
    issue, old, now = replacement.issue, replacement.outgoing.get(), at("2022-07-05")
    with refused("amendment_missing"):
        release_item(now, item=old, ground="Письмо")
    text = with_collateral(issue, [new_item(**WAREHOUSE, valued_on=now.today)], [old])
    amend_terms(now, issue=issue, text=text, source="", day=now.today, ground="Изменения № 1")
    with refused("objections_open"):
        release_item(now, item=old, ground="Письмо")
    replacing.complete(at("2022-08-04"), replacement=replacement)
    old.refresh_from_db()
    assert (old.state, issue.versions.count()) == ("released", 2)


def test_collateral_is_free_three_months_after_maturity():
    old = announced("delmar-3", "2022-07-04", {"01": 100}).outgoing.get()
    with refused("amendment_missing"):
        release_item(at("2024-08-23"), item=old, ground="Письмо")
    assert release_item(at("2024-08-24"), item=old, ground="Письмо").state == "released"


def test_lost_collateral_is_replaced_without_asking_holders():
    issue, now = real_issue("belaz-3"), at("2016-04-01")
    lost = issue.pledged_items.first()
    record_loss(now, lost, day("2016-03-10"), "Акт")
    shed = new_item("1/С-2", "Навес", Decimal(1000), now.today)
    add_collateral(now, issue, shed, now.today, "Изменения № 1")
    assert deadlines(lost) == [("loss", "2016-05-10")]
    add_collateral(now, issue, new_item(**WAREHOUSE, valued_on=now.today), now.today, "№ 2")
    assert [str(duty.due_on) for duty in issue.duties.filter(done_on=None)] == ["2016-04-11"] * 2
    assert release_item(now, item=lost, ground="№ 2").state == "released"


def test_collateral_makes_good_a_shortfall_of_net_assets():
    issue, now = real_issue("beltyazhmash-3"), at("2018-04-02")
    add_collateral(now, issue, new_item(**WAREHOUSE, valued_on=now.today), now.today, "№ 1")
    assert cover_of(issue, now.today).debt == 5_000_000 - 480_000


def test_a_clerk_takes_a_replacement_through_its_pages(client, clerk, controller, time_machine):
    first = announced("delmar-3", "2022-07-04", {"01": 100, "02": 5})
    replacing.cancel(at(), first, "заново")
    issue, now = first.issue, at("2022-07-06", controller)
    time_machine.move_to(now.now)
    client.force_login(clerk)
    notice = {"proposal": "<i>Склад</i>", "document": "№ 9", "day": "05.07.2022"}
    url = f"/admin/issues/issue/{issue.pk}/announce-replacement/"
    page = press(client, url, outgoing=first.outgoing.get().pk, **notice).text
    assert ("04.08.2022" in page, "<i>Склад" in page) == (True, False)

    url = f"/admin/payments/replacement/{Replacement.objects.first().pk}/"
    answer = {"day": "06.07.2022", "document": "Письмо"}
    press(client, url + "consent/", account=account("02").pk, **answer)
    page = press(client, url + "objection/", account=account("01").pk, quantity=1, **answer).text
    assert ("buy-back/" in page, "complete/" in page) == (True, False)
    press(client, url + "buy-back/", account=account("01").pk, day="06.07.2022")
    approvals.approve(now, Approval.objects.get(state="waiting"))
    pay(approve_payout(at("2022-07-06"), payout=issue.payouts.get(kind="buyback")))

    amendment = {"day": "06.07.2022", "ground": "Изменения № 1", "name": "Склад"}
    assert "required" in press(client, url + "complete/", **amendment).text
    item = {"inventory_number": "1/С-1", "value": "60 000", "valued_on": "01.07.2022"}
    assert "72,50%" in press(client, url + "complete/", **amendment, **item).text
    assert Replacement.objects.first().state == "open"
    approvals.approve(now, Approval.objects.get(state="waiting"))
    assert [item.state for item in issue.pledged_items.all()] == ["released", "pledged"]
