"""Each real decision's own route, into a made-up later issue."""

from decimal import Decimal

import pytest

from depository.core import audit
from depository.desk.demo.cases import DATA
from holders.registration import register_issue
from issues.rates import record_rates
from payments.conversion import consents
from payments.conversion.execution import execute
from payments.conversion.invitations import record_receipt
from tests.builders import at, day, held, move, new_account, refused
from tests.payments.conversion.steps import (
    bonds_on,
    consent,
    later_issue,
    list_of,
    nominal_owed,
    offered,
    run,
)

pytestmark = pytest.mark.django_db


def real(code, serviced_from):
    """The issue with 10 bonds on each of two companies' accounts, and its successor."""
    text = (DATA / "issues" / f"{code}.toml").read_text("utf-8")
    issue = register_issue(at(), text=text, source=code, serviced_from=day(serviced_from))
    for number in ("01", "02"):
        new_account(number, kind="company", currencies=issue.currencies[:1])
        move(issue, "opening", issue.placement_start, 10, target=number)
    money = {"currency": issue.currency, "payment": {"currencies": [issue.currency]}}
    issuer = {"name": issue.issuer.name, "unp": issue.issuer.unp}
    end = f"{issue.maturity.year + 1}-06-15"
    return issue, later_issue(
        "NEXT-4", serviced_from, end, issuer=issuer, nominal=str(issue.nominal), **money
    )


def test_beltyazhmash_refuses_an_offer():
    issue, new = real("beltyazhmash-3", "2021-01-04")
    with refused("not_convertible"):
        offered(issue, "2021-01-11", new=new, made="2021-01-04")


def test_delmar_takes_the_offers_date_and_a_contract_on_the_day_after_maturity():
    issue, new = real("delmar-3", "2024-04-01")
    offer = offered(issue, "2024-05-24", "2024-05-10", new=new, made="2024-04-15")
    given = consent(offer, "01", 10, "2024-05-10")
    with refused("consent_late"):
        consent(offer, "02", 10, "2024-05-11")
    assert given.contract_by == day("2024-05-24")
    run(issue, "2024-05-24 09:00")
    consents.record_contract(at("2024-05-24"), given, "К-1", day("2024-05-24"))
    execute(at("2024-05-24"), offer=offer)
    paid = dict(list_of(issue, 13).lines.values_list("number", "pay_amount"))
    assert paid == {"01": Decimal("14.50"), "02": Decimal("1014.50")}
    assert issue.returns.get().due_on == day("2024-05-27")


def test_belaz_counts_working_days_before_conversion_and_after_consent():
    issue, new = real("belaz-3", "2018-03-01")
    with refused("bad_value"):
        offered(issue, "2018-03-28", "2018-03-21", new=new, made="2018-03-01")
    offer = offered(issue, "2018-03-28", None, new=new, made="2018-03-01")
    assert offer.consent_by == day("2018-03-20")  # from maturity, which comes first
    lapsing = consent(offer, "01", 10, "2018-03-05")
    assert lapsing.contract_by == day("2018-03-13")  # 8 and 9 March were days off
    with refused("contract_late"):
        consents.record_contract(at("2018-03-14"), lapsing, "К-1", day("2018-03-14"))
    run(issue, "2018-03-14")
    assert held(issue, "01") == {"free": 10}
    with refused("contract_late"):
        consent(offer, "01", 10, "2018-03-05", entered="2018-03-14")
    run(issue, "2018-03-20")
    with refused("consent_late"):
        consent(offer, "01", 3, "2018-03-21")
    consent(offer, "02", 3, "2018-03-20", contract=True)
    run(issue, "2018-03-28 09:00")
    execute(at("2018-03-28"), offer=offer)
    assert (nominal_owed(issue), held(new, "02")) == ({"01": 10, "02": 7}, {"free": 3})


def test_bksm_counts_from_each_holders_receipt_and_records_a_refusal():
    issue, new = real("bksm-3", "2017-09-15")
    record_rates(at(), "euribor6m", {day("2017-09-15"): Decimal("-0.271")}, day("2017-10-17"))
    with refused("bad_value"):
        offered(issue, "2017-10-10", None, new=new, made="2017-09-01")
    offer = offered(issue, "2017-10-17", None, new=new, made="2017-09-01")
    assert offer.consent_by == day("2017-10-01")
    second = offer.invitations.get(account__number="02")
    assert record_receipt(at("2017-09-12"), second, day("2017-09-12")).consent_by == day(
        "2017-10-12"
    )

    with refused("consent_late"):
        consent(offer, "01", 10, "2017-10-02")
    first = consent(offer, "01", 10, "2017-10-02", offer_received_on=day("2017-09-02"))
    assert first.contract_by == day("2017-10-12")
    with refused("missing_value"):
        consents.refuse(at("2017-10-03"), first, " ")
    consents.refuse(at("2017-10-03"), first, "Облигации обременены")
    assert (first.state, first.ground) == ("refused", "Облигации обременены")
    assert audit.history_of(first).latest("id").figures[0][1] == 1000

    run(issue, "2017-10-10")
    assert bonds_on(list_of(issue, 60)) == [
        *[("01", "", 10, 10), ("02", "", 10, 0), ("02", "consent", 0, 10)]
    ]
    consent(offer, "02", 10, "2017-10-12", contract=True)
    execute(at("2017-10-17"), offer=offer)
    assert (nominal_owed(issue), held(new, "02")) == ({"01": 10}, {"free": 10})
