"""What a statement says, whichever form it came in."""

import hashlib
import re
from dataclasses import dataclass, field, fields
from datetime import date
from decimal import Decimal

from depository.core.identifiers import LOOK_ALIKES
from depository.core.tables.reading.values import folded
from payments.banks.national_ids import with_references
from payments.models import BankStatement, Booking

Kind = Booking.Kind
BETWEEN_IDS = " / "  # the bank's ids of a transaction and of the entry around it

# A batch's number, then a line's id for one payment or a currency for one block.
_REFERENCE = re.compile(r"(D\d{6}[0-9A-F]{10})(?:-(\d{1,15}|[A-Z]{3}\b))?", re.ASCII)
_AS_TYPED = LOOK_ALIKES | dict.fromkeys(map(ord, "‐‑‒–—−"), ord("-"))
# A spreadsheet drops a number's leading zeros, or adds a fraction.
_AS_SAVED_AGAIN = re.compile(r"(\d{1,40})(?:[.,]00?)?")
_RETURN = re.compile(r"(?i)\b(возврат|сторн|вяртанн|зварот|return|revers)")


@dataclass(slots=True)
class Entry:
    """A booking that is not stored yet."""

    row: int
    day: date
    kind: str
    amount: Decimal
    currency: str
    charges: Decimal | None = None
    reference: str = ""  # ours
    bank_reference: str = ""
    account: str = ""
    party: str = ""
    party_account: str = ""
    purpose: str = ""
    doubt: str = ""  # one that the file itself raises
    number: str = ""  # the document's, which may repeat
    party_unp: str = ""
    member: str = ""  # the file's name in its archive
    former_fingerprints: tuple[str, ...] = ()  # under which a poorer reading may have stored it

    def __post_init__(self) -> None:
        if self.kind == Kind.CREDIT and _RETURN.search(self.purpose):
            self.kind = Kind.RETURN
        if digits := _AS_SAVED_AGAIN.fullmatch(self.number):
            self.number = str(int(digits[1]))
        for name, length in _LENGTHS.items():
            setattr(self, name, getattr(self, name)[:length])

    @property
    def fingerprint(self) -> str:
        """Made only of what every layout says. It is stored, so it never changes."""
        side = Kind.CREDIT if self.kind == Kind.RETURN else self.kind
        what = self.reference or folded(self.purpose)
        said = f"{self.day} {side} {self.amount:.2f} {self.currency} {what}"
        return hashlib.sha256(said.encode()).hexdigest()[:32]

    def as_booking(self, statement: BankStatement) -> Booking:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        del values["former_fingerprints"]
        return Booking(statement=statement, fingerprint=self.fingerprint, **values)


_LENGTHS = {
    each.name: each.max_length
    for each in Booking._meta.fields
    if each.name in ("bank_reference", "account", "party", "party_account", "purpose", "number")
}


@dataclass
class Contents:
    entries: list[Entry] = field(default_factory=list)
    pending: int = 0  # entries that the bank has not booked, and that a later statement will bring


def in_capitals(text: str) -> str:
    """With Latin letters and plain hyphens in place of their look-alikes."""
    return text.upper().translate(_AS_TYPED)


def our_reference(*texts: str) -> str:
    """The one payment that the first telling text names; failing that, the one batch."""
    batches: set[str] = set()
    for text in filter(None, texts):
        found = _REFERENCE.findall(with_references(in_capitals(text)))
        if payments := {f"{batch}-{part}" for batch, part in found if part.isdecimal()}:
            return payments.pop() if len(payments) == 1 else ""
        batches.update(batch for batch, _part in found)
    return batches.pop() if len(batches) == 1 else ""
