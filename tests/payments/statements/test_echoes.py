"""From a list to “paid” through each layout, with a return and a file executed twice."""

import pytest

from payments.settlement.sending import send
from payments.settlement.statements.confirmation import confirm_proposed
from payments.settlement.statements.resolving import alarms
from tests.builders import at, day, refused
from tests.payments.bank import doubts, imported, states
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
