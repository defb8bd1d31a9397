"""Which bookings of a file are on record already, from a statement that overlaps it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from depository.core import sql
from depository.core.tables.reading.values import folded
from payments.banks.entries import BETWEEN_IDS, Entry, Kind
from payments.models import Booking, Payment
from payments.models.statements import ALARMS

IBAN_LENGTH = 15  # at least; a bank may put a short code of its own in an account's place
_PURPOSE_CODE = re.compile(r"^[A-Z]{4} ?\d{6}(\.\d\d)?", re.ASCII)


class News(NamedTuple):
    entries: list[Entry]
    named: list[Booking]  # unresolved ones on record, whose references only this file gives


@dataclass(slots=True, eq=False)
class _Known:
    """A booking on record, or in an earlier file of the same archive."""

    said: Entry
    fingerprint: str
    pk: int | None = None
    payment: str = ""  # the reference of the one that it is matched to


# By fingerprint, then by counterparty: thousands of coupons can differ in nothing else.
_Free = dict[str, dict[str, list[_Known]]]
_Pairs = list[tuple[_Known, Entry]]


def not_on_record(entries: Sequence[Entry]) -> News:
    """A known booking answers for one like it in each file, unless something tells them apart."""
    files: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        files[entry.member].append(entry)
    known, new, named = _stored({each.day for each in entries}), [], []
    for of_file in files.values():
        unknown = of_file
        if known:
            unknown, free = _without_exact_twins(of_file, known)
            unknown, alike = _pair_by_fingerprint(unknown, free)
            taken = {twin for twin, _entry in alike}
            unknown, reworded = _pair_by_account(unknown, [x for x in free if x not in taken])
            _take_numbers(alike + reworded)
            named += _take_references(reworded)
        new += unknown
        if len(files) > 1:
            known += (_Known(entry, entry.fingerprint) for entry in unknown)
    return News(sorted(new, key=lambda entry: entry.day), named)


def _stored(days: Iterable[date]) -> list[_Known]:
    said = ("row", "day", "kind", "amount", "currency", "reference", "bank_reference", "number")
    keys, known = (*said, "account", "party_account", "purpose"), []
    for batch in sql.batches(days):
        bookings = Booking.objects.filter(day__in=batch).order_by("id")
        rows = bookings.values_list("fingerprint", "id", "state", "payment__reference", *keys)
        for fingerprint, pk, state, payment, *values in rows.iterator():
            matched = payment if payment and state == Booking.State.MATCHED else ""
            entry = Entry(**dict(zip(keys, values, strict=True)))
            known.append(_Known(entry, fingerprint, pk, matched))
    return known


def _may_be(known: Entry, entry: Entry) -> bool:
    """What only one of the two states tells nothing."""
    if known.bank_reference and entry.bank_reference:
        one, other = (set(each.bank_reference.split(BETWEEN_IDS)) for each in (known, entry))
        return one <= other or other <= one
    if known.number and entry.number and known.number != entry.number:
        return False
    accounts = [(known.account, entry.account)]
    if not _names_payment(entry):
        accounts.append((known.party_account, entry.party_account))
    return all(a == b or not (_telling(a) and _telling(b)) for a, b in accounts)


def _telling(account: str) -> str:
    return account if len(account) >= IBAN_LENGTH else ""


def _names_payment(entry: Entry) -> bool:
    return "-" in entry.reference


def _without_exact_twins(
    entries: list[Entry], known: list[_Known]
) -> tuple[list[Entry], list[_Known]]:
    """Exact pairs come first, so that a booking with no number does not take another's twin."""

    def marks(entry: Entry) -> tuple[str, str, str]:
        return entry.bank_reference, entry.number, entry.party_account

    exact = defaultdict(list)
    for each in known:
        exact[each.fingerprint, marks(each.said)].append(each)
    taken, rest = set(), []
    for entry in entries:
        same = exact.get((entry.fingerprint, marks(entry)))
        if same and _may_be(same[-1].said, entry):
            taken.add(same.pop())
        else:
            rest.append(entry)
    return rest, [each for each in known if each not in taken]


def _pair_by_fingerprint(entries: list[Entry], known: list[_Known]) -> tuple[list[Entry], _Pairs]:
    free: _Free = {}
    for each in known:
        by_account = free.setdefault(each.fingerprint, {})
        by_account.setdefault(_telling(each.said.party_account), []).append(each)
    unknown, pairs = [], []
    for entry in entries:
        if twin := _take(free, entry):
            pairs.append((twin, entry))
        else:
            unknown.append(entry)
    return unknown, pairs


def _take(free: _Free, entry: Entry) -> _Known | None:
    account = "" if _names_payment(entry) else _telling(entry.party_account)
    for fingerprint in (entry.fingerprint, *entry.former_fingerprints):
        by_account = free.get(fingerprint, {})
        for key in (account, "") if account else by_account:
            for place, each in enumerate(alike := by_account.get(key, [])):
                if _may_be(each.said, entry):
                    return alike.pop(place)
    return None


def _pair_by_account(entries: list[Entry], known: list[_Known]) -> tuple[list[Entry], _Pairs]:
    """Layouts differ in how much of a purpose they keep, and so in whether it has our reference."""
    if not (entries and known):
        return entries, []
    payees = _payees([*entries, *(each.said for each in known)])

    def key(entry: Entry) -> tuple[date, str, Decimal, str, str]:
        side = Kind.CREDIT if entry.kind == Kind.RETURN else entry.kind
        account = _telling(entry.party_account) or payees.get(entry.reference, "")
        return entry.day, side, entry.amount, entry.currency, account

    free = defaultdict(list)
    for each in known:
        if (its_key := key(each.said))[-1]:
            free[its_key].append(each)
    pairs = []
    # One that a person has matched goes first to the entry that names the same payment.
    for is_strict in (True, False):
        unknown = []
        for entry in entries:
            alike = free.get(key(entry), [])
            twins = (x for x in alike if not is_strict or x.payment in ("", entry.reference))
            if twin := next((x for x in twins if _is_reworded(x.said, entry)), None):
                alike.remove(twin)
                pairs.append((twin, entry))
            else:
                unknown.append(entry)
        entries = unknown
    return entries, pairs


def _payees(entries: Iterable[Entry]) -> dict[str, str]:
    """The accounts of the payments that are named with none."""
    references = {x.reference for x in entries if x.reference and not _telling(x.party_account)}
    payees: dict[str, str] = {}
    for batch in sql.batches(references):
        payees |= Payment.objects.filter(reference__in=batch).values_list("reference", "iban")
    return payees


def _is_reworded(known: Entry, entry: Entry) -> bool:
    if not _may_be(known, entry):
        return False
    poorer, fuller = sorted((known.reference, entry.reference), key=len)
    if fuller:
        return poorer in ("", fuller, fuller.partition("-")[0])
    if known.bank_reference and entry.bank_reference:
        return True  # the bank's own id outweighs its wording
    one, other = (folded(_PURPOSE_CODE.sub("", each.purpose)) for each in (known, entry))
    return one in other or other in one


def _take_numbers(pairs: _Pairs) -> None:
    """A twin takes them, so that it cannot answer for a booking with others later."""
    for twin, entry in pairs:
        twin.said.bank_reference = twin.said.bank_reference or entry.bank_reference
        twin.said.number = twin.said.number or entry.number
    sql.execute_many(
        "UPDATE payments_booking SET bank_reference = %s, number = %s WHERE id = %s",
        [(twin.said.bank_reference, twin.said.number, twin.pk) for twin, _entry in pairs],
    )


def _take_references(pairs: _Pairs) -> list[Booking]:
    """Gives the stored twins that can now be matched by reference, with their doubts cleared."""
    learned = [(x, y) for x, y in pairs if _names_payment(y) and not _names_payment(x.said)]
    for twin, entry in learned:
        twin.said.reference = entry.reference
    stored = [(twin.said.reference, twin.pk) for twin, _entry in learned if twin.pk]
    sql.execute_many("UPDATE payments_booking SET reference = %s WHERE id = %s", stored)
    explained = Q(state=Booking.State.SET_ASIDE, doubt__in=ALARMS)
    unresolved = Booking.objects.exclude(explained | Q(state=Booking.State.MATCHED))
    unresolved = unresolved.filter(matches=None).select_related("statement").order_by("day", "id")
    named = [
        booking
        for batch in sql.batches(pk for _reference, pk in stored)
        for booking in unresolved.filter(pk__in=batch)
    ]
    for booking in named:
        booking.payment, booking.doubt = None, ""
    return named
