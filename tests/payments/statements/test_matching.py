"""Cut references, overlapping files, and the debits that only look like payments."""

import io

import pytest

from payments.banks.national_ids import national_id
from payments.models import Booking, Payment
from payments.settlement.sending import send
from payments.settlement.statements import importing
from payments.settlement.statements.resolving import (
    alarms,
    candidates,
    match_batch_by_hand,
    match_by_hand,
)
from tests.builders import at, day, made_up_iban, press, refused
from tests.payments.bank import came_back, camt, debit, doubts, imported, states
from tests.payments.statements import layouts
from tests.payments.statements.test_camt053 import TOTAL, block, itemised
from tests.payments.statements.test_readers import sample
from tests.payments.steps import lines, release

PAYDAY = day("2024-04-15")


def table(*rows):
    titles = "Дата;Дебет, BYN;Получатель;Счет получателя;Назначение\n"
    return titles + "".join(f"15.04.2024;{';'.join(map(str, row))}\n" for row in rows)


@pytest.fixture
def twins(batch, payments):
    """Two payments of one amount, whose references end in 7 and in 78."""
    for payment, line in zip(payments, (5, 7, 78), strict=True):
        payment.reference = f"{batch}-{line}"
        Payment.objects.filter(pk=payment.pk).update(reference=payment.reference)
    return payments[1:]


def test_a_reference_is_found_wherever_it_is_cut(batch, twins):
    named = {each.reference: each.reference for each in twins}
    for text, reference in (named | {national_id(each): each for each in named}).items():
        purpose = f"OTHR 190401, {text} Процентный доход".lower()
        rows = [("298,40", "", "", f"{purpose[:cut]} {purpose[cut:]}") for cut in range(12, 50)]
        with importing.received(io.BytesIO(table(*rows).encode()), "a") as copy:
            contents = importing.read(at(), copy.path, importing.Upload("", "a", "", ""))
        assert {each.reference for each in contents.entries} == {reference}


def test_a_number_after_the_reference_is_not_taken_for_its_end(batch, twins):
    seventh, other = twins
    statement = imported(
        table(
            ("298,40", "", "", f"{seventh} 8 облигаций"),
            ("298,40", "", seventh.iban, f"{seventh} 8 облигаций"),
            ("2984,00", "", "", f"{batch}-5 15.04.2024"),
        )
    )
    assert (doubts(statement), states(batch)) == (["amount", "", ""], ["paid", "paid", "sent"])
    assert not other.bookings.exists()


def test_a_booking_stored_before_its_cut_reference_was_read_is_known(batch, payments, monkeypatch):
    reference = payments[0].reference
    content = table(("2984,00", "", "", f"{reference[:9]} {reference[9:]} Доход"))
    with monkeypatch.context() as patch:
        patch.setattr(importing, "restore_references", lambda entries: None)
        assert doubts(imported(content)) == ["no_reference"]
    assert doubts(imported(f"Выписка\n{content}")) == []


def test_a_booking_stored_without_its_purpose_and_number_is_known(db):
    content = "Дата;Номер документа;Дебет, BYN;Описание операции\n15.04.2024;7;1,50;Комиссия\n"
    imported(content.replace("Описание операции", "Иное"))
    Booking.objects.update(number="")
    assert doubts(imported(content)) == []


def test_like_bookings_are_two_if_their_numbers_or_accounts_differ(db):
    morning, evening = sample("twins-morning.csv"), sample("twins-evening.csv")
    both = morning + evening.partition(b"\n")[2]
    assert [len(doubts(imported(each))) for each in (morning, evening, both)] == [1, 1, 0]
    for number in "12":
        assert doubts(imported(table(("5,00", "", made_up_iban(number), "Доход"))))


@pytest.mark.long
def test_the_files_of_an_archive_may_overlap(batch, payments):
    files = {"day.xml": camt(block(batch)), "details.xml": camt(itemised(payments))}
    statement = imported(layouts.zipped(files | {"later.xml": camt(block(batch), number="2")}))
    assert (doubts(statement), states(batch)) == ([""] * 4, ["paid"] * 3)


@pytest.mark.parametrize(
    ("party", "account", "purpose", "doubt"),
    [
        ("", "", "Возврат эмитенту средств по пакету", "to_issuer"),
        ("{issuer}", "", "Перечисление по пакету", "to_issuer"),
        ("", made_up_iban("55"), "Перечисление по пакету", "third_party"),
        ("", "", "Возврат остатка", "third_party"),
    ],
)
def test_a_batchs_total_that_goes_elsewhere_pays_nobody(batch, party, account, purpose, doubt):
    party = party.format(issuer=batch.payout.issue.issuer.name.upper())
    statement = imported(table((TOTAL, party, account, f"{purpose} {batch}")))
    assert (doubts(statement), states(batch)) == ([doubt], ["sent"] * 3)


def test_a_list_paid_through_a_transit_account_is_matched_by_hand(client, approve, batch):
    through = (TOTAL, "Банк", made_up_iban("55"), f"Доход по списку {batch}")
    statement = imported(table(through, through))
    assert doubts(statement) == ["third_party", "paid_twice"]
    url = f"/admin/payments/booking/{statement.bookings.get(doubt='third_party').pk}/match/"
    assert f'value="{batch}"' in client.get(url).text
    press(client, url, reference=str(batch).lower(), reason="Зачислено по списку")
    assert states(batch) == ["sent"] * 3
    approve()
    assert states(batch) == ["paid"] * 3
    with refused("already_matched"):
        match_batch_by_hand(at(), booking=alarms().get(), dispatch=batch, reason="Ещё раз")


def reversed_and_repeated(payment):
    reversal = debit(payment, side="CRDT", reversal=True, on="2024-04-16")
    return [debit(payment), reversal, debit(payment, on="2024-04-17")]


@pytest.mark.parametrize("ends", [(3,), (1, 2, 3), (2, 3)])
def test_a_debit_after_a_reversal_is_matched_by_hand(batch, payments, ends):
    first = payments[0]
    for end in ends:
        imported(camt(*reversed_and_repeated(first)[:end]))
    last = alarms().get()
    assert first in candidates(last)
    match_by_hand(at(), booking=last, payment=first, reason="Банк провёл платёж повторно")
    assert lines(batch.payout, "status", "hold")[0] == ("paid", "")
    assert set(Booking.objects.values_list("state", flat=True)) == {"matched"}

    assert doubts(imported(camt(came_back(first, on="2024-04-19")))) == [""]
    assert lines(batch.payout, "status", "hold")[0] == ("held", "returned")


def test_a_second_debit_with_nothing_given_back_cannot_be_matched(batch, payments):
    imported(camt(debit(payments[0]), debit(payments[0])))
    with refused("already_matched"):
        match_by_hand(at(), booking=alarms().get(), payment=payments[0], reason="Повтор")


@pytest.mark.long
def test_a_repeated_debit_is_refused_once_the_money_has_been_sent_again(batch, payments):
    first = payments[0]
    imported(camt(*reversed_and_repeated(first)[:2]))
    release(first.line)
    send(at(), batch.payout)
    imported(camt(*reversed_and_repeated(first)))
    with refused("already_paid"):
        match_by_hand(at(), booking=alarms().get(), payment=first, reason="Повтор")


@pytest.mark.long
def test_a_whole_batch_is_reversed_and_debited_again(batch):
    imported(camt(block(batch), block(batch, side="CRDT", reversal=True, on="2024-04-16")))
    imported(camt(block(batch, on="2024-04-17")))
    match_batch_by_hand(at(), booking=alarms().get(), dispatch=batch, reason="Повтор")
    assert lines(batch.payout, "status") == [("paid",)] * 3
