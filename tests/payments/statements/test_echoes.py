"""From a list to “paid” through each layout, with a return and a file executed twice."""

from dataclasses import replace

import pytest

from payments.settlement.payers import set_payer_account
from payments.settlement.sending import send
from payments.settlement.statements.confirmation import confirm_proposed
from payments.settlement.statements.resolving import alarms
from tests.builders import at, day, made_up_iban, refused
from tests.payments.bank import ACCOUNT, camt, doubts, entry, imported, states, tag
from tests.payments.statements.layouts import LAYOUTS, executed
from tests.payments.steps import lines, release

PAYDAY, NEXT_DAY = day("2024-04-15"), day("2024-04-16")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("by", ["reference", pytest.param("account", marks=pytest.mark.long)])
@pytest.mark.sampled
def test_a_list_is_paid_one_payment_returned_and_a_second_execution_caught(batch, layout, by):
    def report(moved):
        statement = imported(LAYOUTS[layout](moved), "выписка")
        if "proposed" in doubts(statement):
            assert by == "account"
            confirm_proposed(at(), statement=statement)
        return statement

    keeps_reference = by == "reference"
    debits = executed(batch, PAYDAY, keeps_reference=keeps_reference)
    assert doubts(report(debits)) == [""] * 3
    assert lines(batch.payout, "status") == [("paid",)] * 3

    # The next statement overlaps the first.
    assert doubts(report([*debits, debits[1].sent_back(NEXT_DAY)])) == [""]
    assert states(batch) == ["paid", "returned", "paid"]
    assert not alarms().exists()

    again = report(executed(batch, PAYDAY, first_number=11, keeps_reference=keeps_reference))
    assert doubts(again) == ["paid_twice"] * 3
    assert states(batch) == ["paid", "returned", "paid"]
    release(batch.payments.get(state="returned").line)
    with refused("double_payment"):
        send(at(), batch.payout)


def test_a_batch_is_settled_from_its_account_after_the_payer_has_moved(batch):
    bank = {"currency": "BYN", "iban": made_up_iban("2"), "bic": "ALFABY2X"}
    set_payer_account(at(), issuer=None, purpose_code="", category_code="", **bank)
    assert doubts(imported(LAYOUTS["caret"](executed(batch, PAYDAY)))) == [""] * 3


def test_the_banks_id_shows_one_debit_under_two_wordings(batch):
    debits = executed(batch, PAYDAY, keeps_reference=False)
    imported(LAYOUTS["camt.053.10"](debits))
    reworded = [replace(each, purpose="Списание по списку") for each in debits]
    assert doubts(imported(LAYOUTS["camt.054.04"](reworded))) == []


def test_a_return_may_keep_the_roles_of_its_payment(batch, payments):
    payment = payments[1]
    parties = tag("Dbtr/Pty/Nm", batch.payout.issue.issuer.name) + tag("DbtrAcct/Id/IBAN", ACCOUNT)
    parties += tag("CdtrAcct/Id/IBAN", payment.iban)
    details = tag("TxDtls", tag("Refs/EndToEndId", payment.reference) + tag("RltdPties", parties))
    imported(camt(*(entry(payment.amount, details, side=side) for side in ("DBIT", "CRDT"))))
    assert states(batch) == ["sent", "returned", "sent"]
