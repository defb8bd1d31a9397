"""Which bookings of a file are on record already, from a statement that overlaps it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from depository.core import sql
from payments.banks.entries import Entry
from payments.models import Booking

IBAN_LENGTH = 15  # at least; a bank may put a short code of its own in an account's place


@dataclass(slots=True, eq=False)
class _Known:
    """A booking on record, or in an earlier file of the same archive."""

    pk: int | None
    bank_reference: str
    number: str
    account: str
    party_account: str

    @classmethod
    def of(cls, entry: Entry) -> "_Known":
        return cls(None, entry.bank_reference, entry.number, entry.account, entry.party_account)

    @property
    def marks(self) -> tuple[str, str, str]:
        return self.bank_reference, self.number, self.party_account

    def may_be(self, entry: Entry) -> bool:
        """What only one of the two states tells nothing."""
        if self.bank_reference and entry.bank_reference:
            return self.bank_reference == entry.bank_reference
        if self.number and entry.number and self.number != entry.number:
            return False
        accounts = [(self.account, entry.account)]
        if not entry.reference:
            accounts.append((self.party_account, entry.party_account))
        return all(a == b or not (_telling(a) and _telling(b)) for a, b in accounts)


# By fingerprint, then by counterparty: thousands of coupons can differ in nothing else.
_Free = dict[str, dict[str, list[_Known]]]


def _telling(account: str) -> str:
    return account if len(account) >= IBAN_LENGTH else ""


def not_on_record(entries: Sequence[Entry]) -> list[Entry]:
    """A known booking answers for one like it in each file, unless something tells them apart."""
    files: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        files[entry.member].append(entry)
    known, new = _stored(entries), []
    for of_file in files.values():
        unknown = _unanswered(of_file, known) if known else of_file
        new += unknown
        for entry in unknown if len(files) > 1 else ():
            known[entry.fingerprint].append(_Known.of(entry))
    return sorted(new, key=lambda entry: entry.day)


def _fingerprints(entry: Entry) -> tuple[str, ...]:
    return entry.fingerprint, *entry.former_fingerprints


def _stored(entries: Iterable[Entry]) -> dict[str, list[_Known]]:
    known = defaultdict(list)
    for batch in sql.batches({each for entry in entries for each in _fingerprints(entry)}):
        rows = Booking.objects.filter(fingerprint__in=batch).order_by("id")
        for fingerprint, pk, bank_reference, number, account, party_account in rows.values_list(
            "fingerprint", "id", "bank_reference", "number", "account", "party_account"
        ):
            known[fingerprint].append(_Known(pk, bank_reference, number, account, party_account))
    return known


def _unanswered(entries: list[Entry], known: dict[str, list[_Known]]) -> list[Entry]:
    """Exact pairs come first, so that a booking with no number does not take another's twin."""
    exact = defaultdict(list)
    for fingerprint, alike in known.items():
        for each in alike:
            exact[fingerprint, each.marks].append(each)
    taken, rest = set(), []
    for entry in entries:
        same = exact.get((entry.fingerprint, _Known.of(entry).marks))
        if same and same[-1].may_be(entry):
            taken.add(same.pop())
        else:
            rest.append(entry)
    free: _Free = {}
    for fingerprint, alike in known.items():
        for each in alike:
            if each not in taken:
                by_account = free.setdefault(fingerprint, {})
                by_account.setdefault(_telling(each.party_account), []).append(each)
    unknown, numbered = [], []
    for entry in rest:
        if not (twin := _take(free, entry)):
            unknown.append(entry)
            continue
        # It takes the numbers, so that it cannot answer for a booking with others later.
        twin.bank_reference = twin.bank_reference or entry.bank_reference
        twin.number = twin.number or entry.number
        numbered.append((twin.bank_reference, twin.number, twin.pk))
    sql.execute_many(
        "UPDATE payments_booking SET bank_reference = %s, number = %s WHERE id = %s", numbered
    )
    return unknown


def _take(free: _Free, entry: Entry) -> _Known | None:
    account = "" if entry.reference else _telling(entry.party_account)
    for fingerprint in _fingerprints(entry):
        by_account = free.get(fingerprint, {})
        for key in (account, "") if account else by_account:
            for place, each in enumerate(alike := by_account.get(key, [])):
                if each.may_be(entry):
                    return alike.pop(place)
    return None
