import hashlib
from decimal import Decimal

import pytest
from lxml import etree

from depository.core.models import AuditRecord
from depository.core.refusals import Refusal
from depository.core.tables.reading import limits
from payments.models import BankStatement, Booking, Penalty
from payments.settlement import confirming
from payments.settlement.sending import cancel_dispatch, send
from payments.settlement.statements.resolving import alarms
from tests.builders import SHARED, at, day, made_up_iban, needs_shared, new_issue, place, refused
from tests.payments.bank import (
    came_back,
    camt,
    debit,
    doubts,
    entry,
    imported,
    states,
    tag,
    transaction,
)
from tests.payments.steps import approved, lines, release

TOTAL = "3580.80"


def block(batch, key="PmtInfId", amount=TOTAL, **more):
    name = f"{batch}-BYN" if key == "PmtInfId" else batch
    return entry(amount, tag("Btch", tag(key, name) + tag("NbOfTxs", 3)), **more)


def itemised(payments, amount=TOTAL):
    return entry(amount, *(transaction(each.reference, each.amount) for each in payments))


@needs_shared
def test_the_samples_follow_the_schema(batch, payments):
    first = payments[0]
    sample = camt(
        debit(first, number="B-1", on="2024-04-15T10:00:00Z"),
        debit(first, side="CRDT", reversal=True, status="PDNG"),
        came_back(first, kept=5, charges="5.00", purpose=["Возврат", "<&>"], iban=first.iban),
        block(batch),
        block(batch, "MsgId"),
        itemised(payments),
        entry("1.50"),
    )
    schema = etree.XMLSchema(file=str(SHARED / "schemas" / "camt.053.001.08.xsd"))
    schema.assertValid(etree.fromstring(sample.encode()))


def test_a_debit_confirms_its_payment_and_the_file_is_kept(batch, payments):
    late_evening = debit(payments[1], on="2024-04-15T22:30:00Z")
    content = camt(debit(payments[0]), late_evening, debit(payments[2], status="PDNG"))
    statement = imported(content)
    assert list(batch.payments.order_by("line__number").values_list("state", "paid_on")) == [
        ("paid", day("2024-04-15")),
        ("paid", day("2024-04-16")),
        ("sent", None),
    ]
    assert (statement.booked, statement.pending) == (2, 1)
    assert statement.file.read() == content.encode()
    statement.file.close()
    assert statement.sha256 == hashlib.sha256(content.encode()).hexdigest()
    assert doubts(imported(camt(debit(payments[2])))) == [""]


@pytest.mark.parametrize("form", ["details", "PmtInfId", "MsgId"])
def test_one_entry_pays_a_whole_batch_in_one_confirmation(batch, payments, form):
    imported(camt(itemised(payments) if form == "details" else block(batch, form)))
    assert states(batch) == ["paid"] * 3
    assert AuditRecord.objects.filter(event="Payments confirmed").count() == 1


def test_a_reference_is_found_in_a_purpose_that_is_cut_into_lines(batch, payments):
    reference = payments[0].reference
    details = transaction(purpose=[f"Доход {reference[:9]}", f"{reference[9:]} без НДС"])
    assert doubts(imported(camt(entry("2984.00", details)))) == [""]


def test_what_does_not_agree_is_left_to_the_clerk(batch, payments):
    first, second, third = payments
    statement = imported(
        camt(
            entry("2984.01", transaction(first.reference)),
            debit(first, currency="USD"),
            debit(first, on="2024-04-12"),
            entry("298.40", transaction(second.reference, iban=first.iban)),
            entry("298.40", transaction(f"{batch}-99999999")),
            entry("298.40"),
            block(batch, amount="3282.40"),
            block(batch, side="CRDT"),
            itemised(payments[:2]),
        )
    )
    assert doubts(statement) == [
        *("amount", "amount", "date", "account", "unknown", "no_reference", "amount"),
        *("batch_credit", "unbalanced"),
    ]
    assert doubts(imported(camt(debit(third), account=made_up_iban("7")))) == ["account"]
    assert states(batch) == ["sent"] * 3


def test_the_same_or_an_overlapping_statement_changes_nothing(batch, payments):
    entries = [debit(payments[0], number="B-1"), came_back(payments[0]), *[entry("1.50")] * 2]
    first = imported(camt(*entries))
    release(payments[0].line)
    events = AuditRecord.objects.count()
    assert imported(camt(*entries), "again.xml") == first
    assert AuditRecord.objects.count() == events
    longer = imported(camt(*entries, entry("1.50"), debit(payments[1]), number="2"))
    assert doubts(longer) == ["no_reference", ""]
    assert lines(batch.payout, "status") == [("ready",), ("paid",), ("sent",)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_block_and_its_details_in_two_statements_are_one_debit(batch, payments, order):
    for entries in [block(batch), itemised(payments)][::order]:
        assert set(doubts(imported(camt(entries)))) == {""}
    assert states(batch) == ["paid"] * 3


@pytest.mark.parametrize("way", ["together", "in order", "out of order"])
@pytest.mark.parametrize("returned", ["AC04", ""])
@pytest.mark.sampled
def test_a_return_holds_the_line_however_the_statements_come(batch, payments, way, returned):
    out, back = debit(payments[0]), came_back(payments[0], returned=returned)
    files = {"together": [back + out], "in order": [out, back], "out of order": [back, out]}
    for entries in files[way]:
        imported(camt(entries))
    payments[0].refresh_from_db()
    dates = (payments[0].paid_on, payments[0].returned_on)
    assert dates == (day("2024-04-15"), day("2024-04-17"))
    assert lines(batch.payout, "status", "hold")[0] == ("held", "returned")
    assert set(Booking.objects.values_list("state", flat=True)) == {Booking.State.MATCHED}


def test_a_late_issuer_owes_the_penalty_though_the_return_was_known_first(db):
    issue = place(new_issue(payment={"issuer_penalty": "0.1"}), {"01": 100})
    payment = send(at("2024-04-15"), approved(issue)).payments.get()
    imported(camt(came_back(payment, on="2024-04-19")))
    imported(camt(debit(payment, on="2024-04-17")))
    assert Penalty.objects.get().amount == Decimal("5.97")


def test_a_return_less_charges_is_matched_only_if_the_bank_states_them(batch, payments):
    first, second, _third = payments
    returns = [came_back(first, kept=5, charges="5.00"), came_back(second, kept=5)]
    assert doubts(imported(camt(block(batch), *returns))) == ["", "", "short"]
    assert states(batch) == ["returned", "paid", "paid"]
    first.refresh_from_db()
    assert first.reason == "Удержано банком 5,00\u00a0BYN. AC04"


def test_a_reversed_block_returns_all_its_payments(batch):
    imported(camt(block(batch), block(batch, side="CRDT", reversal=True, on="2024-04-16")))
    assert states(batch) == ["returned"] * 3


def test_a_second_debit_raises_the_alarm_and_its_reversal_returns_nothing(batch, payments):
    first, second, third = payments
    imported(camt(debit(first, number="B-1"), debit(third), came_back(third)))
    statement = imported(
        camt(
            debit(first, number="B-2"),
            *[debit(second)] * 2,
            debit(second, side="CRDT", reversal=True),
            debit(third, on="2024-04-18"),
        )
    )
    assert doubts(statement) == ["paid_twice", "", "paid_twice", "maybe_second", "after_return"]
    assert (alarms().count(), states(batch)) == (3, ["paid", "paid", "returned"])


def test_a_block_that_the_bank_paid_twice_raises_the_alarm(batch):
    assert doubts(imported(camt(block(batch), block(batch)))) == ["", "paid_twice"]


def test_debits_for_payments_marked_by_hand_or_cancelled(batch, payments):
    first, second, third = payments
    confirming.confirm(at(), batch, [first.pk, second.pk], day("2024-04-15"), "п/п 1")
    cancel_dispatch(at(), dispatch=batch, reason="Банк не принял")
    statement = imported(camt(debit(first), debit(second, on="2024-04-16"), debit(third)))
    assert doubts(statement) == ["", "paid_by_hand", "cancelled"]
    assert alarms().count() == 2
    with refused("double_payment"):
        send(at(), batch.payout)


def test_a_charge_or_another_account_does_not_hide_a_double_payment(batch, payments):
    first, second, third = payments
    imported(camt(debit(first)))
    cancel_dispatch(at(), dispatch=batch, reason="Банк не принял")
    statement = imported(
        camt(
            entry("2984.00", transaction(first.reference, iban=third.iban), on="2024-04-16"),
            entry("299.90", transaction(second.reference)),
            entry("1.50", transaction(third.reference)),
        )
    )
    assert doubts(statement) == ["paid_twice", "cancelled", "amount"]
    with refused("double_payment"):
        send(at(), batch.payout)


DTD = '<!DOCTYPE Document [<!ENTITY a "aaaa">]>\n<Document '


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda xml: xml[:-30], "unreadable_file"),
        (lambda xml: xml.replace("<Document ", DTD), "unreadable_file"),
        (lambda xml: xml.replace("camt.053", "camt.060"), "unreadable_file"),
        (lambda xml: xml.replace("UTF-8", "none"), "unreadable_file"),
        (lambda xml: xml.replace("<BkTxCd/>", "<a>" * 50 + "</a>" * 50), "too_large"),
        (lambda xml: xml.replace("298.40", "298.405"), "bad_value"),
        (lambda xml: xml.replace("298.40", "-298.40"), "bad_value"),
        (lambda xml: xml.replace("2024-04-16", "16.04.2024"), "bad_value"),
        (lambda xml: xml.replace("2024-04-16", "2026-06-02"), "future_date"),
    ],
)
def test_a_bad_file_is_refused_whole(batch, payments, spoil, code):
    with refused(code):
        imported(spoil(camt(debit(payments[0]), debit(payments[1], on="2024-04-16"))))
    assert (states(batch), BankStatement.objects.count()) == (["sent"] * 3, 0)


def test_a_file_past_the_limit_is_refused(db, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with refused("too_large"):
        imported(camt())


def test_a_failure_half_way_leaves_nothing(batch, payments, monkeypatch):
    def refuse(*_arguments):
        raise Refusal("register_sealed", "made up")

    monkeypatch.setattr(confirming, "record_returns", refuse)
    with refused("register_sealed"):
        imported(camt(block(batch), came_back(payments[0])))
    assert (states(batch), Booking.objects.count()) == (["sent"] * 3, 0)


@pytest.mark.parametrize("encoding", ["windows-1251", "UTF-16"])
def test_the_declared_encoding_is_read(db, encoding):
    content = camt(entry("1.50", transaction(purpose=["Комиссия"]))).replace("UTF-8", encoding)
    assert imported(content.encode(encoding)).bookings.get().purpose == "Комиссия"
