"""One debit told twice is one, and two debits are an alarm, in whatever order and form."""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from payments.models import Booking, Payment
from payments.settlement.sending import cancel_dispatch, send
from payments.settlement.statements.confirmation import confirm_proposed
from payments.settlement.statements.resolving import alarms, alarms_after
from tests.builders import at, day, made_up_iban, new_issue, place, refused
from tests.payments.bank import camt, debit, doubts, imported, states
from tests.payments.statements.layouts import caret, executed, stars, zipped
from tests.payments.statements.test_camt053 import TOTAL, block, itemised
from tests.payments.steps import approved, depositary_pays, fund

PAYDAY, NEXT_DAY = day("2024-04-15"), day("2024-04-16")
ELSEWHERE = made_up_iban("77")


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def all_doubts():
    return list(Booking.objects.order_by("id").values_list("doubt", flat=True))


def sent(code, holdings):
    issue = place(new_issue(code=code), holdings)
    depositary_pays(issue)
    fund(payout := approved(issue))
    return send(at(PAYDAY), payout)


@pytest.mark.parametrize("first", ["bare", long("named"), long("confirmed"), long("archive")])
def test_a_debit_with_a_reference_in_one_file_and_none_in_another_is_one(batch, payments, first):
    bare, named = caret(executed(batch, PAYDAY, keeps_reference=False)), camt(*map(debit, payments))
    if first == "archive":
        imported(zipped({"1.txt": bare, "2.xml": named}))
    else:
        statement = imported(named if first == "named" else bare)
    if first == "confirmed":
        confirm_proposed(at(), statement=statement)
    for again in (named + "\n", bare + b"\r\n", named + "\n\n"):
        imported(again)
    assert (all_doubts(), states(batch)) == ([""] * 3, ["paid"] * 3)


@pytest.mark.long
def test_a_file_that_shows_it_with_a_reference_and_without_has_two(batch, payments):
    imported(camt(debit(payments[0])))
    bare = executed(batch, PAYDAY, first_number=11, keeps_reference=False)[0]
    assert doubts(imported(caret([bare, executed(batch, PAYDAY)[0]]))) == ["paid_twice"]


@pytest.mark.long
def test_a_text_that_one_layout_cuts_is_the_same_booking(batch):
    whole = executed(batch, PAYDAY, keeps_reference=False)[0]
    imported(caret([whole]))
    assert doubts(imported(stars([replace(whole, purpose="Процентный дох")]))) == []


@pytest.mark.long
def test_a_notice_adds_the_id_of_the_transaction_to_that_of_its_entry(batch, payments):
    statement = camt(debit(payments[0], number="E1"))
    notices = [statement.replace("<Refs>", f"<Refs><AcctSvcrRef>T{n}</AcctSvcrRef>") for n in "12"]
    for each in (notices[0], statement, notices[1]):
        imported(each)
    assert all_doubts() == ["", "paid_twice"]


@pytest.mark.parametrize(
    ("files", "count"),
    [(["i", "i 1"], 1), long(["1", "i 1"], 3), long(["i", "1"], 0), long(["i", "1", "1 2"], 1)],
)
def test_a_total_beside_its_payments_or_a_second_total_is_a_second_debit(
    batch, payments, files, count
):
    forms = {"i": itemised(payments)} | {number: block(batch, number=number) for number in "12"}
    for file in files:
        imported(camt(*(forms[each] for each in file.split())))
    assert alarms().count() == count


@pytest.mark.parametrize("differs", [{"account": ELSEWHERE}, long({"amount": Decimal(2985)})])
@pytest.mark.parametrize("then", ["exact", long("the same"), long("cancelled")])
def test_a_debit_that_waits_becomes_an_alarm(batch, differs, then):
    exact = executed(batch, PAYDAY)[0]
    imported(caret([replace(exact, **differs)]))
    assert not alarms().exists()
    if then == "cancelled":
        cancel_dispatch(at(), dispatch=batch, reason="Банк не принял")
        with refused("double_payment"):
            send(at(), batch.payout)
    else:
        second = replace(exact, number=2, **(differs if then == "the same" else {}))
        assert alarms_after(imported(caret([second]))).count() == 1


@pytest.mark.long
def test_a_batch_paid_through_a_transit_account_is_not_sent_again(batch):
    whole = {"amount": Decimal(TOTAL), "account": ELSEWHERE, "purpose": f"По списку {batch}"}
    imported(caret([replace(executed(batch, PAYDAY)[0], **whole)]))
    cancel_dispatch(at(), dispatch=batch, reason="Банк не принял")
    assert all_doubts() == ["cancelled"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("then", "expected"),
    [
        (PAYDAY, ["", ""]),
        (NEXT_DAY, ["paid_twice", "paid_twice", "", ""]),
        ("cancelled", ["several", "cancelled"]),
    ],
)
def test_equal_payments_to_one_account_on_two_lists(db, then, expected):
    batches = [sent(code, {"01": 10}) for code in ("A-1", "A-2")]

    def statement(on, **more):
        return caret([executed(x, on, number, **more)[0] for number, x in enumerate(batches, 1)])

    assert doubts(imported(statement(PAYDAY, keeps_reference=False))) == ["several"] * 2
    if then == "cancelled":
        cancel_dispatch(at(), dispatch=batches[0], reason="Банк не принял")
        assert alarms().get().dispatch == batches[0]
    else:
        imported(statement(then))
    assert all_doubts() == expected


@pytest.mark.long
def test_the_issuers_credit_that_quotes_a_payment_does_not_return_it(batch):
    paid, unp = executed(batch, PAYDAY)[0], batch.payout.issue.issuer.unp
    repaid = replace(paid, number=2, is_debit=False, account=ELSEWHERE, unp=unp)
    assert doubts(imported(caret([paid, repaid]))) == ["", "account"]
    assert states(batch)[0] == "paid"


@pytest.mark.parametrize("has_account", [True, long(False)])
def test_a_reference_cut_at_its_end_returns_no_other_payment(batch, payments, has_account):
    _first, short, full = payments
    for payment, line in ((short, 9912), (full, 99123)):
        Payment.objects.filter(pk=payment.pk).update(reference=f"{batch}-{line}")
        payment.refresh_from_db()
    imported(camt(debit(short), debit(full)))
    back = executed(batch, PAYDAY)[2].sent_back(NEXT_DAY)
    back = replace(back, purpose=f"Возврат {short}", account=full.iban * has_account)
    booking = imported(caret([back])).bookings.get()
    assert (booking.doubt, booking.payment) == (
        ("proposed", full) if has_account else ("amount", None)
    )
    assert states(batch)[1:] == ["paid", "paid"]


@pytest.mark.long
def test_queries_do_not_grow_with_the_bookings(db):
    counts = []
    for size in (2, 20):
        batch = sent(f"A-{size}", {f"{size}{number:02}": 1 for number in range(size)})
        debits = executed(batch, PAYDAY, keeps_reference=False)
        issuers = {"is_debit": False, "account": ELSEWHERE, "unp": batch.payout.issue.issuer.unp}
        content = caret([*debits, *(replace(x, amount=Decimal(size), **issuers) for x in debits)])
        with CaptureQueriesContext(connection) as queries:
            confirm_proposed(at(), statement=imported(content))
        assert states(batch) == ["paid"] * size
        counts.append(len(queries))
    assert counts[1] < counts[0] + 10  # the first list is looked at too
