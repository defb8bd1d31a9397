"""ISO 20022 camt.053.001.08, read as a stream. A DTD is refused, so there are no entities."""

import re
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from django.utils import timezone
from django.utils.translation import gettext as _

from depository.core.identifiers import compact
from depository.core.jobs import report_progress
from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal
from depository.core.tables.reading.cells import tidy
from depository.core.tables.reading.limits import MEGABYTE
from payments.banks.entries import Contents, Entry, Kind, our_reference
from payments.models import Doubt

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"
DEEPEST = 40
LONGEST_NAME = 200
MOST_FIELDS = 2000
LONGEST_TEXT = 4000
_AMOUNT = re.compile(r"\+?\d{1,13}(\.\d{0,2}0*)?", re.ASCII)
# The elements whose fields are gathered, each inside the one before.
_SCOPES = ("Stmt", "Ntry", "NtryDtls", "TxDtls")


def is_iso_20022(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(16_384).replace(b"\0", b"")
    return b"<" in head[:200] and (b"iso:20022" in head or b"BkToCstmrStmt" in head)


def read_camt053(path: Path) -> Contents:
    reader, size = _Reader(), path.stat().st_size
    try:
        with path.open("rb") as file:
            while chunk := file.read(MEGABYTE):
                reader.parser.Parse(chunk)
                report_progress(file.tell(), 3 * size)
        reader.parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError):  # the last two: an unknown encoding
        reader.refuse(_("the XML is damaged or cut short; download it from the bank again"))
    if not reader.statements:
        message = _("this is not a camt.053.001.08 statement; ask the bank for one, or for XLSX")
        raise Refusal("unreadable_file", message)
    return reader.contents


class _Fields(dict[str, list[str]]):
    """The texts inside an element, by their path from it."""

    def __init__(self, row: int) -> None:
        self.row = row

    def text(self, *paths: str) -> str:
        """At the first of the paths that has one."""
        return next((tidy(self[path][0]) for path in paths if path in self), "")

    def joined(self, *paths: str) -> str:
        return tidy(" ".join(text for path in paths for text in self.get(path, ())))

    def money(self, *paths: str) -> tuple[Decimal, str] | None:
        path = next((path for path in paths if path in self), None)
        if path is None:
            return None
        currency = self.text(f"{path}@")
        if not re.fullmatch("[A-Z]{3}", currency):
            self.refuse(f"{path}/@Ccy", currency)
        return self._amount(path, self[path][0]), currency

    def charges(self, currency: str) -> Decimal | None:
        for path in ("Chrgs/TtlChrgsAndTaxAmt", "Chrgs/Rcrd/Amt"):
            if set(self.get(f"{path}@", ())) == {currency}:
                return sum((self._amount(path, text) for text in self.get(path, ())), ZERO)
        return None

    def day(self) -> date:
        text = self.text("BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
        try:
            moment = datetime.fromisoformat(text if "T" in text else text[:10])
            return timezone.localdate(moment) if moment.tzinfo else moment.date()
        except (ValueError, OverflowError):
            self.refuse("BookgDt", text)

    def is_debit(self) -> bool:
        if (side := self.text("CdtDbtInd")) not in ("DBIT", "CRDT"):
            self.refuse("CdtDbtInd", side)
        return side == "DBIT"

    def is_return(self) -> bool:
        return (
            self.text("RvslInd") in ("true", "1")
            or self.text("BkTxCd/Domn/Fmly/SubFmlyCd") == "RRTN"
            or any(path.startswith("RtrInf") for path in self)
        )

    def _amount(self, path: str, text: str) -> Decimal:
        if not _AMOUNT.fullmatch(text):
            self.refuse(path, text)
        return Decimal(text).quantize(ZERO)

    def refuse(self, path: str, text: str) -> NoReturn:
        message = _("“%(value)s” cannot be read here; ask the bank for a corrected statement")
        problem = Problem("bad_value", message % {"value": text[:60]}, row=self.row, column=path)
        raise Refusal.of([problem])


class _Part(NamedTuple):
    """A transaction of an entry, or a batch that lists none."""

    entry: Entry
    has_amount: bool


class _Reader:
    def __init__(self) -> None:
        self.contents, self.statements = Contents(), 0
        self.paths = [""]  # of the open elements, each from its scope
        self.scopes: list[_Fields] = []
        self.text = ""
        self.parts: list[_Part] = []  # of the open entry
        self.batches: list[_Fields] = []
        self.parts_before_batch = 0
        self.parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters

    def refuse(self, message: str, code: str = "unreadable_file") -> NoReturn:
        raise Refusal.of([Problem(code, message, row=self.parser.CurrentLineNumber)])

    def _doctype(self, *_declaration: object) -> None:
        self.refuse(_("the XML has a DTD, which no bank statement needs; ask for one without it"))

    def _characters(self, text: str) -> None:
        self.text = (self.text + text)[:LONGEST_TEXT]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _space, tag = name.rpartition(" ")
        depth, parent = len(self.scopes), self.paths[-1]
        self.text = ""
        is_crowded = depth and len(self.scopes[-1]) > MOST_FIELDS
        if len(self.paths) > DEEPEST or len(name) > LONGEST_NAME or is_crowded:
            self.refuse(_("the XML is more intricate than any statement"), "too_large")
        opens_scope = depth < len(_SCOPES) and tag == _SCOPES[depth] and not (depth and parent)
        if opens_scope and namespace == NAMESPACE:
            self.scopes.append(_Fields(self.parser.CurrentLineNumber))
            self.paths.append("")
            return
        self.paths.append(f"{parent}/{tag}" if parent else tag)
        if depth and "Ccy" in attributes:
            self._keep(f"{self.paths[-1]}@", attributes["Ccy"])

    def _end(self, _name: str) -> None:
        path, text, self.text = self.paths.pop(), self.text.strip(), ""
        if not path:
            closers = (self._end_statement, self._end_entry, self._end_batch, self._end_transaction)
            closers[len(self.scopes) - 1]()
            self.scopes.pop()
        elif text and self.scopes:
            self._keep(path, text)

    def _keep(self, path: str, text: str) -> None:
        texts = self.scopes[-1].setdefault(path, [])
        if len(texts) < MOST_FIELDS:
            texts.append(text)

    def _end_statement(self) -> None:
        self.statements += 1

    def _end_transaction(self) -> None:
        if self._is_booked():
            self._add_part(self.scopes[-1], "Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")

    def _end_batch(self) -> None:
        if self._is_booked() and len(self.parts) == self.parts_before_batch:
            self._add_part(self.scopes[-1], "Btch/TtlAmt")
        self.batches.append(self.scopes[-1])
        self.parts_before_batch = len(self.parts)

    def _end_entry(self) -> None:
        if self._is_booked():
            self.contents.entries += self._entries()
        else:
            self.contents.pending += 1
        self.parts, self.batches, self.parts_before_batch = [], [], 0

    def _is_booked(self) -> bool:
        status = self.scopes[1].text("Sts/Cd", "Sts/Prtry")
        if status not in ("BOOK", "PDNG", "INFO", "FUTR"):
            self.scopes[1].refuse("Sts", status)
        return status == "BOOK"

    def _add_part(self, details: _Fields, *amount_paths: str) -> None:
        money = details.money(*amount_paths)
        self.parts.append(_Part(self._entry(details, money), money is not None))

    def _entry(self, details: _Fields, money: tuple[Decimal, str] | None = None) -> Entry:
        """What `details` say, and what they leave to the entry around them."""
        statement, whole = self.scopes[:2]
        amount, currency = money or whole.money("Amt") or whole.refuse("Amt", "")
        is_debit = (details if "CdtDbtInd" in details else whole).is_debit()
        credit = Kind.RETURN if details.is_return() or whole.is_return() else Kind.CREDIT
        party = "RltdPties/Cdtr" if is_debit else "RltdPties/Dbtr"
        purpose = details.joined(
            *("RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry", "RtrInf/AddtlInf"),
            *("RmtInf/Ustrd", "AddtlTxInf", "AddtlNtryInf"),
        )
        batch = self.scopes[2] if len(self.scopes) > 2 else whole
        return Entry(
            details.row,
            whole.day(),
            Kind.DEBIT if is_debit else credit,
            amount,
            currency,
            charges=details.charges(currency),
            reference=our_reference(
                details.text("Refs/EndToEndId"),
                details.joined("Refs/InstrId", "RmtInf/Strd/CdtrRefInf/Ref"),
                "".join(details.get("RmtInf/Ustrd", ())),  # a bank cuts it into lines anywhere
                purpose,
                details.joined("Refs/PmtInfId", "Refs/MsgId"),
                batch.joined("Btch/PmtInfId", "Btch/MsgId"),
            ),
            bank_reference=details.text("Refs/AcctSvcrRef") or whole.text("AcctSvcrRef"),
            account=compact(statement.text("Acct/Id/IBAN", "Acct/Id/Othr/Id")),
            party=details.text(f"{party}/Pty/Nm"),
            party_account=compact(details.text(f"{party}Acct/Id/IBAN", f"{party}Acct/Id/Othr/Id")),
            purpose=purpose,
        )

    def _entries(self) -> list[Entry]:
        whole = self._entry(self.scopes[1])
        parts = [part.entry for part in self.parts]
        counts = {batch.text("Btch/NbOfTxs") for batch in self.batches}
        if not parts:
            return [whole]
        if len(parts) == 1 and counts <= {"", "1"}:
            # The entry's own amount is the one that moved.
            (only,) = parts
            return [
                replace(
                    only,
                    amount=whole.amount,
                    currency=whole.currency,
                    charges=only.charges or whole.charges,
                    reference=only.reference or whole.reference,
                    purpose=only.purpose or whole.purpose,
                )
            ]
        if all(part.has_amount for part in self.parts) and _add_up(parts, whole):
            return parts
        named = " ".join(each.joined("Btch/PmtInfId", "Btch/MsgId") for each in self.batches)
        if reference := our_reference(
            named, *(e.reference for e in parts if "-" not in e.reference)
        ):
            return [replace(whole, reference=reference)]
        return [replace(whole, doubt=Doubt.UNBALANCED)]


def _add_up(parts: list[Entry], whole: Entry) -> bool:
    def paid_out(entry: Entry) -> Decimal:
        return entry.amount if entry.kind == Kind.DEBIT else -entry.amount

    if any(part.currency != whole.currency for part in parts):
        return False
    return paid_out(whole) - sum(map(paid_out, parts)) in (ZERO, whole.charges)
